package io.slic;

import io.slic.internal.protocol.Counters;
import io.slic.internal.protocol.Engine;
import io.slic.internal.protocol.Resumption;
import java.time.Duration;
import java.util.Optional;

/**
 * The figures of one connection at one instant. Bytes are stream data, without framing. A snapshot is immutable, so any
 * thread may read it; nothing here blocks or throws.
 */
public final class SlicStatistics {
    private final int openStreams;
    private final long totalStreams;
    private final long bytesSent;
    private final long bytesReceived;
    private final long unsentBytes;
    private final long unreadBytes;
    private final long windowBytes;
    private final long windowGrowthBytes;
    private final Optional<Duration> roundTripTime;
    private final Duration creditWaitTime;
    private final Duration slotWaitTime;
    private final boolean resumable;
    private final boolean suspended;
    private final long suspensions;

    SlicStatistics(Engine engine, Duration creditWaitTime, Duration slotWaitTime) {
        Counters counters = engine.counters();
        this.openStreams = counters.openStreams;
        this.totalStreams = counters.totalStreams;
        this.bytesSent = counters.bytesSent;
        this.bytesReceived = counters.bytesReceived;
        this.unsentBytes = counters.queuedBytes;
        this.unreadBytes = counters.bufferedBytes;
        this.windowBytes = counters.windowBytes;
        this.windowGrowthBytes = engine.budget().used();
        this.roundTripTime = engine.pings().hasLatestRoundTrip()
                ? Optional.of(Duration.ofNanos(engine.pings().latestRoundTrip()))
                : Optional.empty();
        this.creditWaitTime = creditWaitTime;
        this.slotWaitTime = slotWaitTime;
        Resumption resumption = engine.resumption();
        this.resumable = engine.canResume();
        this.suspended = engine.isSuspended();
        this.suspensions = resumption == null ? 0 : resumption.suspensions();
    }

    /** {@return the streams of either side that hold a slot} */
    public int openStreams() {
        return openStreams;
    }

    /** {@return the streams that either side has opened so far} */
    public long totalStreams() {
        return totalStreams;
    }

    /** {@return the bytes handed to the transport so far} */
    public long bytesSent() {
        return bytesSent;
    }

    /** {@return the bytes received for open streams so far} */
    public long bytesReceived() {
        return bytesReceived;
    }

    /** {@return the bytes that were written and wait for the transport} */
    public long unsentBytes() {
        return unsentBytes;
    }

    /** {@return the bytes that have arrived and wait to be read} */
    public long unreadBytes() {
        return unreadBytes;
    }

    /** {@return the sum of all receive windows: what is unread and what the peer may still send} */
    public long windowBytes() {
        return windowBytes;
    }

    /** {@return how much of the connection's window budget is in use} */
    public long windowGrowthBytes() {
        return windowGrowthBytes;
    }

    /** {@return the latest round trip of a Ping or of the client's handshake; a server has none until it pings} */
    public Optional<Duration> roundTripTime() {
        return roundTripTime;
    }

    /** {@return the time that writes have waited for the peer's credit, summed over threads, to this instant} */
    public Duration creditWaitTime() {
        return creditWaitTime;
    }

    /** {@return the time that opens have waited for a slot, summed over threads, to this instant} */
    public Duration slotWaitTime() {
        return slotWaitTime;
    }

    /** {@return whether the connection would outlive its socket, as both sides have agreed} */
    public boolean isResumable() {
        return resumable;
    }

    /** {@return whether its socket has broken or gone silent, and it waits for another} */
    public boolean isSuspended() {
        return suspended;
    }

    /** {@return how often it has been suspended so far} */
    public long suspensions() {
        return suspensions;
    }

    @Override
    public String toString() {
        return "SlicStatistics[openStreams=" + openStreams + ", totalStreams=" + totalStreams + ", bytesSent="
                + bytesSent + ", bytesReceived=" + bytesReceived + ", unsentBytes=" + unsentBytes + ", unreadBytes="
                + unreadBytes + ", windowBytes=" + windowBytes + ", windowGrowthBytes=" + windowGrowthBytes
                + ", roundTripTime=" + roundTripTime.map(Duration::toString).orElse("unknown") + ", creditWaitTime="
                + creditWaitTime + ", slotWaitTime=" + slotWaitTime
                + (resumable || suspensions > 0 ? ", suspensions=" + suspensions : "") + "]";
    }
}
