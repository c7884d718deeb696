package io.slic.tcp;

import java.time.Duration;

/** A moment on the monotonic clock. */
final class Deadline {
    /** Longer waits are cut to this, so that nanoseconds cannot overflow. */
    private static final Duration LONGEST = Duration.ofDays(365L * 50);

    private final long nanoTime;

    private Deadline(long nanoTime) {
        this.nanoTime = nanoTime;
    }

    static Deadline after(Duration timeout) {
        if (timeout.isNegative()) {
            throw new IllegalArgumentException("a timeout must not be negative: " + timeout);
        }
        return new Deadline(System.nanoTime() + (timeout.compareTo(LONGEST) > 0 ? LONGEST : timeout).toNanos());
    }

    static Deadline never() {
        return after(LONGEST);
    }

    boolean hasPassed() {
        return nanoTime - System.nanoTime() <= 0;
    }

    Duration left() {
        return Duration.ofNanos(Math.max(0, nanoTime - System.nanoTime()));
    }
}
