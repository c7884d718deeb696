package io.slic.internal.protocol;

/**
 * What a receiver can tell of the path from the first flights that arrive: how much it carries, and whether they queue
 * on it in front of other streams. A Ping tells the second, since its Pong waits in the same queue.
 */
final class Bottleneck {
    /** Added to the round trip, so that the delays of a busy machine are not taken for the path's. */
    private static final long JITTER = 5_000_000;

    private static final int PERIODS_BETWEEN_PROBES = 4;

    /** The queue goes as soon as the credit shrinks, and would come back with it. */
    private static final int PERIODS_OF_CAUTION = 40;

    private static final long NO_PROBE = 0;

    private final Pings pings;
    private final Counters counters;

    private long periodStart;
    private long bytesBeforePeriod;
    private long bytesInLastPeriod;

    private long latestStream = -1;
    private boolean shared;
    private long probe = NO_PROBE;
    private long probeSentAt = Long.MIN_VALUE / 2;
    private long congestedUntil = Long.MIN_VALUE;
    private boolean congested;

    Bottleneck(Pings pings, Counters counters) {
        this.pings = pings;
        this.counters = counters;
    }

    /** Whether several streams share the path, and have lately waited in a queue on it for longer than a round trip. */
    boolean isCongested() {
        return congested;
    }

    /** A window that keeps the path as busy as it is now: twice what arrives in a round trip. */
    long window() {
        return 2 * Math.max(bytesInLastPeriod, counters.bytesReceived - bytesBeforePeriod);
    }

    /** A frame of a first flight begins. A large one lies beyond its stream's initial window, or asks for credit. */
    void onFrame(long stream, boolean large, long now) {
        if (large && pings.hasRoundTrip()) {
            long period = pings.shortestRoundTrip() + JITTER;
            shared |= stream != latestStream;
            measureRate(period, now);
            measureQueue(period, now);
        }
        latestStream = stream;
        congested = now < congestedUntil;
    }

    void onPong(long now) {
        if (probe != NO_PROBE && pings.probesAnswered() >= probe) {
            probe = NO_PROBE;
            noteDelay(pings.shortestRoundTrip() + JITTER, now);
            shared = false;
        }
    }

    private void noteDelay(long period, long now) {
        if (shared && now - probeSentAt > 2 * period) {
            congestedUntil = now + PERIODS_OF_CAUTION * period;
        }
    }

    private void measureRate(long period, long now) {
        long elapsed = now - periodStart;
        if (elapsed >= period) {
            bytesInLastPeriod = (long) ((double) (counters.bytesReceived - bytesBeforePeriod) * period / elapsed);
            periodStart = now;
            bytesBeforePeriod = counters.bytesReceived;
        }
    }

    private void measureQueue(long period, long now) {
        if (probe != NO_PROBE) {
            noteDelay(period, now);
        } else if ((shared || congested) && now - probeSentAt > PERIODS_BETWEEN_PROBES * period) {
            probe = pings.probe(now);
            probeSentAt = now;
        }
    }
}
