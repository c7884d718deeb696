package io.slic;

import io.slic.internal.wire.VarInt;
import java.time.Duration;

/** Checks of what callers pass in. */
final class Arguments {
    /** Longer waits are cut to this, so that a deadline in nanoseconds cannot overflow. */
    private static final Duration LONGEST = Duration.ofDays(365L * 50);

    private Arguments() {}

    static long inRange(String name, long value, long min, long max) {
        if (value < min || value > max) {
            throw new IllegalArgumentException(name + " must be from " + min + " to " + max + ", not " + value);
        }
        return value;
    }

    static long code(long code) {
        return inRange("code", code, 0, VarInt.MAX);
    }

    static long nanos(String name, Duration duration) {
        if (duration.isNegative()) {
            throw new IllegalArgumentException(name + " must not be negative: " + duration);
        }
        return (duration.compareTo(LONGEST) > 0 ? LONGEST : duration).toNanos();
    }

    static long positiveNanos(String name, Duration duration) {
        if (!duration.isPositive()) {
            throw new IllegalArgumentException(name + " must be positive: " + duration);
        }
        return nanos(name, duration);
    }
}
