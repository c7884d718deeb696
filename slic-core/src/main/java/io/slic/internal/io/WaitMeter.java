package io.slic.internal.io;

import java.time.Duration;

/** Sums the time that threads spend in one kind of wait, including waits still going on. Used under the lock. */
public final class WaitMeter {
    private int waiting;
    private long since;
    private double totalNanos;

    public void enter(long now) {
        advance(now);
        waiting++;
    }

    public void leave(long now) {
        advance(now);
        waiting--;
    }

    public Duration total(long now) {
        advance(now);
        return Duration.ofSeconds((long) (totalNanos / 1e9), (long) (totalNanos % 1e9));
    }

    private void advance(long now) {
        totalNanos += (double) waiting * (now - since);
        since = now;
    }
}
