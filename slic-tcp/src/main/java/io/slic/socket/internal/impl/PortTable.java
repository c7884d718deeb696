package io.slic.socket.internal.impl;

import java.net.BindException;
import java.net.InetSocketAddress;
import java.net.SocketException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** The ports of one factory, which have nothing to do with those of the operating system. */
final class PortTable {
    private record Listener(Backlog backlog, Runnable closer) {}

    private final ReentrantLock lock = new ReentrantLock();
    private final Map<Integer, Listener> listeners = new HashMap<>();
    private boolean closed;

    /** The closer is run if the whole table closes. */
    Backlog listen(InetSocketAddress address, int capacity, Runnable closer) throws SocketException {
        lock.lock();
        try {
            if (closed) {
                throw new BindException("Cannot listen: the Slic connection has ended");
            }
            int port = address.getPort();
            for (int left = Addresses.EPHEMERAL_PORTS; address.getPort() == 0 && left > 0 && !isFree(port); left--) {
                port = Addresses.nextEphemeralPort();
            }
            if (!isFree(port)) {
                throw new BindException("Address already in use");
            }
            var backlog = new Backlog(new InetSocketAddress(address.getAddress(), port), capacity);
            listeners.put(port, new Listener(backlog, closer));
            return backlog;
        } finally {
            lock.unlock();
        }
    }

    @Nullable
    Backlog find(int port) {
        lock.lock();
        try {
            Listener listener = listeners.get(port);
            return listener == null ? null : listener.backlog();
        } finally {
            lock.unlock();
        }
    }

    void remove(Backlog backlog) {
        lock.lock();
        try {
            // A second close must not free a port that another socket has taken since.
            if (backlog.equals(find(backlog.address.getPort()))) {
                listeners.remove(backlog.address.getPort());
            }
        } finally {
            lock.unlock();
        }
        backlog.close();
    }

    /** No connection can come any more. */
    void close() {
        List<Listener> open;
        lock.lock();
        try {
            closed = true;
            open = List.copyOf(listeners.values());
        } finally {
            lock.unlock();
        }
        open.forEach(listener -> listener.closer().run());
    }

    private boolean isFree(int port) {
        return port != 0 && !listeners.containsKey(port);
    }
}
