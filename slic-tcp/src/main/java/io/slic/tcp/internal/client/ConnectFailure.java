package io.slic.tcp.internal.client;

import static java.util.Objects.requireNonNullElse;

import io.slic.internal.support.PeerText;
import io.slic.tcp.internal.dial.Target;
import java.io.IOException;

/** How a group of servers gave no connection. It is hopeless if none of them failed in a way that waiting could cure. */
record ConnectFailure(Target target, Throwable cause, boolean hopeless) {
    String describe() {
        return "cannot connect to " + target + ": "
                + PeerText.escape(
                        requireNonNullElse(cause.getMessage(), cause.getClass().getSimpleName()));
    }

    IOException explain(IOException failure) {
        failure.initCause(cause);
        return failure;
    }
}
