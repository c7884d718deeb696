package io.slic;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.slic.internal.blocking.BlockingConnection.Role;
import io.slic.internal.protocol.Budget;
import io.slic.internal.protocol.HeapDefaults;
import io.slic.internal.protocol.Settings;
import io.slic.internal.wire.Extension;
import io.slic.internal.wire.Parameters;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.ThreadFactory;
import org.jspecify.annotations.Nullable;

/**
 * The limits and timeouts of one side of a connection. The stream limits, windows and frame size are what the
 * <em>peer</em> must keep to. Options are immutable, so any thread may share them; nothing here blocks or throws.
 */
public final class SlicOptions {
    static final long MAX_BUDGET = 1L << 60;

    private static final int KIB = 1024;
    private static final int MIB = 1024 * KIB;
    private static final int DEFAULT_MAX_WINDOW = 16 * MIB;

    /** The largest message that gRPC takes by default, with room for the headers around it. */
    private static final int LARGEST_MESSAGE = 4 * MIB + 64 * KIB;

    private static final HeapDefaults HEAP =
            new HeapDefaults(Runtime.getRuntime().maxMemory());
    private static final SlicOptions DEFAULTS = builder().build();

    /** A private copy that nothing changes. */
    private final Builder values;

    /** For each role, without and with half-close. Connections share them, and a race only makes one twice. */
    private final @Nullable Settings[] settings = new Settings[2 * Role.values().length];

    private SlicOptions(Builder values) {
        this.values = values;
    }

    /** {@return the options that suit most uses} */
    public static SlicOptions defaults() {
        return DEFAULTS;
    }

    /** {@return a builder that starts from the defaults} */
    public static Builder builder() {
        return new Builder();
    }

    /** {@return a builder that starts from these options} */
    public Builder toBuilder() {
        return values.copy();
    }

    /** {@return how many bidirectional streams any peer may have open; by default one with connection credit may have more} */
    public int maxBidirectionalStreams() {
        return requireNonNullElse(values.maxBidirectionalStreams, HEAP.bidirectionalStreams());
    }

    /** {@return how many unidirectional streams the peer may have open} */
    public int maxUnidirectionalStreams() {
        return values.maxUnidirectionalStreams;
    }

    /** {@return the bytes that the peer may send on a new stream before any is read; by default, more if there is memory} */
    public int initialWindow() {
        return requireNonNullElse(values.initialWindow, HEAP.streamBuffer());
    }

    /** {@return the largest that one stream's window may grow} */
    public int maxWindow() {
        return values.maxWindow != null ? values.maxWindow : Math.max(DEFAULT_MAX_WINDOW, initialWindow());
    }

    /** {@return the bytes that all windows of one connection may grow by} */
    public long windowBudget() {
        return values.windowBudget;
    }

    /** {@return the budget that is shared with other connections, if any} */
    public Optional<WindowBudget> sharedWindowBudget() {
        return Optional.ofNullable(values.sharedWindowBudget);
    }

    /** {@return the most data that the peer may put in one frame} */
    public int maxFrameSize() {
        return values.maxFrameSize;
    }

    /** {@return the idle timeout that this side states, or zero for none} */
    public Duration idleTimeout() {
        return values.idleTimeout;
    }

    /** {@return how long a handshake may take} */
    public Duration handshakeTimeout() {
        return values.handshakeTimeout;
    }

    /** {@return how long closing a connection may take} */
    public Duration closeTimeout() {
        return values.closeTimeout;
    }

    /** {@return how long one write to the transport may block} */
    public Duration writeStallTimeout() {
        return values.writeStallTimeout;
    }

    /** {@return whether this side offers its extensions to Slic} */
    public boolean extensions() {
        return values.extensions;
    }

    /** {@return the maker of a connection's own threads, unless the choice is left to the library} */
    public Optional<ThreadFactory> threadFactory() {
        return Optional.ofNullable(values.threadFactory);
    }

    /** {@return whether a busy connection may poll its socket for a moment before it sleeps} */
    public boolean polling() {
        return values.polling;
    }

    @SuppressWarnings("EnumOrdinal")
    Settings settings(Role role, boolean halfClose) {
        int index = 2 * role.ordinal() + (halfClose ? 1 : 0);
        Settings known = settings[index];
        if (known == null) {
            known = newSettings(role, halfClose);
            settings[index] = known;
        }
        return known;
    }

    private Settings newSettings(Role role, boolean halfClose) {
        var parameters = new Parameters(
                maxBidirectionalStreams(),
                maxUnidirectionalStreams(),
                (int) idleTimeout().toMillis(),
                initialWindow(),
                maxFrameSize(),
                extensions() ? Extension.ALL : 0,
                extensions() ? creditTerms() : Parameters.CreditTerms.NONE);
        return new Settings(
                role == Role.CLIENT,
                halfClose,
                parameters,
                maxWindow(),
                largestMessage(),
                HEAP.streamBuffer(),
                role == Role.ACCEPTED,
                Arguments.nanos("handshakeTimeout", handshakeTimeout()),
                Arguments.nanos("closeTimeout", closeTimeout()),
                Arguments.nanos("writeStallTimeout", writeStallTimeout()));
    }

    /** An initial window that the user has set is all that a stream may hold before it is read. */
    private int largestMessage() {
        long allowed =
                values.initialWindow != null ? 0 : Math.min(LARGEST_MESSAGE, initialWindow() + windowBudget() / 2);
        return Math.clamp(allowed, initialWindow(), maxWindow());
    }

    /** Credit that lies idle with a connection would be lost to the others that share its budget. */
    private Parameters.CreditTerms creditTerms() {
        int firstFlight = values.sharedWindowBudget != null ? initialWindow() : largestMessage();
        // A quarter more: an eighth may be spent before the credit is topped up, and the rest is for small calls.
        long credit = Math.max(firstFlight, LARGEST_MESSAGE) * 5L / 4;
        int streams = requireNonNullElse(values.maxBidirectionalStreams, HEAP.bidirectionalStreamsWithCredit());
        return new Parameters.CreditTerms((int) Math.min(credit, Integer.MAX_VALUE), firstFlight, streams);
    }

    Budget newBudget() {
        return new Budget(windowBudget(), values.sharedWindowBudget == null ? null : values.sharedWindowBudget.budget);
    }

    /** Collects options on one thread at a time. Nothing blocks, and values are checked by {@link #build}. */
    public static final class Builder {
        private @Nullable Integer maxBidirectionalStreams;
        private int maxUnidirectionalStreams = HEAP.unidirectionalStreams();
        private @Nullable Integer initialWindow;
        private @Nullable Integer maxWindow;
        private long windowBudget = HEAP.windowBudget();
        private @Nullable WindowBudget sharedWindowBudget;
        private int maxFrameSize = 64 * KIB;
        private Duration idleTimeout = Duration.ofSeconds(30);
        private Duration handshakeTimeout = Duration.ofSeconds(10);
        private Duration closeTimeout = Duration.ofSeconds(10);
        private Duration writeStallTimeout = Duration.ofMinutes(2);
        private boolean extensions = true;
        private boolean polling = true;
        private @Nullable ThreadFactory threadFactory;

        private Builder() {}

        /**
         * Sets how many bidirectional streams the peer may have open. The default is 10,000 for a peer that has
         * connection credit, as this library does, and 1,024 for any other. A small heap lowers both.
         *
         * @param count 0 or more
         * @return this builder
         */
        public Builder maxBidirectionalStreams(int count) {
            maxBidirectionalStreams = count;
            return this;
        }

        /**
         * Sets how many unidirectional streams the peer may have open. The default is 128, or fewer with a heap under 54 MiB.
         *
         * @param count 0 or more
         * @return this builder
         */
        public Builder maxUnidirectionalStreams(int count) {
            maxUnidirectionalStreams = count;
            return this;
        }

        /**
         * Sets what the peer may send on a new stream before any is read. The default is 64 KiB, and down to 16 KiB with
         * a heap under 216 MiB. Unless this is set, a stream may also carry a first flight of about 4 MiB while memory is
         * plentiful, so that a large message takes no extra round trip.
         *
         * @param bytes 1,024 or more
         * @return this builder
         */
        public Builder initialWindow(int bytes) {
            initialWindow = bytes;
            return this;
        }

        /**
         * Sets how large one stream's window may grow. The default is 16 MiB, or the initial window if that is more.
         *
         * @param bytes at least the initial window; the same value turns growth off
         * @return this builder
         */
        public Builder maxWindow(int bytes) {
            maxWindow = bytes;
            return this;
        }

        /**
         * Sets how much all windows of one connection may grow by. The default is an eighth of the maximum heap, and
         * 64 MiB at most.
         *
         * @param bytes 0 or more
         * @return this builder
         */
        public Builder windowBudget(long bytes) {
            windowBudget = bytes;
            return this;
        }

        /**
         * Makes window growth also count against a budget that other connections share. By default there is none. With
         * one, a first flight is no larger than the initial window, or than recent replies were.
         *
         * @param budget the shared budget
         * @return this builder
         */
        public Builder sharedWindowBudget(WindowBudget budget) {
            sharedWindowBudget = requireNonNull(budget, "budget");
            return this;
        }

        /**
         * Sets the most data that the peer may put in one frame. The default is 64 KiB.
         *
         * @param bytes 1,024 to 16,777,215
         * @return this builder
         */
        public Builder maxFrameSize(int bytes) {
            maxFrameSize = bytes;
            return this;
        }

        /**
         * Sets how long the peer may be silent. Both sides use the smaller of their two values, and keep-alive Pings
         * stop a healthy connection from reaching it. The default is 30 seconds.
         *
         * @param timeout 1 to 2^31-1 milliseconds, or zero to state none and accept the peer's
         * @return this builder
         */
        public Builder idleTimeout(Duration timeout) {
            idleTimeout = requireNonNull(timeout, "timeout");
            return this;
        }

        /**
         * Sets how long a handshake may take. A TCP connect and a TLS handshake each get the same time. The default is
         * 10 seconds.
         *
         * @param timeout a positive time
         * @return this builder
         */
        public Builder handshakeTimeout(Duration timeout) {
            handshakeTimeout = requireNonNull(timeout, "timeout");
            return this;
        }

        /**
         * Sets how long {@link SlicConnection#close()} may take. The default is 10 seconds.
         *
         * @param timeout a positive time
         * @return this builder
         */
        public Builder closeTimeout(Duration timeout) {
            closeTimeout = requireNonNull(timeout, "timeout");
            return this;
        }

        /**
         * Sets how long one write to the transport may block before the connection is aborted. The default is 2
         * minutes.
         *
         * @param timeout a positive time
         * @return this builder
         */
        public Builder writeStallTimeout(Duration timeout) {
            writeStallTimeout = requireNonNull(timeout, "timeout");
            return this;
        }

        /**
         * Sets whether to offer the extensions: kept streams, abort codes, empty streams, GoAway, receipts, the
         * return of credit and connection credit. Peers that lack them ignore the offer, so turn it off only to test
         * against what such a peer does. The default is true.
         *
         * @param offer whether to offer them
         * @return this builder
         */
        public Builder extensions(boolean offer) {
            extensions = offer;
            return this;
        }

        /**
         * Sets whether a busy connection on a short link may poll its socket for a moment before it sleeps. That makes
         * quick calls several times as fast, and keeps a core busy for as long as they go on. It offers the core to
         * other work between polls, and stops by itself when it gains nothing. Turn it off where processor time costs
         * more than latency. The default is true.
         *
         * @param allowed whether to poll
         * @return this builder
         */
        public Builder polling(boolean allowed) {
            polling = allowed;
            return this;
        }

        /**
         * Sets the maker of a connection's own threads, which live as long as it does. A blocking transport has a reader
         * and a writer, by default daemon platform threads. A socket has one that does its I/O while it is busy; by
         * default it borrows a carrier of virtual threads for that. Timers and idle sockets are served by threads that all
         * connections share.
         *
         * @param factory the thread factory
         * @return this builder
         */
        public Builder threadFactory(ThreadFactory factory) {
            threadFactory = requireNonNull(factory, "factory");
            return this;
        }

        /**
         * Checks the values.
         *
         * @return the options
         * @throws IllegalArgumentException naming an option that is out of range
         */
        public SlicOptions build() {
            var options = new SlicOptions(copy());
            Arguments.inRange("maxBidirectionalStreams", options.maxBidirectionalStreams(), 0, Integer.MAX_VALUE);
            Arguments.inRange("maxUnidirectionalStreams", maxUnidirectionalStreams, 0, Integer.MAX_VALUE);
            Arguments.inRange("initialWindow", options.initialWindow(), Parameters.MIN_SIZE, Integer.MAX_VALUE);
            Arguments.inRange("maxWindow", options.maxWindow(), options.initialWindow(), Integer.MAX_VALUE);
            Arguments.inRange("windowBudget", windowBudget, 0, MAX_BUDGET);
            Arguments.inRange("maxFrameSize", maxFrameSize, Parameters.MIN_SIZE, Parameters.MAX_FRAME_SIZE);
            if (!idleTimeout.isZero()) {
                long millis = Arguments.nanos("idleTimeout", idleTimeout) / 1_000_000;
                Arguments.inRange("idleTimeout in milliseconds", millis, 1, Integer.MAX_VALUE);
            }
            Arguments.positiveNanos("handshakeTimeout", handshakeTimeout);
            Arguments.positiveNanos("closeTimeout", closeTimeout);
            Arguments.positiveNanos("writeStallTimeout", writeStallTimeout);
            return options;
        }

        private Builder copy() {
            var copy = new Builder();
            copy.maxBidirectionalStreams = maxBidirectionalStreams;
            copy.maxUnidirectionalStreams = maxUnidirectionalStreams;
            copy.initialWindow = initialWindow;
            copy.maxWindow = maxWindow;
            copy.windowBudget = windowBudget;
            copy.sharedWindowBudget = sharedWindowBudget;
            copy.maxFrameSize = maxFrameSize;
            copy.idleTimeout = idleTimeout;
            copy.handshakeTimeout = handshakeTimeout;
            copy.closeTimeout = closeTimeout;
            copy.writeStallTimeout = writeStallTimeout;
            copy.extensions = extensions;
            copy.polling = polling;
            copy.threadFactory = threadFactory;
            return copy;
        }
    }
}
