package io.slic.internal.spi;

import static java.util.Objects.requireNonNull;

import io.slic.DuplexConnection;
import io.slic.SlicConnection;
import io.slic.SlicOptions;
import io.slic.SlicStream;
import io.slic.StreamHandler;
import io.slic.internal.support.Deadline;
import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadFactory;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** What the library's other modules need of a connection, and users do not. Any thread may call. Only writes block. */
public abstract class Connections {
    private static volatile @Nullable Connections provided;

    /** Called once, as {@link SlicConnection} is initialized. */
    public static void provide(Connections access) {
        provided = access;
    }

    public static Connections get() {
        if (provided == null) {
            try {
                MethodHandles.lookup().ensureInitialized(SlicConnection.class);
            } catch (IllegalAccessException impossible) {
                throw new LinkageError("SlicConnection is public", impossible);
            }
        }
        return requireNonNull(provided);
    }

    public static ConnectionControl control(SlicConnection connection) {
        return get().controlOf(connection);
    }

    /** Gives a link that never blocks if the transport has one. */
    public abstract Link linkOf(DuplexConnection transport) throws IOException;

    /** The link is closed if the result fails or is cancelled. It completes on a selector's thread. */
    public abstract void startClient(Link link, SlicOptions options, CompletableFuture<SlicConnection> result);

    /** As {@link #startClient}, for a connection that shares the heap with those of other clients. */
    public abstract void startServer(
            Link link, SlicOptions options, BooleanSupplier hasRoom, CompletableFuture<SlicConnection> result);

    /**
     * Serves with no thread that waits. The factory makes one thread, from which all handlers inherit. The future
     * completes when the last handler has returned, and cancelling it interrupts the handlers.
     */
    public abstract CompletableFuture<?> serve(
            SlicConnection connection, StreamHandler handler, Semaphore permits, ThreadFactory firstThread);

    /** By the thread that reads: holds all later reads to one deadline, which spares each a look at the clock. */
    public abstract void setReadDeadline(SlicStream stream, Deadline deadline);

    /** Blocks as a write does. The parts' positions advance, and small ones leave in one frame with the end. */
    public abstract void write(SlicStream stream, List<ByteBuffer> parts, boolean last, Deadline deadline)
            throws IOException;

    /** Writes as much of the parts as needs no wait for the peer. If that is all, it ends the output and returns true. */
    public abstract boolean tryToFinishWith(SlicStream stream, List<ByteBuffer> parts) throws IOException;

    protected abstract ConnectionControl controlOf(SlicConnection connection);
}
