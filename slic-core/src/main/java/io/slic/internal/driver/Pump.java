package io.slic.internal.driver;

import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * One spell of polling a busy connection. The threads that a virtual pump wakes run on its own carrier when it yields,
 * so a call wakes no core. The spell ends when polling has cost more than it saved, or when the selector sees it stand still.
 */
final class Pump implements Runnable {
    /** How often the selector looks whether a pump still gets to run. */
    static final long CHECK_INTERVAL = 10_000_000;

    /** What a spared wake-up saves: about the processor time of being woken through the selector and a carrier. */
    private static final long NANOS_EARNED = 120_000;

    /** What a pump may spend on polls that find nothing, before it has earned anything. */
    private static final long ADVANCE = 2_000_000;

    /** The most that it can save up. That rides out a time slice in which the peer has lost its core. */
    private static final long MOST_SAVED = 8_000_000;

    /** With one core, polling would only keep the awaited work from being done. */
    private static final int CORES = Runtime.getRuntime().availableProcessors();

    private static final AtomicInteger PERMITS = new AtomicInteger(CORES > 1 ? CORES : 0);

    enum Outcome {
        NOTHING,
        /** Bytes came, but of a kind that needs no pump. */
        NOTHING_THAT_PAYS,
        OTHER_WORK,
        SPARED_A_WAKE_UP
    }

    interface Work {
        Outcome pumpOnce();

        /** About how many streams the latest arrival concerned. */
        int streamsServed();

        void onPumpEnded();
    }

    private final Work work;
    private volatile long lastSeen = System.nanoTime();
    private volatile boolean paidOff;
    private volatile boolean over;

    private Pump(Work work) {
        this.work = work;
    }

    /** Null if the process has as many pumps as cores. Any other must be run. */
    static @Nullable Pump tryCreate(Work work) {
        var pump = new Pump(work);
        return PERMITS.getAndUpdate(left -> Math.max(0, left - 1)) > 0 ? pump : null;
    }

    void startOn(String threadName) {
        SharedThreads.virtual(threadName, this).start();
    }

    /** Asked by the selector, which takes the connection back if not. */
    boolean isRunning() {
        if (System.nanoTime() - lastSeen >= CHECK_INTERVAL) {
            dismiss();
        }
        return !over;
    }

    void dismiss() {
        over = true;
    }

    boolean hasPaidOff() {
        return paidOff;
    }

    @Override
    public void run() {
        try {
            poll();
        } finally {
            over = true;
            PERMITS.incrementAndGet();
            work.onPumpEnded();
        }
    }

    private void poll() {
        var courtesy = new Courtesy();
        long idleSince = System.nanoTime();
        var pace = new Pace(idleSince);
        long left = ADVANCE;
        while (!over) {
            Outcome outcome = work.pumpOnce();
            long now = System.nanoTime();
            boolean wasted = outcome == Outcome.NOTHING || outcome == Outcome.NOTHING_THAT_PAYS;
            if (wasted) {
                left -= now - idleSince;
            } else if (outcome == Outcome.SPARED_A_WAKE_UP) {
                left = Math.min(left + NANOS_EARNED + work.streamsServed() * Polling.NANOS_PER_STREAM, MOST_SAVED);
            }
            if (left <= 0) {
                return;
            }
            if (left > 2 * ADVANCE && !paidOff) {
                paidOff = true;
            }
            lastSeen = now;
            switch (pace.after(outcome != Outcome.NOTHING, now)) {
                case POLL_AGAIN -> Thread.onSpinWait();
                case YIELD -> courtesy.giveWay();
                case PAUSE -> courtesy.pause();
            }
            // After work the time goes to the threads that it woke, and is no waste.
            idleSince = wasted ? now : System.nanoTime();
        }
    }
}
