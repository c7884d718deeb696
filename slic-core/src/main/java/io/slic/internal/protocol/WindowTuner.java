package io.slic.internal.protocol;

/**
 * Finds the size of a long stream's window, which follows twice what the application consumes in the shortest round trip
 * seen. That doubles a window that limits the rate, and stops when the link does, since queueing delay never enters the
 * estimate. The rate is measured over a whole window, as data comes in bursts. A constant on top moves streams that share
 * a link towards equal windows.
 */
final class WindowTuner {
    /** On a faster link, scheduling delays outweigh the round trip. */
    static final long MIN_ROUND_TRIP = 1_000_000;

    private static final int GAIN = 2;

    /** A window that turns over this quickly has met no queue, so it may grow faster. */
    private static final double NO_QUEUE_ROUND_TRIPS = 1.25;

    /** A wait this long lies between two messages and says nothing of the link, unless other streams used that. */
    private static final int ROUND_TRIPS_OF_A_PAUSE = 4;

    /** Whether the window counts among those that share the budget. */
    boolean claimsBudget;

    private int probedSize;
    private long sampleStart;
    private long sampleBytes;
    private long receivedBeforeSample;
    private long lastConsumed;
    private long receivedByThen;
    private boolean applicationWaited;

    WindowTuner(Windows windows, long now) {
        startSample(windows, now);
        lastConsumed = now;
    }

    void onConsumed(Windows windows, int count, int size, boolean afterWaiting, long now) {
        // A pause shrinks the window only where idle credit could not come back by itself.
        if (afterWaiting
                && windows.hasConnectionCredit()
                && (now - lastConsumed) / ROUND_TRIPS_OF_A_PAUSE > roundTrip(windows)
                && windows.counters.bytesReceived - receivedByThen < size / 2) {
            startSample(windows, now);
        }
        lastConsumed = now;
        receivedByThen = windows.counters.bytesReceived;
        sampleBytes += count;
        applicationWaited |= afterWaiting;
    }

    long wantedSize(Windows windows, int size, long ceiling, long now) {
        // Each doubling is checked against a fresh round trip, so probes stop when growth does.
        if (size / 2 >= probedSize && size < ceiling && applicationWaited) {
            probedSize = size;
            windows.pings.sample(now);
        }
        if (sampleBytes < size || !windows.pings.hasRoundTrip()) {
            return size;
        }
        double roundTrips = Math.max(1, (double) (now - sampleStart) / roundTrip(windows));
        boolean queued = roundTrips >= NO_QUEUE_ROUND_TRIPS;
        long target = (long) ((queued ? GAIN : GAIN + 1) * bytesDue(windows) / roundTrips) + windows.initial / 2;
        if (queued && target > size) {
            // Streams that share a queue arrive in turns, so one good sample overstates a stream's share of the link.
            target = (target + size) / 2;
        }
        long wanted = Math.clamp(target, size / 2, applicationWaited ? Long.MAX_VALUE : size);
        startSample(windows, now);
        return wanted;
    }

    private static long roundTrip(Windows windows) {
        return Math.max(MIN_ROUND_TRIP, windows.pings.shortestRoundTrip());
    }

    /**
     * Where the processor is the limit, a stream's rate follows its own window, so a lead gained by chance would last.
     * On so fast a link a stream that waited for data is thus sized for an equal part of what arrived, at least.
     */
    private long bytesDue(Windows windows) {
        if (!applicationWaited || windows.pings.shortestRoundTrip() >= MIN_ROUND_TRIP) {
            return sampleBytes;
        }
        long received = windows.counters.bytesReceived - receivedBeforeSample;
        return Math.max(sampleBytes, received / Math.max(1, windows.budget.claimants()));
    }

    private void startSample(Windows windows, long now) {
        sampleStart = now;
        sampleBytes = 0;
        receivedBeforeSample = windows.counters.bytesReceived;
        applicationWaited = false;
    }
}
