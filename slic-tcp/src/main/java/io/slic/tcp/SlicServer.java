package io.slic.tcp;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.slic.DuplexListener;
import io.slic.SlicConnection;
import io.slic.SlicOptions;
import io.slic.StreamHandler;
import io.slic.internal.spi.Connections;
import io.slic.internal.spi.HandlerPlan;
import io.slic.internal.spi.Resumptions;
import io.slic.internal.support.Deadline;
import io.slic.internal.support.FairPermits;
import io.slic.internal.support.Quietly;
import io.slic.tcp.internal.server.Acceptor;
import io.slic.tcp.internal.server.HeapLimits;
import io.slic.tcp.internal.server.Port;
import io.slic.tcp.internal.server.Room;
import io.slic.tcp.internal.server.ServerConnections;
import io.slic.tcp.internal.server.ServerPlan;
import io.slic.tcp.internal.spi.Session;
import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Accepts connections and runs a handler for each of their streams on a virtual thread, or on a platform thread if no carrier takes it within 50 milliseconds. A handler that returns finishes
 * its stream; one that throws aborts that stream alone and is logged. All its threads are daemon threads, so a program
 * that only serves should wait in {@link #awaitTermination}.
 *
 * <p>Any thread may call any method. {@link #shutdown}, {@link #close} and {@link #awaitTermination} block.
 */
public final class SlicServer implements Closeable {
    private final ServerConnections clients;
    private final Acceptor acceptor;
    private final CountDownLatch terminated = new CountDownLatch(1);

    private SlicServer(ServerConnections clients, Acceptor acceptor) {
        this.clients = clients;
        this.acceptor = acceptor;
    }

    /** {@return a builder that starts from the defaults} */
    public static Builder builder() {
        return new Builder();
    }

    /** {@return the bound address, with the port that was picked; with a listener of the application's, a mere label} */
    public SocketAddress address() {
        return acceptor.address();
    }

    /** {@return the connections that count against the limit now: open, or ended with streams still being served} */
    public List<SlicConnection> connections() {
        return clients.connections();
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
        acceptor.close();
        try {
            return clients.shutdown(deadline);
        } finally {
            terminated.countDown();
        }
    }

    /** Shuts down with no time for open streams. Finished replies are still delivered. A second call does nothing. */
    @Override
    public void close() {
        // A thread that is closing because it was interrupted should still deliver the replies.
        boolean interrupted = Thread.interrupted();
        Quietly.close(() -> shutdown(Duration.ZERO));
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

    void beginShutdown() {
        acceptor.close();
        clients.retire();
    }

    /**
     * Collects a server's settings on one thread at a time. Nothing blocks. The default bounds follow the most heap that
     * the JVM may use, and assume that this server is the only large one in it.
     */
    public static final class Builder {
        private SocketAddress address = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
        private @Nullable DuplexListener listener;
        private @Nullable SlicTls tls;
        private SlicOptions options = SlicOptions.defaults();
        private @Nullable ConnectionHook hook;
        private @Nullable Integer maxConnections;
        private @Nullable Integer maxHandshakes;
        private @Nullable Integer maxHandlers;
        private @Nullable Executor executor;
        private ServerPlan.@Nullable MaxAge maxAge;

        private Duration resumeWithin = Duration.ZERO;
        private Predicate<InetAddress> isBalancer = peer -> false;

        private Builder() {}

        /**
         * Sets where to listen. The default is a free port on loopback.
         *
         * @param address a TCP, Unix or WebSocket address; port 0 picks a free one
         * @return this builder
         */
        public Builder bind(SocketAddress address) {
            this.address = requireNonNull(address, "address");
            listener = null;
            return this;
        }

        /**
         * Takes clients from a listener of the application's, in place of a bound address. The server closes it when it
         * stops. {@linkplain #tls TLS} works only on transports that {@link SlicTcp#wrap(java.nio.channels.SocketChannel)}
         * made.
         *
         * @param listener the source of transports
         * @return this builder
         */
        public Builder acceptFrom(DuplexListener listener) {
            this.listener = requireNonNull(listener, "listener");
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
         * Lets the connections of clients that {@linkplain SlicClient.Builder#resumeWithin ask for it} outlive their sockets. One that waits for its client counts against {@link #maxConnections}, and is the first to go when there is no room. By default it is off.
         *
         * @param time the longest that a connection may be without a socket; zero turns it off
         * @return this builder
         * @throws IllegalArgumentException if it is negative
         */
        public Builder resumeWithin(Duration time) {
            resumeWithin = SlicTcp.checkResumeTime(time);
            return this;
        }

        /**
         * Takes the PROXY protocol, of version 1 or 2, from the balancers in front of this server. Their connections must
         * begin with its header, and then have the client's address as their remote one. By default nobody is believed.
         *
         * @param isBalancer judges the address of each new socket, on the accepting thread, and must not block
         * @return this builder
         */
        public Builder proxyProtocolFrom(Predicate<InetAddress> isBalancer) {
            this.isBalancer = requireNonNull(isBalancer, "isBalancer");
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
         * ended counts until its streams are served. The default is one for each 48 KiB of heap, or each 192 KiB with
         * TLS, and 10,000 at most.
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
         * Bounds the clients that are still in their TLS or Slic handshake. A further one waits until a
         * handshake ends or the oldest has taken a second, which drops that one. The default is one for each 48 KiB of
         * heap, or each 256 KiB with TLS, and 10,000 at most.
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
         * streams wait their turn. The default is one for each 64 KiB of heap, and 100,000 at most, and a
         * connection then leaves the last of them to others. One connection never has more than its stream limits.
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
         * Runs the handlers on an executor of the application's, under the same bounds. A stream that it rejects is
         * aborted. The server does not shut it down.
         *
         * @param executor gets one task for each stream
         * @return this builder
         */
        public Builder executor(Executor executor) {
            this.executor = requireNonNull(executor, "executor");
            return this;
        }

        /**
         * Retires each connection as {@link SlicConnection#shutdown} does when it has reached an age, so that its client
         * connects anew and a load balancer can even the load out. A random part of up to a fifth is taken off the age.
         * By default connections are not retired.
         *
         * @param age how long a connection may take new streams
         * @param grace how long its open streams may then go on before they are cut short
         * @return this builder
         * @throws IllegalArgumentException unless the age is positive and the grace is not negative
         */
        public Builder maxConnectionAge(Duration age, Duration grace) {
            if (!age.isPositive() || grace.isNegative()) {
                throw new IllegalArgumentException(
                        "maxConnectionAge needs a positive age and no negative grace, not " + age + " and " + grace);
            }
            maxAge = new ServerPlan.MaxAge(age, grace);
            return this;
        }

        /**
         * Binds the address and starts to serve. A Unix socket file that nobody listens on is replaced. The hook and
         * the handlers get this thread's inheritable thread-locals and context class loader.
         *
         * @param handler serves each stream
         * @return the running server
         * @throws IOException if the address cannot be bound
         * @throws IllegalArgumentException if TLS is set for a Unix address
         */
        public SlicServer start(StreamHandler handler) throws IOException {
            return start(requireNonNull(handler, "handler"), null);
        }

        SlicServer start(StreamHandler handler, Session.@Nullable Opener<?> opener) throws IOException {
            SlicTcp.checkTlsPossible(address, listener == null ? tls : null);
            HeapLimits limits = HeapLimits.ofThisProcess(tls != null);
            Resumptions resumptions = resumeWithin.isZero() ? null : Connections.INSTANCE.newResumptions(resumeWithin);
            var room = new Room(requireNonNullElse(maxConnections, limits.connections()), resumptions);
            var plan = new ServerPlan(hook, opener, handler, maxAge);
            Semaphore handlerPermits =
                    maxHandlers == null ? new FairPermits(limits.handlers()) : new Semaphore(maxHandlers, true);
            var clients = new ServerConnections(plan, room, new HandlerPlan(handlerPermits, executor));
            int handshakes = requireNonNullElse(maxHandshakes, limits.handshakes());
            Acceptor.Handshake handshake = new ServerHandshakes(
                    listener == null ? address : null,
                    SlicTls.forProtocol(tls, opener),
                    options,
                    resumptions,
                    isBalancer);
            var acceptor = new Acceptor(
                    listener == null ? ServerHandshakes.bind(address) : new Port.Own(listener),
                    handshake,
                    handshakes,
                    room,
                    clients::expect);
            acceptor.start();
            return new SlicServer(clients, acceptor);
        }

        private static int positive(String name, int count) {
            if (count < 1) {
                throw new IllegalArgumentException(name + " must be 1 or more, not " + count);
            }
            return count;
        }
    }
}
