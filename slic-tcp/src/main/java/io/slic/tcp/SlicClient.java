package io.slic.tcp;

import static java.util.Objects.requireNonNull;

import io.slic.DuplexConnector;
import io.slic.SlicConnection;
import io.slic.SlicException;
import io.slic.SlicOptions;
import io.slic.SlicStream;
import io.slic.internal.support.Deadline;
import io.slic.tcp.internal.client.ClientPlan;
import io.slic.tcp.internal.client.ClientPolicy;
import io.slic.tcp.internal.client.Preparation;
import io.slic.tcp.internal.client.ServerList;
import io.slic.tcp.internal.client.SessionPool;
import io.slic.tcp.internal.client.StreamCall;
import io.slic.tcp.internal.dial.OwnTransport;
import io.slic.tcp.internal.dial.ProxyServer;
import io.slic.tcp.internal.dial.Target;
import io.slic.tcp.internal.spi.PlainSession;
import io.slic.tcp.internal.spi.Session;
import io.slic.tcp.internal.spi.SessionSource;
import java.io.Closeable;
import java.io.IOException;
import java.net.SocketAddress;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A connection that is there when it is needed. The client connects on first use, shares that connection among all
 * threads, and makes a new one when it ends or its server shuts down. It tries the addresses in turn, giving each
 * a quarter of a second before the next is tried beside it, and pauses with backoff and jitter after they have all
 * failed. It can instead {@linkplain Builder#spreadCalls spread calls} over all of them, and it can keep
 * {@linkplain Builder#connectionsPerServer several connections} to a server.
 *
 * <p>Any number of threads may call any method at once, and every method but {@link #builder} blocks. A timeout or an
 * interrupt affects that call alone. A failure that waiting cannot cure, such as an untrusted certificate at every
 * address, is thrown at once. A negative timeout or size is an {@link IllegalArgumentException}.
 */
public final class SlicClient implements Closeable {
    private final SessionPool<PlainSession> pool;

    private SlicClient(SessionPool<PlainSession> pool) {
        this.pool = pool;
    }

    /** {@return a builder that starts from the defaults} */
    public static Builder builder() {
        return new Builder();
    }

    /**
     * Sends a request on a new stream and returns the whole reply. It retries, until the deadline, only what provably
     * was never processed. A call that fails aborts its stream, which the handler can notice.
     *
     * @param request the bytes to send; an empty request needs a server with the extensions
     * @param deadline how long the whole call may take, connecting included
     * @param maxReplySize the most bytes to take as a reply
     * @return the reply
     * @throws NeverProcessedException if it failed and no handler saw it
     * @throws OutcomeUnknownException if it failed and a handler may have run
     */
    public byte[] call(byte[] request, Duration deadline, int maxReplySize)
            throws NeverProcessedException, OutcomeUnknownException {
        requireNonNull(request, "request");
        if (maxReplySize < 0) {
            throw new IllegalArgumentException("maxReplySize must not be negative: " + maxReplySize);
        }
        return StreamCall.exchange(pool, request, Deadline.after(deadline), maxReplySize);
    }

    /**
     * Opens a bidirectional stream, connecting and reconnecting as needed. What happens to the stream afterwards is not
     * retried; {@link SlicException#neverProcessed} tells when the caller may.
     *
     * @param timeout how long to wait for a connection and a slot
     * @return the stream, which the caller must close or abort
     * @throws IOException if there is none in time, the server refuses this client, or the client is closed
     */
    public SlicStream openStream(Duration timeout) throws IOException {
        return StreamCall.open(pool, Deadline.after(timeout), false);
    }

    /**
     * Opens a stream on which only this side writes, as {@link #openStream} does.
     *
     * @param timeout how long to wait for a connection and a slot
     * @return the stream, which the caller must close or abort
     * @throws IOException if there is none in time, the server refuses this client, or the client is closed
     */
    public SlicStream openUnidirectionalStream(Duration timeout) throws IOException {
        return StreamCall.open(pool, Deadline.after(timeout), true);
    }

    /**
     * Gives the shared connection, or the least busy one of several. If there is none it waits out any backoff
     * and tries each address once.
     *
     * @return a connection, which may end at any moment and stays the client's to close
     * @throws IOException a {@link java.net.ConnectException} with the last cause if every address failed
     */
    public SlicConnection connection() throws IOException {
        return pool.getInOneRound().connection();
    }

    /**
     * Gives a connection as {@link #connection()} does, and keeps trying to make one if there is none.
     *
     * @param timeout how long to keep trying
     * @return a connection, which may end at any moment and stays the client's to close
     * @throws IOException a {@link SocketTimeoutException} with the last cause if there is none in time
     */
    public SlicConnection connection(Duration timeout) throws IOException {
        return pool.get(Deadline.after(timeout)).connection();
    }

    /**
     * Opens no more streams and makes no more connections, blocks until the open streams have ended, and then closes as
     * {@link #close} does. Streams that are still open when the timeout has passed are cut short.
     *
     * @param timeout how long open streams may go on
     * @return whether they all ended in time
     * @throws IOException if a finished stream may not have been delivered
     */
    public boolean shutdown(Duration timeout) throws IOException {
        return pool.shutdown(Deadline.after(timeout));
    }

    /**
     * Closes the connections as {@link SlicConnection#close()} does, and makes no more. Calls in flight fail. It also
     * reports what an earlier connection lost, if no other call has.
     *
     * @throws IOException if a finished stream may not have been delivered
     */
    @Override
    public void close() throws IOException {
        pool.close();
    }

    /** Collects a client's settings on one thread at a time. Nothing blocks. */
    public static final class Builder {
        private static final Duration LONGEST_BACKOFF = Duration.ofDays(1);
        private static final int MOST_CONNECTIONS_PER_SERVER = 1024;

        private final List<Target> targets = new ArrayList<>();
        private @Nullable ProxyServer proxy;
        private @Nullable SlicTls tls;
        private SlicOptions options = SlicOptions.defaults();
        private @Nullable ConnectionHook hook;
        private ClientPolicy.Backoff backoff = new ClientPolicy.Backoff(Duration.ofMillis(50), Duration.ofSeconds(5));
        private boolean spread;
        private int connectionsPerServer = 1;

        private Duration resumeWithin = Duration.ZERO;

        private Builder() {}

        /**
         * Adds a server to try. An unresolved address is looked up again for each connection.
         *
         * @param address a TCP, Unix or WebSocket address
         * @return this builder
         */
        public Builder addAddress(SocketAddress address) {
            targets.add(Target.of(requireNonNull(address, "address"), null));
            return this;
        }

        /**
         * Adds a server that is reached through a proxy of its own.
         *
         * @param address a TCP or WebSocket address
         * @param proxy as for {@link #proxy}
         * @return this builder
         * @throws IllegalArgumentException if the address is a Unix one, or the URI is not a proxy's
         */
        public Builder addAddress(SocketAddress address, URI proxy) {
            targets.add(Target.of(requireNonNull(address, "address"), ProxyServer.parse(proxy)));
            return this;
        }

        /**
         * Adds a server that the application reaches by a transport of its own. No proxy applies to it. {@linkplain #tls
         * TLS} works only on transports that {@link SlicTcp#wrap(java.nio.channels.SocketChannel)} made, and needs
         * {@link SlicTls#withServerName}.
         *
         * @param connector makes each transport, within the handshake timeout
         * @return this builder
         */
        public Builder addConnector(DuplexConnector connector) {
            targets.add(Target.of(new OwnTransport(requireNonNull(connector, "connector")), null));
            return this;
        }

        /**
         * Sets the proxy for the servers that have none of their own. The proxy is given a server's name to look up, so
         * an unresolved address need not be known on this machine. By default there is no proxy, whatever the
         * environment and the JVM's properties say.
         *
         * @param proxy {@code http://[USER:PASSWORD@]HOST[:PORT]} for HTTP CONNECT, or the same with {@code socks5://};
         *     the user and the password are percent-encoded
         * @return this builder
         * @throws IllegalArgumentException if the URI has another form
         */
        public Builder proxy(URI proxy) {
            this.proxy = ProxyServer.parse(proxy);
            return this;
        }

        /**
         * Sets whether to keep a connection to every address, and to every address of an unresolved name, and give each
         * call to the one with the fewest open streams. By default the client uses one server and fails over.
         *
         * @param spread whether to spread calls
         * @return this builder
         */
        public Builder spreadCalls(boolean spread) {
            this.spread = spread;
            return this;
        }

        /**
         * Sets how many connections to keep to a server, for a load that needs more than the one core that a connection
         * can use. The default is 1. Each call or stream goes to the connection with the fewest open streams, and stays
         * on it. A client that fails over keeps them all to one server, and moves on when none is left. One that
         * {@linkplain #spreadCalls spreads calls} keeps this many to each address.
         *
         * <p>A call waits for one connection only. The others are made in the background, and lost ones are replaced,
         * with {@linkplain #backoff backoff}, while calls are being made. If a server admits only some, calls use those.
         * The {@linkplain #options options} apply to each connection, and the {@linkplain #onConnection hook} runs for
         * each, perhaps for several at once.
         *
         * @param count from 1 to 1,024
         * @return this builder
         * @throws IllegalArgumentException if it is outside that range
         */
        public Builder connectionsPerServer(int count) {
            if (count < 1 || count > MOST_CONNECTIONS_PER_SERVER) {
                throw new IllegalArgumentException(
                        "connectionsPerServer must be from 1 to " + MOST_CONNECTIONS_PER_SERVER + ", not " + count);
            }
            connectionsPerServer = count;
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
         * Lets each connection outlive its socket. When that breaks or goes silent, the client dials the same server again, and every open stream goes on with no byte lost or repeated. Meanwhile new calls go to another server if there is one. A server that does not allow it gives an ordinary connection, which is logged once. By default it is off.
         *
         * @param time how long a connection may be without a socket, unless the server allows less; zero turns it off
         * @return this builder
         * @throws IllegalArgumentException if it is negative
         */
        public Builder resumeWithin(Duration time) {
            resumeWithin = SlicTcp.checkResumeTime(time);
            return this;
        }

        /**
         * Sets what runs for each new connection before any caller gets it. If it throws, that attempt has failed.
         *
         * @param hook the hook
         * @return this builder
         */
        public Builder onConnection(ConnectionHook hook) {
            this.hook = requireNonNull(hook, "hook");
            return this;
        }

        /**
         * Sets the pause after every address has failed. It doubles each time, and a random part of up to half is
         * taken off. The defaults are 50 milliseconds and 5 seconds.
         *
         * @param first the first pause
         * @param longest the most that it grows to
         * @return this builder
         * @throws IllegalArgumentException unless zero &lt; first &le; longest &le; one day
         */
        public Builder backoff(Duration first, Duration longest) {
            if (!first.isPositive() || first.compareTo(longest) > 0 || longest.compareTo(LONGEST_BACKOFF) > 0) {
                throw new IllegalArgumentException(
                        "a backoff must be positive, grow, and be a day at most, not " + first + " to " + longest);
            }
            backoff = new ClientPolicy.Backoff(first, longest);
            return this;
        }

        /**
         * Makes the client, which has not connected yet.
         *
         * @return the client
         * @throws IllegalStateException if there is no address
         * @throws IllegalArgumentException if TLS or a proxy is set for a Unix address
         */
        public SlicClient build() {
            return new SlicClient(pool(Preparation.plain(hook), tls));
        }

        <S extends Session> SessionSource<S> build(Session.Opener<S> opener) {
            return pool(Preparation.onAThread(hook, opener), SlicTls.forProtocol(tls, opener));
        }

        private <S extends Session> SessionPool<S> pool(Preparation<S> preparation, @Nullable SlicTls tls) {
            if (targets.isEmpty()) {
                throw new IllegalStateException("a client needs at least one address");
            }
            targets.forEach(target -> SlicTcp.checkTlsPossible(target.address(), tls));
            List<Target> routed = targets.stream()
                    .map(target -> target.proxy() == null && !(target.address() instanceof OwnTransport)
                            ? target.through(proxy)
                            : target)
                    .distinct()
                    .toList();
            return new SessionPool<>(
                    new ServerList(routed, spread ? ServerList.Choice.LEAST_BUSY : ServerList.Choice.FAIL_OVER),
                    new ClientPlan<>(
                            connectionsPerServer,
                            backoff,
                            new ClientHandshakes(tls, options, resumeWithin).dialPlan(),
                            preparation));
        }
    }
}
