package io.slic.internal.spi;

import io.slic.SlicConnection;
import io.slic.SlicOptions;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;

/** A server's connections that may be resumed. Any thread may call, and nothing blocks. */
public interface Resumptions {
    /** As {@link Connections#startServer}. The result is cancelled if the link has taken over a connection instead. */
    void startServer(Link link, SlicOptions options, BooleanSupplier hasRoom, CompletableFuture<SlicConnection> result);

    /** Ends the connection that has been suspended longest, and returns whether there was one. */
    boolean evictSuspended();

    /** Ends those that are suspended, and makes the next loss of a link final for the rest. */
    void close();
}
