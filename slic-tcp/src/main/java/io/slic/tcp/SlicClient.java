package io.slic.tcp;

import static java.util.Objects.requireNonNull;

import io.slic.SlicConnection;
import io.slic.SlicException;
import io.slic.SlicOptions;
import io.slic.SlicStream;
import java.io.Closeable;
import java.io.IOException;
import java.net.SocketAddress;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.jspecify.annotations.Nullable;

/**
 * A connection that is there when it is needed. The client connects on first use, shares that connection among all
 * threads, and makes a new one when it ends or its server shuts down. It tries each address in turn, and pauses with
 * backoff and jitter after they have all failed.
 *
 * <p>Any number of threads may call any method at once, and every method but {@link #builder} blocks. A timeout or an
 * interrupt affects that call alone. A failure that waiting cannot cure, such as an untrusted certificate at every
 * address, is thrown at once. A negative timeout or size is an {@link IllegalArgumentException}.
 */
public final class SlicClient implements Closeable {
    private final Reconnector reconnector;

    private SlicClient(Reconnector reconnector) {
        this.reconnector = reconnector;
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
        Deadline end = Deadline.after(deadline);
        SlicException earlier = null;
        while (true) {
            SlicStream stream;
            try {
                stream = open(end, earlier);
            } catch (IOException failure) {
                throw new NeverProcessedException(failure);
            }
            try {
                if (end.hasPassed()) {
                    throw new SocketTimeoutException("timed out before the request was sent");
                }
                byte[] reply = Exchange.run(stream, request, end, maxReplySize);
                stream.close();
                return reply;
            } catch (IOException failure) {
                stream.abort();
                if (failure instanceof SlicException ended && isWorthRetrying(ended, stream.connection())) {
                    earlier = ended;
                } else if (stream.id().isEmpty()
                        || (failure instanceof SlicException ended && ended.neverProcessed())) {
                    throw new NeverProcessedException(failure);
                } else {
                    throw new OutcomeUnknownException(failure);
                }
            }
        }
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
        return open(Deadline.after(timeout), null);
    }

    /**
     * Gives the shared connection. If there is none it waits out any backoff and tries each address once.
     *
     * @return a connection, which may end at any moment and stays the client's to close
     * @throws IOException a {@link java.net.ConnectException} with the last cause if every address failed
     */
    public SlicConnection connection() throws IOException {
        return reconnector.get(Deadline.never(), false);
    }

    /**
     * Gives the shared connection, and keeps trying to make one if there is none.
     *
     * @param timeout how long to keep trying
     * @return a connection, which may end at any moment and stays the client's to close
     * @throws IOException a {@link SocketTimeoutException} with the last cause if there is none in time
     */
    public SlicConnection connection(Duration timeout) throws IOException {
        return reconnector.get(Deadline.after(timeout), true);
    }

    /**
     * Closes the connections that have not ended, as {@link SlicConnection#close()} does, and makes no more. Calls in
     * flight fail. What an earlier connection lost is told by its streams and by its own {@code close}, not here.
     *
     * @throws IOException if a finished stream may not have been delivered
     */
    @Override
    public void close() throws IOException {
        IOException first = null;
        for (SlicConnection connection : reconnector.stop()) {
            try {
                connection.close();
            } catch (IOException undelivered) {
                if (first == null) {
                    first = undelivered;
                } else {
                    first.addSuppressed(undelivered);
                }
            }
        }
        if (first != null) {
            throw first;
        }
    }

    /** The earlier failure, such as a busy server's, explains a timeout better than the timeout does. */
    private SlicStream open(Deadline deadline, @Nullable SlicException earlier) throws IOException {
        SlicException last = earlier;
        while (true) {
            SlicConnection connection;
            try {
                connection = reconnector.get(deadline, true);
            } catch (SocketTimeoutException timeout) {
                if (last == null || timeout.getCause() != null) {
                    throw timeout;
                }
                throw (IOException)
                        new SocketTimeoutException(timeout.getMessage() + "; " + last.getMessage()).initCause(last);
            }
            try {
                return connection.openStream(deadline.left());
            } catch (SlicException ended) {
                if (!isWorthRetrying(ended, connection)) {
                    throw ended;
                }
                last = ended;
            }
        }
    }

    /** A connection that is still open would say the same again, and so would a server that has refused this client. */
    private static boolean isWorthRetrying(SlicException failure, SlicConnection connection) {
        return failure.neverProcessed()
                && !connection.isOpen()
                && failure.code().orElse(0) != SlicConnection.CODE_REFUSED;
    }

    /** Collects a client's settings on one thread at a time. Nothing blocks. */
    public static final class Builder {
        private static final Duration LONGEST_BACKOFF = Duration.ofDays(1);

        private final List<SocketAddress> addresses = new ArrayList<>();
        private @Nullable SlicTls tls;
        private SlicOptions options = SlicOptions.defaults();
        private ConnectionHook hook = connection -> {};
        private Duration firstBackoff = Duration.ofMillis(50);
        private Duration longestBackoff = Duration.ofSeconds(5);

        private Builder() {}

        /**
         * Adds a server to try. An unresolved address is looked up again for each connection.
         *
         * @param address a TCP or Unix address
         * @return this builder
         */
        public Builder addAddress(SocketAddress address) {
            addresses.add(requireNonNull(address, "address"));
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
            firstBackoff = first;
            longestBackoff = longest;
            return this;
        }

        /**
         * Makes the client, which has not connected yet.
         *
         * @return the client
         * @throws IllegalStateException if there is no address
         * @throws IllegalArgumentException if TLS is set for a Unix address
         */
        public SlicClient build() {
            if (addresses.isEmpty()) {
                throw new IllegalStateException("a client needs at least one address");
            }
            addresses.forEach(address -> Transports.checkTlsPossible(address, tls));
            var backoff = new Backoff(addresses.size(), firstBackoff, longestBackoff, new Random());
            return new SlicClient(new Reconnector(List.copyOf(addresses), tls, options, hook, backoff));
        }
    }
}
