package io.slic.tcp;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.slic.SlicConnection;
import io.slic.SlicOptions;
import io.slic.internal.spi.Connections;
import io.slic.internal.support.Deadline;
import io.slic.internal.support.Waiting;
import io.slic.tcp.internal.server.Acceptor;
import io.slic.tcp.internal.server.HeapLimits;
import java.io.Closeable;
import java.io.IOException;
import java.net.SocketAddress;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/**
 * Gives out incoming connections, as a {@code ServerSocket} does; {@link SlicTcp#listen} makes one. Handshakes run in
 * the background, so a slow or failed one delays no other, and is never seen here. As many connections may wait to be
 * accepted as a {@link SlicServer} takes by default, and further clients are told that the server is busy.
 *
 * <p>Any thread may call any method. Only {@code accept} blocks.
 */
public final class SlicListener implements Closeable {
    private final Queue<SlicConnection> ready = new ConcurrentLinkedQueue<>();

    /** A permit for each connection that is ready, and one that waiters pass on once the listener is closed. */
    private final Semaphore news = new Semaphore(0);

    private final Semaphore room;
    private final Acceptor acceptor;
    private volatile boolean closed;

    SlicListener(SocketAddress address, @Nullable SlicTls tls, SlicOptions options) throws IOException {
        SlicTcp.checkTlsPossible(address, tls);
        HeapLimits limits = HeapLimits.ofThisProcess(tls != null);
        Acceptor.Handshake handshake =
                new ServerHandshakes(address, tls, requireNonNull(options, "options"), null, peer -> false);
        room = new Semaphore(limits.connections());
        acceptor =
                new Acceptor(ServerHandshakes.bind(address), handshake, limits.handshakes(), room, () -> this::offer);
        acceptor.start();
    }

    /** {@return the bound address, with the port that was picked} */
    public SocketAddress address() {
        return acceptor.address();
    }

    /**
     * Blocks for the next connection.
     *
     * @return a connection whose handshakes are done, which the caller must close
     * @throws IOException a {@link SocketException} once the listener is closed, or an {@link
     *     java.io.InterruptedIOException} on an interrupt
     */
    public SlicConnection accept() throws IOException {
        return accept(Deadline.never());
    }

    /**
     * Accepts as {@link #accept()} does, with a limit on the wait.
     *
     * @param timeout how long to wait; zero does not wait
     * @return the connection
     * @throws IOException a {@link SocketTimeoutException} if none came in time
     */
    public SlicConnection accept(Duration timeout) throws IOException {
        return accept(Deadline.after(timeout));
    }

    /** Stops listening and turns away the clients that were not accepted yet. Accepted connections go on. */
    @Override
    public void close() {
        acceptor.close();
        closed = true;
        turnAwayTheUnaccepted();
        news.release();
    }

    private SlicConnection accept(Deadline deadline) throws IOException {
        if (closed) {
            throw closedFailure();
        }
        try {
            if (!news.tryAcquire() && !news.tryAcquire(deadline.nanosLeft(), NANOSECONDS)) {
                throw new SocketTimeoutException("timed out waiting for a connection");
            }
        } catch (InterruptedException interrupt) {
            throw Waiting.interrupted("a connection");
        }
        SlicConnection connection = ready.poll();
        if (connection == null) {
            news.release();
            throw closedFailure();
        }
        room.release();
        return connection;
    }

    private static SocketException closedFailure() {
        return new SocketException("the listener is closed");
    }

    private void offer(SlicConnection connection) {
        ready.add(connection);
        news.release();
        if (closed) {
            turnAwayTheUnaccepted();
        }
    }

    private void turnAwayTheUnaccepted() {
        for (SlicConnection connection = ready.poll(); connection != null; connection = ready.poll()) {
            Connections.control(connection).beginClose(SlicConnection.CODE_SERVER_BUSY);
        }
    }
}
