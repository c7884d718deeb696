package io.slic.socket;

import io.slic.SlicInputStream;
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

    void applyTo(SlicInputStream input) {
        if (equals(NONE)) {
            input.clearTimeout();
        } else {
            input.setTimeout(left());
        }
    }

    /** With no limit, longer than any program runs. */
    Duration left() {
        return Duration.ofNanos(Math.max(0, nanosLeft()));
    }
}
