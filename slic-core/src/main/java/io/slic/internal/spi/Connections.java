package io.slic.internal.spi;

import io.slic.DuplexConnection;
import io.slic.SlicConnection;
import io.slic.SlicOptions;
import io.slic.SlicStream;
import io.slic.StreamHandler;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadFactory;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** What the library's other modules need of connections, and users do not. Any thread may call, and nothing blocks. */
public interface Connections {
    Connections INSTANCE = Internals.get(Connections.class, SlicConnection.class);

    static ConnectionControl control(SlicConnection connection) {
        return INSTANCE.controlOf(connection);
    }

    static StreamControl control(SlicStream stream) {
        return INSTANCE.controlOf(stream);
    }

    /** Gives a link that never blocks if the transport has one. */
    Link linkOf(DuplexConnection transport) throws IOException;

    /** The link is closed if the result fails or is cancelled. It completes on a selector's thread. */
    void startClient(Link link, SlicOptions options, @Nullable Redial redial, CompletableFuture<SlicConnection> result);

    /** As {@link #startClient}, for a connection that shares the heap with those of other clients. */
    void startServer(Link link, SlicOptions options, BooleanSupplier hasRoom, CompletableFuture<SlicConnection> result);

    /** For a server whose connections may be without a link for so long. */
    Resumptions newResumptions(Duration longest);

    /** Serves with no thread that waits. The factory makes one thread, from which all handlers inherit. The future
     * completes when the last handler has returned, and cancelling it interrupts the handlers.
     */
    CompletableFuture<?> serve(
            SlicConnection connection, StreamHandler handler, HandlerPlan plan, ThreadFactory firstThread);

    ConnectionControl controlOf(SlicConnection connection);

    StreamControl controlOf(SlicStream stream);
}
