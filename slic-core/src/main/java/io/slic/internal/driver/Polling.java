package io.slic.internal.driver;

import io.slic.internal.protocol.Engine;

/** Decides when a connection gets a {@link Pump}: when bytes keep coming over a short link, and pumps have paid off. */
final class Polling {
    /** The more streams an arrival serves, the longer both sides work on it, and the more its wake-ups would cost. */
    static final long NANOS_PER_STREAM = 10_000;

    /** Bytes that come this soon after others keep a connection busy. */
    private static final long LONGEST_GAP = 400_000;

    private static final long LONGEST_ROUND_TRIP = 2_000_000;
    private static final long LONGEST_SAMPLE_INTERVAL = 10_000_000_000L;
    private static final int COST_OF_A_GAP = 8;
    private static final int SHORTEST_RUN = 2;
    private static final int FIRST_RUN = 32;
    private static final int LONGEST_RUN = 256;

    private final GuardedEngine guard;
    private long lastArrival;
    private int run;
    private long nextSample;
    private long sampleInterval = LONGEST_ROUND_TRIP;
    private int runNeeded = FIRST_RUN;

    Polling(GuardedEngine guard) {
        this.guard = guard;
    }

    /** Asked by the selector each time that bytes have arrived. */
    boolean isWorthwhile(int streams) {
        long now = guard.now();
        run = now - lastArrival < LONGEST_GAP + streams * NANOS_PER_STREAM ? run + 1 : Math.max(0, run - COST_OF_A_GAP);
        lastArrival = now;
        if (run < runNeeded) {
            return false;
        }
        run = 0;
        runNeeded = Math.min(2 * runNeeded, LONGEST_RUN);
        return isLinkShort();
    }

    void onPumpPaidOff() {
        runNeeded = SHORTEST_RUN;
    }

    /** The first estimate comes from a handshake, perhaps between two cold JVMs, so a long one is measured again. */
    boolean isLinkShort() {
        return guard.get(() -> {
            Engine engine = guard.engine;
            boolean isShort = engine.pings().shortestRoundTrip() <= LONGEST_ROUND_TRIP;
            if (!isShort && engine.isEstablished() && engine.isOpen() && guard.now() >= nextSample) {
                nextSample = guard.now() + sampleInterval;
                sampleInterval = Math.min(2 * sampleInterval, LONGEST_SAMPLE_INTERVAL);
                engine.pings().sample(guard.now());
            }
            return isShort;
        });
    }
}
