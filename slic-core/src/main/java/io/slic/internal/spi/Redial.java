package io.slic.internal.spi;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/** How a client gets new links for a connection that it wants to resume. Any thread may call, and nothing blocks. */
public interface Redial {
    /** A new link. Only the server that had the connection can say for certain that it is gone. */
    record Dialled(Link link, boolean isSameServer) {}

    /** How long the connection may be without a link. */
    Duration time();

    /** Cancelling the future closes what it has made. The first try after a loss takes the shortest way. */
    CompletableFuture<Dialled> dial(boolean first);

    /** The server has taken the connection as one that cannot resume. */
    void onNotOffered();
}
