package io.slic.internal.driver;

/**
 * Decides what a {@link Pump} does between two polls. Each yield wakes an idle carrier, which may take the pump to the
 * core where the peer polls. Then neither hears from the other for a whole time slice, while another core stands idle.
 * So a pump yields no more than it must, and after a silence it pauses, to be woken on a core that is free.
 */
final class Pace {
    /** A woken thread may start another, as an accept loop does, and that one queues behind the pump. */
    private static final int YIELDS_AFTER_WORK = 3;

    private static final long NANOS_BETWEEN_YIELDS = 50_000;

    /** Well over what a pause takes, or each side's pause would bring on the other's. */
    private static final long LONGEST_SILENCE = 300_000;

    enum Next {
        POLL_AGAIN,
        YIELD,
        PAUSE
    }

    private int emptyPolls;
    private long lastYield;
    private long silentSince;

    Pace(long now) {
        lastYield = now;
        silentSince = now;
    }

    Next after(boolean worked, long now) {
        emptyPolls = worked ? 0 : emptyPolls + 1;
        // The time up to the first empty poll went to the threads that the work woke.
        if (emptyPolls <= 1) {
            silentSince = now;
        } else if (now - silentSince > LONGEST_SILENCE) {
            silentSince = now + LONGEST_SILENCE;
            return Next.PAUSE;
        }
        if (emptyPolls > YIELDS_AFTER_WORK && now - lastYield < NANOS_BETWEEN_YIELDS) {
            return Next.POLL_AGAIN;
        }
        lastYield = now;
        return Next.YIELD;
    }
}
