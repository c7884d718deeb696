package io.slic.internal.io;

import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the second of two carriers asleep for as long as a pump on the first keeps coming round.
 *
 * <p>The scheduler wakes an idle carrier for every thread that becomes ready. With two cores there is seldom one to spare
 * for it, so it displaces the pump or the peer, takes a few threads with it, and loses its core while it has them. A
 * carrier that sleeps inside a task counts as busy, and is left alone. It goes back to work when a whole nap passes with
 * no poll, which is when the threads on the first carrier have enough to do for two, or when another connection is busy.
 */
final class StandbyCarrier {
    private static final AtomicBoolean POSTED = new AtomicBoolean();
    private static volatile @Nullable Thread sleeper;

    private StandbyCarrier() {}

    /** A carrier that has work of its own is not woken anyway, and is left to that work. */
    static void postBeside(Pump pump, ForkJoinPool pool) {
        if (!POSTED.get()
                && pump.wantsStandby(pool.getParallelism())
                && pool.getActiveThreadCount() == 1
                && POSTED.compareAndSet(false, true)) {
            try {
                // Should the pump's own carrier take this, the other has been woken and takes the pump.
                var unused = pool.externalSubmit(ForkJoinTask.adapt(() -> standBy(pump, pool.getParallelism())));
            } catch (RuntimeException | Error failure) {
                POSTED.set(false);
                throw failure;
            }
        }
    }

    /** Ends the nap early, so that a pump that has ended leaves both carriers to the application. */
    static void wake() {
        LockSupport.unpark(sleeper);
    }

    /** What the other carrier has not taken from this one's queue after a nap must not wait for longer. */
    static void standBy(Pump pump, int carriers) {
        sleeper = Thread.currentThread();
        long seen;
        do {
            seen = pump.lastPoll();
            LockSupport.parkNanos(IoPolicy.NAP);
        } while (pump.lastPoll() != seen && pump.wantsStandby(carriers) && ForkJoinTask.getQueuedTaskCount() == 0);
        sleeper = null;
        POSTED.set(false);
    }
}
