package io.slic;

import java.util.concurrent.locks.LockSupport;

/** Cooperation with the scheduler of virtual threads, which never takes a carrier away by itself. */
final class Carrier {
    private static final long PAUSE_NANOS = 20_000;

    private Carrier() {}

    /** A yield lets only this carrier's own queue run. Parking also lets in threads that timers and sockets woke. */
    static void pause() {
        LockSupport.parkNanos(PAUSE_NANOS);
    }

    @SuppressWarnings("ThreadPriorityCheck") // On a virtual thread, a yield has a defined effect.
    static void yieldIfVirtual() {
        if (Thread.currentThread().isVirtual()) {
            Thread.yield();
        }
    }
}
