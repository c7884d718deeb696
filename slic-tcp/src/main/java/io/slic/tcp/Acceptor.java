package io.slic.tcp;

import static io.slic.tcp.Transports.LOG;
import static io.slic.tcp.Transports.closeQuietly;

import io.slic.DuplexConnection;
import io.slic.SlicConnection;
import io.slic.SlicOptions;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.SequencedSet;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Accepts sockets and takes each through its handshakes on a thread of its own, so that none delays another. */
final class Acceptor {
    static final int DEFAULT_MAX_HANDSHAKES = 1024;

    private static final int BACKLOG = 4096;
    private static final Duration PAUSE_AFTER_ERROR = Duration.ofMillis(50);

    private final ServerSocketChannel listener;
    private final SocketAddress address;
    private final @Nullable SlicTls tls;
    private final SlicOptions options;
    private final int maxHandshakes;
    private final Semaphore room;
    private final Consumer<SlicConnection> owner;
    private final Thread loop;

    private final ReentrantLock lock = new ReentrantLock();
    private final SequencedSet<SocketChannel> handshaking = new LinkedHashSet<>();

    /** Each connection comes to the owner holding one permit of {@code room}; with none left, clients are told busy. */
    Acceptor(
            SocketAddress bindTo,
            @Nullable SlicTls tls,
            SlicOptions options,
            int maxHandshakes,
            Semaphore room,
            Consumer<SlicConnection> owner)
            throws IOException {
        Transports.checkTlsPossible(bindTo, tls);
        this.listener = bind(bindTo);
        this.address = listener.getLocalAddress();
        this.tls = tls;
        this.options = options;
        this.maxHandshakes = maxHandshakes;
        this.room = room;
        this.owner = owner;
        this.loop = Thread.ofVirtual().name("slic-acceptor").unstarted(this::acceptUntilClosed);
    }

    void start() {
        loop.start();
    }

    SocketAddress address() {
        return address;
    }

    /** Frees the address, and drops the clients that have not been answered. */
    void close() {
        boolean wasOpen = listener.isOpen();
        closeQuietly(listener);
        // The kernel keeps listening until the thread has left accept().
        Waits.joinUninterruptibly(loop);
        List<SocketChannel> unanswered;
        lock.lock();
        try {
            unanswered = List.copyOf(handshaking);
            handshaking.clear();
        } finally {
            lock.unlock();
        }
        unanswered.forEach(Transports::closeQuietly);
        if (wasOpen && address instanceof UnixDomainSocketAddress unix) {
            closeQuietly(() -> Files.deleteIfExists(unix.getPath()));
        }
    }

    private static ServerSocketChannel bind(SocketAddress address) throws IOException {
        SocketAddress resolved = address;
        if (address instanceof InetSocketAddress inet && inet.isUnresolved()) {
            resolved = new InetSocketAddress(InetAddress.getByName(inet.getHostString()), inet.getPort());
        }
        ServerSocketChannel channel = address instanceof UnixDomainSocketAddress
                ? ServerSocketChannel.open(StandardProtocolFamily.UNIX)
                : ServerSocketChannel.open();
        try {
            return channel.bind(resolved, BACKLOG);
        } catch (IOException | RuntimeException failure) {
            closeQuietly(channel);
            throw failure;
        }
    }

    private void acceptUntilClosed() {
        boolean failing = false;
        while (listener.isOpen()) {
            try {
                begin(listener.accept());
                failing = false;
            } catch (IOException | RuntimeException | Error failure) {
                // Most likely file descriptors have run out, which passes when connections end.
                if (listener.isOpen()) {
                    if (!failing) {
                        warn(failure);
                    }
                    failing = true;
                    LockSupport.parkNanos(PAUSE_AFTER_ERROR.toNanos());
                }
            }
        }
    }

    private void warn(Throwable failure) {
        try {
            LOG.log(Level.WARNING, "cannot accept on " + address + ", and will keep trying: " + failure);
        } catch (RuntimeException | Error alsoFailed) {
            // A logger may need a descriptor too, for its configuration or a time zone. The loop matters more.
        }
    }

    private void begin(SocketChannel channel) {
        SocketChannel oldest;
        lock.lock();
        try {
            // Dropping the oldest rather than the newest keeps slow clients from locking everyone else out.
            oldest = handshaking.size() >= maxHandshakes ? handshaking.removeFirst() : null;
            handshaking.add(channel);
        } finally {
            lock.unlock();
        }
        if (oldest != null) {
            closeQuietly(oldest);
        }
        Thread.ofVirtual().name("slic-handshake").start(() -> shakeHands(channel));
    }

    private void shakeHands(SocketChannel channel) {
        SlicConnection connection;
        try {
            DuplexConnection transport = Transports.answer(channel, tls, options.handshakeTimeout());
            connection = SlicConnection.server(transport, options, () -> admit(channel));
        } catch (IOException | RuntimeException failure) {
            LOG.log(Level.DEBUG, () -> "a handshake on " + address + " failed: " + PeerText.escape(failure.toString()));
            forget(channel);
            closeQuietly(channel);
            return;
        }
        owner.accept(connection);
    }

    /** From here on the client may send streams, so its socket is no longer ours to drop. */
    private boolean admit(SocketChannel channel) {
        lock.lock();
        try {
            return handshaking.contains(channel) && room.tryAcquire() && handshaking.remove(channel);
        } finally {
            lock.unlock();
        }
    }

    private void forget(SocketChannel channel) {
        lock.lock();
        try {
            handshaking.remove(channel);
        } finally {
            lock.unlock();
        }
    }
}
