package io.slic.testkit;

import static java.util.Objects.requireNonNull;

import io.slic.DuplexConnection;
import io.slic.DuplexConnector;
import io.slic.DuplexListener;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.ConnectException;
import java.net.SocketException;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;

/**
 * A port in memory: give it to a server as its listener, and to any number of clients as their connector. Any thread may
 * call any method, and only {@link #accept} blocks.
 */
public final class MemoryListener implements DuplexListener, DuplexConnector {
    private final Supplier<DuplexPair> links;
    private final ReentrantLock lock = new ReentrantLock();
    private final Condition changed = lock.newCondition();
    private final Queue<DuplexConnection> backlog = new ArrayDeque<>();
    private boolean closed;

    private MemoryListener(Supplier<DuplexPair> links) {
        this.links = links;
    }

    /** {@return a listener whose links are those of {@link DuplexPair#inMemory()}} */
    public static MemoryListener create() {
        return new MemoryListener(DuplexPair::inMemory);
    }

    /**
     * Makes a listener with links of the caller's, such as slow or faulty ones.
     *
     * @param links makes a new link for each connect
     * @return the listener
     */
    public static MemoryListener of(Supplier<DuplexPair> links) {
        return new MemoryListener(requireNonNull(links, "links"));
    }

    /**
     * Makes a link, and leaves its other end to be accepted.
     *
     * @throws ConnectException if this listener is closed
     */
    @Override
    public DuplexConnection connect() throws IOException {
        DuplexPair link = links.get();
        lock.lock();
        try {
            if (!closed) {
                backlog.add(link.server());
                changed.signal();
                return link.client();
            }
        } finally {
            lock.unlock();
        }
        link.close();
        throw new ConnectException("Connection refused");
    }

    @Override
    public DuplexConnection accept() throws IOException {
        lock.lock();
        try {
            while (backlog.isEmpty() && !closed) {
                changed.await();
            }
            if (closed) {
                throw new SocketException("the listener is closed");
            }
            return backlog.remove();
        } catch (InterruptedException interrupt) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted while waiting for a client");
        } finally {
            lock.unlock();
        }
    }

    /** Also closes the links that were not accepted. */
    @Override
    public void close() throws IOException {
        lock.lock();
        try {
            closed = true;
            changed.signalAll();
            while (!backlog.isEmpty()) {
                backlog.remove().close();
            }
        } finally {
            lock.unlock();
        }
    }
}
