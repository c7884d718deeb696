package io.slic.tcp;

import static io.slic.tcp.Transports.LOG;
import static io.slic.tcp.Transports.closeQuietly;
import static java.util.Objects.requireNonNull;

import io.slic.SlicConnection;
import io.slic.SlicOptions;
import io.slic.StreamHandler;
import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.System.Logger.Level;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Accepts connections and runs a handler for each of their streams on a virtual thread. A handler that returns finishes
 * its stream; one that throws aborts that stream alone and is logged. All its threads are daemon threads, so a program
 * that only serves should wait in {@link #awaitTermination}.
 *
 * <p>Any thread may call any method. {@link #shutdown}, {@link #close} and {@link #awaitTermination} block.
 */
public final class SlicServer implements Closeable {
    /** What handlers get, after their connections have closed, to notice that or to serve streams that were kept. */
    private static final Duration LAST_CHANCE = Duration.ofSeconds(1);

    private final StreamHandler handler;
    private final ConnectionHook hook;
    private final Semaphore room;
    private final Semaphore handlerPermits;
    private final Acceptor acceptor;
    private final Map<SlicConnection, Thread> serving = new ConcurrentHashMap<>();
    private final CountDownLatch terminated = new CountDownLatch(1);
    private volatile boolean stopping;

    private SlicServer(Builder builder, StreamHandler handler) throws IOException {
        this.handler = handler;
        this.hook = builder.hook;
        this.room = new Semaphore(builder.maxConnections);
        this.handlerPermits = new Semaphore(builder.maxHandlers, true);
        this.acceptor =
                new Acceptor(builder.address, builder.tls, builder.options, builder.maxHandshakes, room, this::serve);
    }

    /** {@return a builder that starts from the defaults} */
    public static Builder builder() {
        return new Builder();
    }

    /** {@return the bound address, with the port that was picked} */
    public SocketAddress address() {
        return acceptor.address();
    }

    /** {@return the connections that count against the limit now: open, or ended with streams still being served} */
    public List<SlicConnection> connections() {
        return List.copyOf(serving.keySet());
    }

    /**
     * Stops listening, tells every client to open no more streams, and blocks until the open ones have been served.
     * When the timeout has passed it closes the connections, which takes at most their close timeout, and a second
     * later it interrupts the handlers that still run.
     *
     * @param timeout how long open streams may go on
     * @return whether every stream was served and delivered
     * @throws InterruptedIOException if this thread is interrupted, which aborts the connections
     * @throws IllegalArgumentException if the timeout is negative
     */
    public boolean shutdown(Duration timeout) throws InterruptedIOException {
        Deadline deadline = Deadline.after(timeout);
        stopping = true;
        acceptor.close();
        try {
            boolean drained = drainConnections(deadline);
            boolean served =
                    joinAll(serving.values(), deadline) || joinAll(serving.values(), Deadline.after(LAST_CHANCE));
            return drained && served;
        } catch (InterruptedException interrupt) {
            throw Waits.interrupted("the server to shut down");
        } finally {
            serving.forEach((connection, thread) -> {
                connection.abort();
                thread.interrupt();
            });
            terminated.countDown();
        }
    }

    /** Shuts down with no time for open streams. Finished replies are still delivered. A second call does nothing. */
    @Override
    public void close() {
        // A thread that is closing because it was interrupted should still deliver the replies.
        boolean interrupted = Thread.interrupted();
        closeQuietly(() -> shutdown(Duration.ZERO));
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    /**
     * Blocks until another thread has shut the server down or closed it.
     *
     * @throws InterruptedException if this thread is interrupted, which leaves the server running
     */
    public void awaitTermination() throws InterruptedException {
        terminated.await();
    }

    private boolean drainConnections(Deadline deadline) throws InterruptedException {
        var complete = new AtomicBoolean(true);
        List<Thread> draining = new ArrayList<>();
        for (SlicConnection connection : serving.keySet()) {
            draining.add(Thread.ofVirtual().name("slic-shutdown").start(() -> {
                try {
                    if (!connection.shutdown(deadline.left())) {
                        complete.set(false);
                    }
                } catch (IOException undelivered) {
                    complete.set(false);
                    LOG.log(Level.DEBUG, () -> connection + " did not close cleanly", undelivered);
                }
            }));
        }
        return joinAll(draining, Deadline.never()) && complete.get();
    }

    private static boolean joinAll(Collection<Thread> threads, Deadline deadline) throws InterruptedException {
        for (Thread thread : threads) {
            if (!thread.join(deadline.left())) {
                return false;
            }
        }
        return true;
    }

    /** Runs on the thread that did the handshake, for as long as the connection counts. */
    private void serve(SlicConnection connection) {
        Thread.currentThread().setName("slic-serve " + connection);
        serving.put(connection, Thread.currentThread());
        try {
            if (stopping) {
                connection.close(SlicConnection.CODE_SERVER_BUSY);
            } else if (isAuthorized(connection)) {
                connection.serve(handler, handlerPermits);
                connection.whenEnded().join();
            } else {
                refuse(connection);
            }
        } catch (IOException failure) {
            LOG.log(Level.DEBUG, () -> "stopped serving " + connection, failure);
        } finally {
            connection.abort();
            room.release();
            serving.remove(connection);
        }
    }

    private static void refuse(SlicConnection connection) throws IOException {
        try {
            connection.close(SlicConnection.CODE_REFUSED);
        } catch (IllegalStateException hookAcceptedAStream) {
            connection.close(SlicConnection.CODE_ABORTED);
        }
    }

    private boolean isAuthorized(SlicConnection connection) {
        try {
            hook.onConnection(connection);
            return true;
        } catch (Exception refusal) {
            LOG.log(Level.INFO, () -> "refused " + connection + ": " + PeerText.escape(refusal.toString()));
            return false;
        }
    }

    /** Collects a server's settings on one thread at a time. Nothing blocks. */
    public static final class Builder {
        private SocketAddress address = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
        private @Nullable SlicTls tls;
        private SlicOptions options = SlicOptions.defaults();
        private ConnectionHook hook = connection -> {};
        private int maxConnections = 10_000;
        private int maxHandshakes = Acceptor.DEFAULT_MAX_HANDSHAKES;
        private int maxHandlers = 100_000;

        private Builder() {}

        /**
         * Sets where to listen. The default is a free port on loopback.
         *
         * @param address a TCP or Unix address; port 0 picks a free one
         * @return this builder
         */
        public Builder bind(SocketAddress address) {
            this.address = requireNonNull(address, "address");
            return this;
        }

        /**
         * Turns TLS on.
         *
         * @param tls how to use it
         * @return this builder
         */
        public Builder tls(SlicTls tls) {
            this.tls = requireNonNull(tls, "tls");
            return this;
        }

        /**
         * Sets the limits and timeouts of each connection.
         *
         * @param options the options
         * @return this builder
         */
        public Builder options(SlicOptions options) {
            this.options = requireNonNull(options, "options");
            return this;
        }

        /**
         * Sets what runs before a connection's first handler. If it throws, the client is told {@link
         * SlicConnection#CODE_REFUSED} and no handler runs; it is told {@link
         * SlicConnection#CODE_ABORTED} if the hook itself accepted a stream. A client that
         * sends a one-way stream and closes before the hook has ended does not learn of the refusal.
         *
         * @param hook the hook
         * @return this builder
         */
        public Builder onConnection(ConnectionHook hook) {
            this.hook = requireNonNull(hook, "hook");
            return this;
        }

        /**
         * Bounds the connections. A further client is told {@link SlicConnection#CODE_SERVER_BUSY}. A connection that has
         * ended counts until its streams are served. The default is 10,000.
         *
         * @param count 1 or more
         * @return this builder
         * @throws IllegalArgumentException if it is less
         */
        public Builder maxConnections(int count) {
            maxConnections = positive("maxConnections", count);
            return this;
        }

        /**
         * Bounds the clients that are still in their TLS or Slic handshake. A further one displaces the one that has
         * taken longest. The default is 1,024.
         *
         * @param count 1 or more
         * @return this builder
         * @throws IllegalArgumentException if it is less
         */
        public Builder maxPendingHandshakes(int count) {
            maxHandshakes = positive("maxPendingHandshakes", count);
            return this;
        }

        /**
         * Bounds the handlers that run at once over all connections, those of cancelled streams included. Further
         * streams wait their turn. The default is 100,000; one connection never has more than its stream limits.
         *
         * @param count 1 or more
         * @return this builder
         * @throws IllegalArgumentException if it is less
         */
        public Builder maxHandlers(int count) {
            maxHandlers = positive("maxHandlers", count);
            return this;
        }

        /**
         * Binds the address and starts to serve.
         *
         * @param handler serves each stream
         * @return the running server
         * @throws IOException if the address cannot be bound
         * @throws IllegalArgumentException if TLS is set for a Unix address
         */
        public SlicServer start(StreamHandler handler) throws IOException {
            var server = new SlicServer(this, requireNonNull(handler, "handler"));
            server.acceptor.start();
            return server;
        }

        private static int positive(String name, int count) {
            if (count < 1) {
                throw new IllegalArgumentException(name + " must be 1 or more, not " + count);
            }
            return count;
        }
    }
}
