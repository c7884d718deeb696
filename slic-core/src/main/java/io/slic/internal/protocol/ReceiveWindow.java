package io.slic.internal.protocol;

/**
 * The credit of one receiving direction, and the size of window that it is topped up to. The peer's credit and the
 * unread bytes together never exceed that size.
 *
 * <p>The size follows twice what the application consumes in the shortest round trip seen. That doubles a window that
 * limits the rate, and stops when the link does, since queueing delay never enters the estimate. The rate is measured
 * over a whole window, as data comes in bursts. A constant on top moves streams that share a link towards equal windows.
 */
final class ReceiveWindow {
    /** What the windows of one connection share. */
    record Terms(int initial, int max, Budget budget, Pings pings, Counters counters) {}

    /** On a faster link, scheduling delays outweigh the round trip. */
    static final long MIN_ROUND_TRIP = 1_000_000;

    private static final int GAIN = 2;

    /** A window that turns over this quickly has met no queue, so it may grow faster. */
    private static final double NO_QUEUE_ROUND_TRIPS = 1.25;

    private static final long NOT_STARTED = -1;

    private int size;
    private int credit;
    private int probedSize;
    private boolean claimsBudget;

    private long sampleStart = NOT_STARTED;
    private long sampleBytes;
    private boolean applicationWaited;

    ReceiveWindow(Terms terms) {
        size = terms.initial();
        credit = size;
        terms.counters().windowBytes += size;
    }

    int size() {
        return size;
    }

    int credit() {
        return credit;
    }

    void spend(int count) {
        credit -= count;
    }

    void onApplicationWaits() {
        applicationWaited = true;
    }

    /** Returns the credit to grant now, which is 0 until a quarter of the window is free. */
    int onConsumed(Terms terms, int count, int unread, long now) {
        sampleBytes += count;
        int outstanding = credit + unread;
        if (size - outstanding < size / 4) {
            return 0;
        }
        resize(terms, Math.max(outstanding, wantedSize(terms, now)));
        int grant = size - outstanding;
        credit += grant;
        return grant;
    }

    /** The sender has given up credit that it had no use for, so the window shrinks to what is outstanding. */
    void onReturned(Terms terms, int amount, int unread) {
        credit -= amount;
        resize(terms, Math.max(terms.initial(), credit + unread));
        sampleStart = NOT_STARTED;
        probedSize = Math.min(probedSize, size);
        dropClaim(terms);
    }

    /** No more will arrive, so only the unread bytes still count against the budget. */
    void release(Terms terms, int unread) {
        credit = 0;
        resize(terms, unread);
        dropClaim(terms);
    }

    private void dropClaim(Terms terms) {
        if (claimsBudget) {
            claimsBudget = false;
            terms.budget().addClaimants(-1);
        }
    }

    private int wantedSize(Terms terms, long now) {
        int initial = terms.initial();
        long ceiling = Math.min(terms.max(), initial + terms.budget().share());
        if (sampleStart == NOT_STARTED) {
            startSample(now);
            return size;
        }
        // Each doubling is checked against a fresh round trip, so probes stop when growth does.
        if (size / 2 >= probedSize && size < ceiling && applicationWaited) {
            probedSize = size;
            terms.pings().sample(now);
        }
        long wanted = sampleBytes >= size && terms.pings().hasRoundTrip() ? followRate(terms, now) : size;
        if (wanted > initial && !claimsBudget) {
            claimsBudget = true;
            terms.budget().addClaimants(1);
        }
        return (int) Math.max(initial, Math.min(wanted, ceiling));
    }

    private long followRate(Terms terms, long now) {
        long roundTrip = Math.max(MIN_ROUND_TRIP, terms.pings().shortestRoundTrip());
        double roundTrips = Math.max(1, (double) (now - sampleStart) / roundTrip);
        int gain = roundTrips < NO_QUEUE_ROUND_TRIPS ? GAIN + 1 : GAIN;
        long target = (long) (gain * sampleBytes / roundTrips) + terms.initial() / 2;
        long wanted = Math.clamp(target, size / 2, applicationWaited ? Long.MAX_VALUE : size);
        startSample(now);
        return wanted;
    }

    private void startSample(long now) {
        sampleStart = now;
        sampleBytes = 0;
        applicationWaited = false;
    }

    /** Whatever lies above the initial window comes from the budget, which may grant less. */
    private void resize(Terms terms, int wanted) {
        int initial = terms.initial();
        int growthChange = Math.max(wanted, initial) - Math.max(size, initial);
        int next = wanted;
        if (growthChange > 0) {
            next = size + (int) terms.budget().take(growthChange);
        } else if (growthChange < 0) {
            terms.budget().give(-growthChange);
        }
        terms.counters().windowBytes += next - size;
        size = next;
    }
}
