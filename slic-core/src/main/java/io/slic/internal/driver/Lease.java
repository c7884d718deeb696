package io.slic.internal.driver;

/**
 * Decides when a socket is left to the application's readers. In a bulk transfer a reader comes straight back for more,
 * and does best to fetch it itself, on the core that will copy it. Meanwhile the selector reads only now and then.
 */
final class Lease {
    /** How long other streams may have to wait when the readers stop coming back. */
    static final long CHECK_INTERVAL = 2_000_000;

    /** What readers may poll at first. Each byte earns a nanosecond more, so only a gigabyte a second keeps it up. */
    private static final long ADVANCE = 1_000_000;

    private static final long MOST_SAVED = 4_000_000;

    /** With one core, polling would only keep the sender from its work. */
    private static final boolean POSSIBLE = Runtime.getRuntime().availableProcessors() > 1;

    private static final int SHORTEST_RUN = 16;
    private static final int LONGEST_RUN = 1024;
    private static final int COST_OF_MESSAGES = 4;

    private volatile boolean granted;
    private volatile boolean used;

    // Readers that race here spoil only an estimate.
    private volatile long allowance;
    private volatile boolean paidOff;

    // The selector's own.
    private int run;
    private int runNeeded = SHORTEST_RUN;
    private long nextCheck;

    boolean isGranted() {
        return granted;
    }

    /** How long a reader may poll. */
    long allowance() {
        return allowance;
    }

    void onUsed() {
        if (!used) {
            used = true;
        }
    }

    void onFetched(long bytes, long nanosPolled) {
        long left = Math.min(allowance - nanosPolled + bytes, MOST_SAVED);
        allowance = left;
        if (left > 2 * ADVANCE && !paidOff) {
            paidOff = true;
        }
        onUsed();
    }

    /** By a reader, which must then summon the selector, or by the selector. */
    void giveBack() {
        granted = false;
    }

    /** Whether the selector should read in spite of the lease, for the sake of other streams. */
    boolean isCheckDue(long now) {
        return granted && now >= nextCheck;
    }

    /** Asked by the selector after each step. Returns whether the readers have the socket from here on. */
    boolean update(Arrival arrival, long now) {
        if (arrival == Arrival.MESSAGES) {
            run = Math.max(0, run - COST_OF_MESSAGES);
            giveBack();
        } else if (isCheckDue(now)) {
            granted = used;
            used = false;
            nextCheck = now + CHECK_INTERVAL;
        } else if (arrival == Arrival.BULK && POSSIBLE && !granted && ++run >= (paidOff ? SHORTEST_RUN : runNeeded)) {
            grant(now);
        }
        return granted;
    }

    private void grant(long now) {
        runNeeded = paidOff ? SHORTEST_RUN : Math.min(runNeeded + runNeeded / 2, LONGEST_RUN);
        run = 0;
        paidOff = false;
        allowance = ADVANCE;
        used = false;
        nextCheck = now + CHECK_INTERVAL;
        granted = true;
    }
}
