package io.slic.internal.protocol;

import java.util.ArrayList;

/** Looks now and then at credit that costs the peer memory, so that what lies idle goes back. */
final class SpareCredit {
    static final long INTERVAL = 1_000_000_000;

    private static final int IDLE_RATIO = 16;

    /** An output, or the connection. */
    interface Holder {
        /** Returns whether to look again. */
        boolean returnSpareCredit();
    }

    private final Wakeups wakeups;
    private final ArrayList<Holder> watched = new ArrayList<>();
    private long nextLook = Engine.NEVER;

    SpareCredit(Wakeups wakeups) {
        this.wakeups = wakeups;
    }

    static boolean isIdle(long spentSinceLastLook, long credit) {
        return spentSinceLastLook < credit / IDLE_RATIO;
    }

    void watch(Holder holder, long now) {
        watched.add(holder);
        if (nextLook == Engine.NEVER) {
            nextLook = now + INTERVAL;
            wakeups.deadlineMoved();
        }
    }

    long deadline() {
        return nextLook;
    }

    void tick(long now) {
        if (now >= nextLook) {
            watched.removeIf(holder -> !holder.returnSpareCredit());
            watched.trimToSize();
            nextLook = watched.isEmpty() ? Engine.NEVER : now + INTERVAL;
        }
    }
}
