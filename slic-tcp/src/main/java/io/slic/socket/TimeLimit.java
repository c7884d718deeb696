package io.slic.socket;

import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** A socket's timeout that has begun to run. */
final class TimeLimit {
    private static final TimeLimit NONE = new TimeLimit(0);

    private final long endNanos;

    private TimeLimit(long endNanos) {
        this.endNanos = endNanos;
    }

    /** Zero means no limit, as everywhere in {@code java.net}. */
    static TimeLimit ofMillis(long millis) {
        return millis == 0 ? NONE : new TimeLimit(System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(millis));
    }

    long nanosLeft() {
        return equals(NONE) ? Long.MAX_VALUE : endNanos - System.nanoTime();
    }

    /** What is left in the form that a stream takes, where only no limit is zero. */
    Duration asStreamTimeout() {
        return equals(NONE) ? Duration.ZERO : Duration.ofNanos(Math.max(1, nanosLeft()));
    }
}
