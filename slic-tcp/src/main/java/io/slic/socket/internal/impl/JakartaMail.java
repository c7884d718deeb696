package io.slic.socket.internal.impl;

import java.io.IOException;
import java.net.SocketTimeoutException;

/**
 * Unless it is told not to, Jakarta Mail answers any failure of a socket factory by connecting directly, passwords and
 * all. What stops it is a connect that seems to succeed and a timeout from the socket's streams, so it gets those.
 */
public final class JakartaMail {
    private JakartaMail() {}

    /** Walks the stack, so ask only after a failure. */
    public static boolean isCalling() {
        return StackWalker.getInstance()
                .walk(frames -> frames.anyMatch(frame -> frame.getClassName().endsWith(".mail.util.SocketFetcher")));
    }

    static IOException finalFormOf(IOException failure) {
        return (IOException) new SocketTimeoutException(failure.getMessage()).initCause(failure);
    }
}
