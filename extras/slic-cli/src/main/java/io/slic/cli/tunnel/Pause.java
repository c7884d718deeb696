package io.slic.cli.tunnel;

import java.time.Duration;

/** The growing wait between one thread's attempts at something that keeps failing. */
final class Pause {
    private static final Duration FIRST = Duration.ofMillis(50);
    private static final Duration LONGEST = Duration.ofSeconds(1);

    private Duration next = FIRST;

    void reset() {
        next = FIRST;
    }

    void sleep() throws InterruptedException {
        Thread.sleep(next);
        next = next.compareTo(LONGEST.dividedBy(2)) < 0 ? next.multipliedBy(2) : LONGEST;
    }
}
