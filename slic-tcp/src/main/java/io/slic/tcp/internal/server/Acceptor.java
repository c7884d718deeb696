package io.slic.tcp.internal.server;

import static io.slic.internal.support.DeferredLogger.LOG;

import io.slic.SlicConnection;
import io.slic.internal.support.Deadline;
import io.slic.internal.support.PeerText;
import io.slic.internal.support.Quietly;
import io.slic.internal.support.SharedThreads;
import io.slic.internal.support.Waiting;
import java.io.Closeable;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Accepts sockets on a platform thread and starts their handshakes, so that none delays another. When too many are under
 * way, newcomers wait in the kernel's backlog until one ends or has shown itself to be slow, and is dropped.
 */
public final class Acceptor {
    /** Takes a socket through its handshakes without blocking. The future closes it on failure or when cancelled. */
    public interface Handshake {
        CompletableFuture<SlicConnection> start(Closeable accepted, BooleanSupplier hasRoom);

        /**
         * Whether handshakes wait for this process. To start more would slow them all until every one timed out,
         * whereas a client in the kernel's backlog has not begun to use its time here.
         */
        default boolean isBehind() {
            return false;
        }
    }

    /** A handshake that is younger is never dropped for another. */
    private static final Duration GRACE = Duration.ofSeconds(1);

    private static final Duration PAUSE_WHILE_BEHIND = Duration.ofMillis(1);
    private static final Duration PAUSE_AFTER_ERROR = Duration.ofMillis(50);

    private final Port port;
    private final Handshake handshake;
    private final int maxHandshakes;
    private final Semaphore room;
    private final Supplier<Consumer<SlicConnection>> owners;
    private final Thread thread;
    private final String cannotAccept;

    /** By order of arrival. Whoever removes an entry decides that client's fate. */
    private final ConcurrentNavigableMap<Long, Arrival> pending = new ConcurrentSkipListMap<>();

    private final AtomicInteger pendingCount = new AtomicInteger();
    private long arrivals;
    private volatile boolean closed;

    /**
     * Each client's owner is asked for on the accepting thread, which inherits from this one. The connection comes to it
     * on any thread, holding one permit of {@code room}; with none left, clients are told busy. The owner must not
     * block. If it throws, the connection is aborted and the permit given back.
     */
    public Acceptor(
            Port port,
            Handshake handshake,
            int maxHandshakes,
            Semaphore room,
            Supplier<Consumer<SlicConnection>> owners) {
        this.handshake = handshake;
        this.maxHandshakes = maxHandshakes;
        this.room = room;
        this.owners = owners;
        this.thread = new AcceptingThread(this::acceptUntilClosed);
        this.port = port;
        this.cannotAccept = "cannot accept on " + port.address() + ", and will keep trying";
    }

    public void start() {
        try {
            LOG.log(Level.DEBUG, () -> "accepting on " + address());
            thread.start();
        } catch (RuntimeException | Error noThread) {
            port.close();
            throw noThread;
        }
    }

    public SocketAddress address() {
        return port.address();
    }

    /** Frees the address, and drops the clients that have not been answered. */
    public void close() {
        closed = true;
        port.close();
        LockSupport.unpark(thread);
        // The kernel keeps listening until the thread has left accept().
        Waiting.joinUninterruptibly(thread);
        pending.values().forEach(Arrival::drop);
    }

    private void acceptUntilClosed() {
        boolean failing = false;
        while (!closed) {
            try {
                admit(port.accept());
                failing = false;
            } catch (IOException | RuntimeException | Error failure) {
                if (!closed) {
                    if (!failing) {
                        Quietly.warn(cannotAccept, failure);
                    }
                    failing = true;
                    recover();
                }
            }
        }
    }

    /** Most likely descriptors or memory have run out, and slow clients may be what holds them. */
    private void recover() {
        try {
            for (Arrival oldest = oldest(); oldest != null && oldest.grace.hasPassed(); oldest = oldest()) {
                oldest.drop();
            }
        } catch (RuntimeException | Error stillShort) {
            // The next round tries again.
        }
        LockSupport.parkNanos(PAUSE_AFTER_ERROR.toNanos());
    }

    private void admit(Closeable channel) {
        try {
            awaitPlace();
            new Arrival(arrivals++).begin(channel);
        } catch (RuntimeException | Error failure) {
            Quietly.close(channel);
            throw failure;
        }
    }

    private void awaitPlace() {
        while (handshake.isBehind() && !closed) {
            LockSupport.parkNanos(PAUSE_WHILE_BEHIND.toNanos());
        }
        while (pendingCount.get() >= maxHandshakes && !closed) {
            Arrival oldest = oldest();
            if (oldest == null) {
                return;
            } else if (oldest.grace.hasPassed()) {
                oldest.drop();
            } else {
                LockSupport.parkNanos(oldest.grace.nanosLeft());
            }
        }
    }

    private @Nullable Arrival oldest() {
        var first = pending.firstEntry();
        return first == null ? null : first.getValue();
    }

    /** An application server may interrupt every thread that it finds, which would close the port under this one. */
    private static final class AcceptingThread extends Thread {
        AcceptingThread(Runnable job) {
            super(SharedThreads.rootGroup(), job, "slic-acceptor");
            setDaemon(true);
        }

        @Override
        public void interrupt() {
            // Only closing the acceptor ends this thread.
        }
    }

    /** One client, from its socket to the end of its handshakes. */
    private final class Arrival {
        private final Long number;
        private final Consumer<SlicConnection> owner = owners.get();
        private final Deadline grace = Deadline.after(GRACE);
        private volatile @Nullable CompletableFuture<SlicConnection> shaking;
        private final AtomicBoolean holdsPermit = new AtomicBoolean();

        Arrival(long number) {
            this.number = number;
        }

        void begin(Closeable channel) {
            pending.put(number, this);
            pendingCount.incrementAndGet();
            CompletableFuture<SlicConnection> started = handshake.start(channel, this::hasRoom);
            shaking = started;
            var unused = started.whenComplete(this::onEnd);
        }

        void drop() {
            CompletableFuture<SlicConnection> started = shaking;
            if (leave() && started != null) {
                started.cancel(false);
            }
        }

        /** From here on the client may send streams, so its socket is not ours to drop. */
        private boolean hasRoom() {
            if (!room.tryAcquire()) {
                return false;
            }
            holdsPermit.set(true);
            if (leave()) {
                return true;
            }
            releasePermit();
            return false;
        }

        private void onEnd(@Nullable SlicConnection connection, @Nullable Throwable failure) {
            if (connection == null) {
                leave();
                releasePermit();
                // A socket that has resumed a connection ends as one that was dropped does.
                if (!(failure instanceof CancellationException)) {
                    LOG.log(
                            Level.DEBUG,
                            () -> "a handshake on " + address() + " failed: "
                                    + PeerText.escape(String.valueOf(failure)));
                }
                return;
            }
            try {
                owner.accept(connection);
            } catch (RuntimeException | Error notTaken) {
                releasePermit();
                connection.abort();
                Quietly.warn("cannot take a new connection", notTaken);
            }
        }

        private void releasePermit() {
            if (holdsPermit.getAndSet(false)) {
                room.release();
            }
        }

        private boolean leave() {
            if (pending.remove(number) == null) {
                return false;
            }
            if (pendingCount.getAndDecrement() >= maxHandshakes) {
                LockSupport.unpark(thread);
            }
            return true;
        }
    }
}
