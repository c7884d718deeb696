package io.slic.internal.driver;

import java.time.Duration;

/** Sums the time that threads spend in one kind of wait, including waits still going on. Used under the lock. */
final class WaitMeter {
    private int waiting;
    private long since;
    private double totalNanos;

    void enter(long now) {
        advance(now);
        waiting++;
    }

    void leave(long now) {
        advance(now);
        waiting--;
    }

    Duration total(long now) {
        advance(now);
        return Duration.ofSeconds((long) (totalNanos / 1e9), (long) (totalNanos % 1e9));
    }

    private void advance(long now) {
        totalNanos += (double) waiting * (now - since);
        since = now;
    }
}
