package io.slic.internal.io;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One spell of polling a busy connection. It ends when the {@link IoPolicy} says so, or when the selector sees it stand
 * still. A {@link CarrierPump} runs it, unless the application has made a thread for that.
 */
final class Pump implements Runnable {
    private static final int MOST_PUMPS =
            IoPolicy.mostPumps(Runtime.getRuntime().availableProcessors());
    private static final AtomicInteger PUMPS = new AtomicInteger();
    private static volatile long lastOtherTraffic = System.nanoTime() - IoPolicy.STALL;

    interface Work {
        /** Returns whether to go on. */
        boolean pumpOnce(long now);

        void onPumpEnded();
    }

    private final Work work;
    private final LongSupplier clock;

    private volatile long lastPoll;
    private volatile boolean over;

    private Pump(Work work, LongSupplier clock) {
        this.work = work;
        this.clock = clock;
        this.lastPoll = clock.getAsLong();
    }

    /** Null if the process has as many pumps as cores. Any other must be run. */
    static @Nullable Pump tryCreate(Work work, LongSupplier clock) {
        var pump = new Pump(work, clock);
        return PUMPS.getAndUpdate(count -> Math.min(count + 1, MOST_PUMPS)) < MOST_PUMPS ? pump : null;
    }

    /** The selector has read bytes, which it does only for connections that have no pump. */
    static void onOtherTraffic(long now) {
        if (PUMPS.get() > 0) {
            lastOtherTraffic = now;
        }
    }

    boolean wantsStandby(int carriers) {
        return !over && IoPolicy.wantsStandby(carriers, PUMPS.get(), lastOtherTraffic, lastPoll);
    }

    long lastPoll() {
        return lastPoll;
    }

    boolean isOver() {
        return over;
    }

    void dismiss() {
        over = true;
    }

    /** Returns whether to go on. After a no, the caller must {@link #end} it. */
    boolean pollOnce() {
        long now = clock.getAsLong();
        lastPoll = now;
        return !over && work.pumpOnce(now);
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
