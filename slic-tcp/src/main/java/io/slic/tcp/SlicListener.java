package io.slic.tcp;

import io.slic.SlicConnection;
import io.slic.SlicOptions;
import java.io.Closeable;
import java.io.IOException;
import java.net.SocketAddress;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Gives out incoming connections, as a {@code ServerSocket} does; {@link SlicTcp#listen} makes one. Handshakes run in
 * the background, so a slow or failed one delays no other, and is never seen here. Up to 128 connections wait to be
 * accepted, and further clients are told that the server is busy.
 *
 * <p>Any thread may call any method. Only {@code accept} blocks.
 */
public final class SlicListener implements Closeable {
    private static final int BACKLOG = 128;

    private final Semaphore room = new Semaphore(BACKLOG);
    private final ReentrantLock lock = new ReentrantLock();
    private final Condition changed = lock.newCondition();
    private final Queue<SlicConnection> ready = new ArrayDeque<>();
    private final Acceptor acceptor;
    private boolean closed;

    SlicListener(SocketAddress address, @Nullable SlicTls tls, SlicOptions options) throws IOException {
        acceptor = new Acceptor(address, tls, options, Acceptor.DEFAULT_MAX_HANDSHAKES, room, this::offer);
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
        List<SlicConnection> unaccepted;
        lock.lock();
        try {
            closed = true;
            unaccepted = List.copyOf(ready);
            ready.clear();
            changed.signalAll();
        } finally {
            lock.unlock();
        }
        unaccepted.forEach(SlicListener::turnAway);
    }

    private SlicConnection accept(Deadline deadline) throws IOException {
        lock.lock();
        try {
            while (ready.isEmpty()) {
                if (closed) {
                    throw new SocketException("the listener is closed");
                }
                if (deadline.hasPassed()) {
                    throw new SocketTimeoutException("timed out waiting for a connection");
                }
                changed.awaitNanos(deadline.left().toNanos());
            }
            room.release();
            return ready.remove();
        } catch (InterruptedException interrupt) {
            throw Waits.interrupted("a connection");
        } finally {
            lock.unlock();
        }
    }

    private void offer(SlicConnection connection) {
        lock.lock();
        try {
            if (closed) {
                turnAway(connection);
            } else {
                ready.add(connection);
                changed.signal();
            }
        } finally {
            lock.unlock();
        }
    }

    private static void turnAway(SlicConnection connection) {
        Thread.ofVirtual()
                .name("slic-refusal")
                .start(() -> Transports.closeQuietly(() -> connection.close(SlicConnection.CODE_SERVER_BUSY)));
    }
}
