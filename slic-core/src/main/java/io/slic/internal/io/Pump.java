package io.slic.internal.io;

import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * One spell of polling a busy connection. The threads that a virtual pump wakes run on its own carrier when it yields,
 * so a call wakes no core. The spell ends when the {@link IoPolicy} says so, or when the selector sees it stand still.
 */
final class Pump implements Runnable {
    /** How often the selector looks whether a pump still gets to run. */
    static final long CHECK_INTERVAL = 10_000_000;

    /** With one core, polling would only keep the awaited work from being done. */
    private static final int CORES = Runtime.getRuntime().availableProcessors();

    private static final AtomicInteger PERMITS = new AtomicInteger(CORES > 1 ? CORES : 0);

    interface Work {
        IoPolicy.Next pumpOnce();

        void onPumpEnded();
    }

    private final Work work;
    private volatile long lastSeen = System.nanoTime();
    private volatile boolean over;

    private Pump(Work work) {
        this.work = work;
    }

    /** Null if the process has as many pumps as cores. Any other must be run. */
    static @Nullable Pump tryCreate(Work work) {
        var pump = new Pump(work);
        return PERMITS.getAndUpdate(left -> Math.max(0, left - 1)) > 0 ? pump : null;
    }

    boolean isOver() {
        return over;
    }

    /** Whether it lacks a carrier or a core, so that the selector must take the connection back. */
    boolean standsStill() {
        return System.nanoTime() - lastSeen >= CHECK_INTERVAL;
    }

    void dismiss() {
        over = true;
    }

    @Override
    public void run() {
        try {
            var yields = new CarrierYield();
            while (!over) {
                switch (work.pumpOnce()) {
                    case POLL_AGAIN -> Thread.onSpinWait();
                    case YIELD -> {
                        long now = System.nanoTime();
                        lastSeen = now;
                        yields.giveWay(now);
                    }
                    case PAUSE -> yields.pause(System.nanoTime());
                    case STOP -> dismiss();
                }
            }
        } finally {
            over = true;
            PERMITS.incrementAndGet();
            work.onPumpEnded();
        }
    }
}
