package io.slic;

import static java.util.Objects.requireNonNull;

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
    private static final HeapDefaults HEAP =
            new HeapDefaults(Runtime.getRuntime().maxMemory());
    private static final SlicOptions DEFAULTS = builder().build();

    /** A private copy that nothing changes. */
    private final Builder values;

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

    /** {@return how many bidirectional streams the peer may have open} */
    public int maxBidirectionalStreams() {
        return values.maxBidirectionalStreams;
    }

    /** {@return how many unidirectional streams the peer may have open} */
    public int maxUnidirectionalStreams() {
        return values.maxUnidirectionalStreams;
    }

    /** {@return the bytes that the peer may send on a new stream before any is read} */
    public int initialWindow() {
        return values.initialWindow;
    }

    /** {@return the largest that one stream's window may grow} */
    public int maxWindow() {
        return values.maxWindow != null ? values.maxWindow : Math.max(DEFAULT_MAX_WINDOW, values.initialWindow);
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

    Settings settings(boolean client, boolean halfClose) {
        var parameters = new Parameters(
                maxBidirectionalStreams(),
                maxUnidirectionalStreams(),
                (int) idleTimeout().toMillis(),
                initialWindow(),
                maxFrameSize(),
                extensions() ? Extension.ALL : 0);
        return new Settings(
                client,
                halfClose,
                parameters,
                maxWindow(),
                HEAP.streamBuffer(),
                Arguments.nanos("handshakeTimeout", handshakeTimeout()),
                Arguments.nanos("closeTimeout", closeTimeout()),
                Arguments.nanos("writeStallTimeout", writeStallTimeout()));
    }

    Budget newBudget() {
        return new Budget(windowBudget(), values.sharedWindowBudget == null ? null : values.sharedWindowBudget.budget);
    }

    /** Collects options on one thread at a time. Nothing blocks, and values are checked by {@link #build}. */
    public static final class Builder {
        private int maxBidirectionalStreams = HEAP.bidirectionalStreams();
        private int maxUnidirectionalStreams = HEAP.unidirectionalStreams();
        private int initialWindow = HEAP.streamBuffer();
        private @Nullable Integer maxWindow;
        private long windowBudget = HEAP.windowBudget();
        private @Nullable WindowBudget sharedWindowBudget;
        private int maxFrameSize = 64 * KIB;
        private Duration idleTimeout = Duration.ofSeconds(30);
        private Duration handshakeTimeout = Duration.ofSeconds(10);
        private Duration closeTimeout = Duration.ofSeconds(10);
        private Duration writeStallTimeout = Duration.ofMinutes(2);
        private boolean extensions = true;
        private @Nullable ThreadFactory threadFactory;

        private Builder() {}

        /**
         * Sets how many bidirectional streams the peer may have open. The default is 1,024, or fewer with a heap under 54 MiB.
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
         * a heap under 216 MiB.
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
         * Makes window growth also count against a budget that other connections share. By default there is none.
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
         * Sets whether to offer the extensions: kept streams, abort codes, empty streams, GoAway, receipts and the
         * return of credit. Peers that lack them ignore the offer, so turn it off only to test against what such a peer
         * does. The default is true.
         *
         * @param offer whether to offer them
         * @return this builder
         */
        public Builder extensions(boolean offer) {
            extensions = offer;
            return this;
        }

        /**
         * Sets the maker of a connection's own threads, which live as long as it does. A blocking transport has a reader
         * and a writer, by default daemon platform threads. A socket has one that does its I/O while it is busy; by
         * default that is a virtual thread for each busy spell. Timers and idle sockets are served by threads that all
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
            Arguments.inRange("maxBidirectionalStreams", maxBidirectionalStreams, 0, Integer.MAX_VALUE);
            Arguments.inRange("maxUnidirectionalStreams", maxUnidirectionalStreams, 0, Integer.MAX_VALUE);
            Arguments.inRange("initialWindow", initialWindow, Parameters.MIN_SIZE, Integer.MAX_VALUE);
            Arguments.inRange("maxWindow", options.maxWindow(), initialWindow, Integer.MAX_VALUE);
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
            copy.threadFactory = threadFactory;
            return copy;
        }
    }
}
