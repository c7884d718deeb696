package io.slic.internal.support;

import java.time.Duration;

/** A moment on the monotonic clock. It is immutable, and nothing here blocks. */
public final class Deadline {
    /** Longer waits are cut to this, so that nanoseconds cannot overflow. */
    private static final Duration LONGEST = Duration.ofDays(365L * 50);

    private static final Deadline NEVER = new Deadline(0);

    private final long nanoTime;

    private Deadline(long nanoTime) {
        this.nanoTime = nanoTime;
    }

    /** A timeout of zero has passed already, and a negative one is an {@link IllegalArgumentException}. */
    public static Deadline after(Duration timeout) {
        if (timeout.isNegative()) {
            throw new IllegalArgumentException("a timeout must not be negative: " + timeout);
        }
        return timeout.compareTo(LONGEST) >= 0 ? NEVER : new Deadline(System.nanoTime() + timeout.toNanos());
    }

    /** Zero means no limit here, as everywhere in {@code java.net}. */
    public static Deadline afterSocketTimeout(long millis) {
        return millis == 0 ? NEVER : after(Duration.ofMillis(millis));
    }

    public static Deadline never() {
        return NEVER;
    }

    public boolean isNever() {
        return equals(NEVER);
    }

    public boolean hasPassed() {
        return nanosLeft() == 0;
    }

    /** Never negative. With no limit, it is longer than any program runs. */
    public long nanosLeft() {
        return isNever() ? LONGEST.toNanos() : Math.max(0, nanoTime - System.nanoTime());
    }

    /** How long after a reading of {@link System#nanoTime} it falls, or the most that a long holds if never. */
    public long nanosAfter(long reading) {
        return isNever() ? Long.MAX_VALUE : nanoTime - reading;
    }

    public Duration left() {
        return Duration.ofNanos(nanosLeft());
    }
}
