package io.slic.internal.protocol;

import java.util.ArrayList;

/** Looks now and then at the outputs whose credit has grown, so that idle ones give it back to the peer's budget. */
final class SpareCredit {
    static final long INTERVAL = 1_000_000_000;

    private final Wakeups wakeups;
    private final ArrayList<SendSide> watched = new ArrayList<>();
    private long nextLook = Engine.NEVER;

    SpareCredit(Wakeups wakeups) {
        this.wakeups = wakeups;
    }

    void watch(SendSide output, long now) {
        watched.add(output);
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
            watched.removeIf(output -> !output.returnSpareCredit());
            watched.trimToSize();
            nextLook = watched.isEmpty() ? Engine.NEVER : now + INTERVAL;
        }
    }
}
