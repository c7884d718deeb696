package io.slic.rpc.internal.session;

import io.slic.internal.support.Deadline;
import java.time.Duration;

/** Finds an unused connection by looking at it now and then, so that calls keep no clock. One thread uses it. */
final class Inactivity {
    private static final int LOOKS_PER_TIMEOUT = 16;
    private static final Duration SHORTEST_PAUSE = Duration.ofMillis(1);

    private final Duration timeout;
    private Deadline expiry = Deadline.never();
    private long streamsSeen = -1;
    private boolean wasBusy;

    /** Zero means that the connection never expires. */
    Inactivity(Duration timeout) {
        this.timeout = timeout;
    }

    Deadline nextLook() {
        if (timeout.isZero()) {
            return Deadline.never();
        }
        return Deadline.after(timeout.dividedBy(LOOKS_PER_TIMEOUT).plus(SHORTEST_PAUSE));
    }

    /** The time counts from the first look that finds all quiet, so it is never too short. */
    boolean hasExpired(long totalStreams, boolean busy) {
        boolean used = busy || wasBusy || totalStreams != streamsSeen;
        streamsSeen = totalStreams;
        wasBusy = busy;
        if (used) {
            expiry = Deadline.after(timeout);
        }
        return !used && expiry.hasPassed();
    }
}
