package io.slic.internal.io;

import java.util.concurrent.locks.LockSupport;

/** How one busy thread lets others run, since the scheduler of virtual threads never takes a carrier away by itself. */
final class CarrierYield {
    private static final long PAUSE_NANOS = 20_000;
    private static final long NANOS_BETWEEN_PAUSES = 100_000_000;

    private long lastPause = System.nanoTime();

    /** A yield lets only this carrier's own queue run. Parking now and then also lets in what other threads woke. */
    @SuppressWarnings("ThreadPriorityCheck") // On a virtual thread, a yield has a defined effect.
    void giveWay(long nanoTime) {
        if (nanoTime - lastPause < NANOS_BETWEEN_PAUSES) {
            Thread.yield();
        } else {
            LockSupport.parkNanos(PAUSE_NANOS);
            lastPause = nanoTime;
        }
    }
}
