package io.slic.tcp;

import java.time.Duration;
import java.util.random.RandomGenerator;

/** Which address to try next, and how long to pause first. There is a pause only after every address has failed. */
final class Backoff {
    private final int addresses;
    private final Duration first;
    private final Duration longest;
    private final RandomGenerator random;
    private int next;
    private int failuresInRound;
    private Duration ceiling;

    Backoff(int addresses, Duration first, Duration longest, RandomGenerator random) {
        this.addresses = addresses;
        this.first = first;
        this.longest = longest;
        this.random = random;
        this.ceiling = first;
    }

    int nextAddress() {
        int index = next;
        next = (next + 1) % addresses;
        return index;
    }

    /** Returns the pause before the next attempt: jittered, so that clients which failed together drift apart. */
    Duration onFailure() {
        if (++failuresInRound < addresses) {
            return Duration.ZERO;
        }
        failuresInRound = 0;
        long nanos = ceiling.toNanos();
        ceiling = Duration.ofNanos(Math.min(2 * nanos, longest.toNanos()));
        return Duration.ofNanos(random.nextLong(nanos / 2, nanos + 1));
    }

    void onSuccess() {
        failuresInRound = 0;
        ceiling = first;
    }

    Duration longest() {
        return longest;
    }
}
