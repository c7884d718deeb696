package io.slic.internal.protocol;

/**
 * Tells a client that can resume when its path has gone silent. It loses nothing by suspecting that early, since it
 * keeps the old socket until a new one has taken over. For a while after stream data has moved it pings every second.
 */
final class SilenceWatch {
    static final long HEARTBEAT = 1_000_000_000;
    static final long BUSY_FOR = 15_000_000_000L;
    static final long LEAST_PATIENCE = 1_500_000_000;

    private static final int ROUND_TRIPS = 4;
    private static final long LONGEST_ROUND_TRIP = 2_000_000_000;

    private final Pings pings;
    private final Counters counters;
    private final Wakeups wakeups;
    private long bytesSeen;
    private long busyUntil;
    private long lastHeard;
    private long askedAt = Engine.NEVER;
    private long nextLook = Engine.NEVER;

    SilenceWatch(Pings pings, Counters counters, Wakeups wakeups) {
        this.pings = pings;
        this.counters = counters;
        this.wakeups = wakeups;
    }

    void onHeard(long now) {
        lastHeard = now;
        askedAt = Engine.NEVER;
    }

    void onSent(long now) {
        if (nextLook == Engine.NEVER && (bytesMoved() != bytesSeen || pings.hasUnanswered())) {
            nextLook = now;
            wakeups.deadlineMoved();
        }
    }

    long deadline() {
        return nextLook;
    }

    /** Returns whether the path is silent. */
    boolean tick(long now) {
        if (now < nextLook) {
            return false;
        } else if (bytesMoved() != bytesSeen) {
            bytesSeen = bytesMoved();
            busyUntil = now + BUSY_FOR;
        }
        if (askedAt != Engine.NEVER) {
            boolean silent = now >= askedAt + patience();
            nextLook = silent ? Engine.NEVER : askedAt + patience();
            return silent;
        } else if (now >= busyUntil && !pings.hasUnanswered()) {
            nextLook = Engine.NEVER;
        } else if (now < lastHeard + HEARTBEAT) {
            nextLook = lastHeard + HEARTBEAT;
        } else {
            if (!pings.hasUnanswered()) {
                pings.keepAlive(now);
            }
            askedAt = now;
            nextLook = now + HEARTBEAT;
        }
        return false;
    }

    private long patience() {
        return LEAST_PATIENCE + ROUND_TRIPS * Math.min(pings.shortestRoundTrip(), LONGEST_ROUND_TRIP);
    }

    private long bytesMoved() {
        return counters.bytesSent + counters.bytesReceived;
    }
}
