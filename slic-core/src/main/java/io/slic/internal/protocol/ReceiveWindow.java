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

    ReceiveWindow(Engine engine) {
        size = engine.initialWindow();
        credit = size;
        engine.counters.windowBytes += size;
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
    int onConsumed(Engine engine, int count, int unread, long now) {
        sampleBytes += count;
        int outstanding = credit + unread;
        if (size - outstanding < size / 4) {
            return 0;
        }
        resize(engine, Math.max(outstanding, wantedSize(engine, now)));
        int grant = size - outstanding;
        credit += grant;
        return grant;
    }

    /** No more will arrive, so only the unread bytes still count against the budget. */
    void release(Engine engine, int unread) {
        credit = 0;
        resize(engine, unread);
        if (claimsBudget) {
            claimsBudget = false;
            engine.budget.addClaimants(-1);
        }
    }

    private int wantedSize(Engine engine, long now) {
        int initial = engine.initialWindow();
        long ceiling = Math.min(engine.settings.maxWindow(), initial + engine.budget.share());
        if (sampleStart == NOT_STARTED) {
            startSample(now);
            return size;
        }
        // Each doubling is checked against a fresh round trip, so probes stop when growth does.
        if (size / 2 >= probedSize && size < ceiling && applicationWaited) {
            probedSize = size;
            engine.pings.probe(now);
        }
        long wanted = sampleBytes >= size && engine.pings.hasRoundTrip() ? followRate(engine, now) : size;
        if (wanted > initial && !claimsBudget) {
            claimsBudget = true;
            engine.budget.addClaimants(1);
        }
        return (int) Math.max(initial, Math.min(wanted, ceiling));
    }

    private long followRate(Engine engine, long now) {
        long roundTrip = Math.max(MIN_ROUND_TRIP, engine.pings.shortestRoundTrip());
        double roundTrips = Math.max(1, (double) (now - sampleStart) / roundTrip);
        int gain = roundTrips < NO_QUEUE_ROUND_TRIPS ? GAIN + 1 : GAIN;
        long target = (long) (gain * sampleBytes / roundTrips) + engine.initialWindow() / 2;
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
    private void resize(Engine engine, int wanted) {
        int initial = engine.initialWindow();
        int growthChange = Math.max(wanted, initial) - Math.max(size, initial);
        int next = wanted;
        if (growthChange > 0) {
            next = size + (int) engine.budget.take(growthChange);
        } else if (growthChange < 0) {
            engine.budget.give(-growthChange);
        }
        engine.counters.windowBytes += next - size;
        size = next;
    }
}
