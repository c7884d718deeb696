package io.slic.internal.io;

import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * One spell of polling a busy connection. It ends when the {@link IoPolicy} says so, or when the selector sees it stand
 * still. A {@link CarrierPump} runs it, unless the application has made a thread for that.
 */
final class Pump implements Runnable {
    /** How often the selector looks whether a pump still gets to run. */
    static final long CHECK_INTERVAL = 10_000_000;

    /** With one core, polling would only keep the awaited work from being done. */
    private static final int CORES = Runtime.getRuntime().availableProcessors();

    private static final int MOST_PUMPS = CORES > 1 ? CORES : 0;
    private static final AtomicInteger PUMPS = new AtomicInteger();
    private static volatile long lastOtherTraffic = System.nanoTime() - CHECK_INTERVAL;

    interface Work {
        /** Returns whether to go on. */
        boolean pumpOnce();

        void onPumpEnded();
    }

    private final Work work;

    private volatile long lastPoll = System.nanoTime();
    private volatile boolean over;

    private Pump(Work work) {
        this.work = work;
    }

    /** Null if the process has as many pumps as cores. Any other must be run. */
    static @Nullable Pump tryCreate(Work work) {
        var pump = new Pump(work);
        return PUMPS.getAndUpdate(count -> Math.min(count + 1, MOST_PUMPS)) < MOST_PUMPS ? pump : null;
    }

    /** The selector has read bytes, which it does only for connections that have no pump. */
    static void onOtherTraffic(long now) {
        if (PUMPS.get() > 0) {
            lastOtherTraffic = now;
        }
    }

    /** Whether it still runs, and no other connection of the process is busy. */
    boolean isAlone() {
        return !over && PUMPS.get() == 1 && lastPoll - lastOtherTraffic > CHECK_INTERVAL;
    }

    long lastPoll() {
        return lastPoll;
    }

    boolean isOver() {
        return over;
    }

    /** Whether it lacks a carrier or a core, so that the selector must take the connection back. */
    boolean standsStill() {
        return System.nanoTime() - lastPoll >= CHECK_INTERVAL;
    }

    void dismiss() {
        over = true;
    }

    /** Returns whether to go on. After a no, the caller must {@link #end} it. */
    boolean pollOnce() {
        lastPoll = System.nanoTime();
        return !over && work.pumpOnce();
    }

    void end() {
        over = true;
        PUMPS.decrementAndGet();
        work.onPumpEnded();
    }

    /** Polls on this thread until the spell ends. */
    @Override
    public void run() {
        try {
            var yields = new CarrierYield();
            while (pollOnce()) {
                yields.giveWay(lastPoll);
            }
        } finally {
            end();
        }
    }
}
