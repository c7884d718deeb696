package io.slic.internal.io;

import io.slic.internal.support.Quietly;
import io.slic.internal.support.SharedThreads;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.RecursiveAction;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Runs a {@link Pump} as a task of the pool that schedules virtual threads. It polls until a thread is ready to run, and
 * then queues up behind it on the same carrier, so a call wakes no core.
 *
 * <p>A virtual thread could do that much. Only a plain task can also offer its core to the operating system between
 * polls, and so keep nothing from a compiler, a collector or a peer on the same core.
 */
@SuppressWarnings("serial") // It never leaves the pool.
final class CarrierPump extends RecursiveAction {
    /** Threads that others keep starting or waking must not keep the pump from its turn. */
    private static final int MOST_TAKEN_IN = 256;

    private final Pump pump;

    private CarrierPump(Pump pump) {
        this.pump = pump;
    }

    /** Does not block. Where the runtime has no such pool, the pump stays on the virtual thread that looked for it. */
    static void start(String name, Pump pump) {
        endUnless(pump, () -> {
            SharedThreads.virtual(name, () -> startIn(CarrierPool.POOL, pump)).start();
            return true;
        });
    }

    static void startIn(@Nullable ForkJoinPool pool, Pump pump) {
        if (pool == null) {
            pump.run();
        } else {
            endUnless(pump, () -> {
                pool.execute(new CarrierPump(pump));
                return true;
            });
        }
    }

    @Override
    protected void compute() {
        endUnless(pump, this::pollUntilOthersWait);
    }

    /** Returns whether the pump goes on in another task. */
    @SuppressWarnings("ThreadPriorityCheck") // Nothing depends on the yield but the speed of others.
    private boolean pollUntilOthersWait() {
        while (pump.pollOnce()) {
            StandbyCarrier.postBeside(pump, getPool());
            takeInReadyThreads();
            if (getQueuedTaskCount() > 0) {
                var unused = new CarrierPump(pump).fork();
                return true;
            }
            Thread.yield();
        }
        return false;
    }

    /**
     * A carrier looks beyond its own queue only when that runs out, which the pump never lets it. New threads, and those
     * that a platform thread woke, are in shared queues. Others may be stuck behind a thread that computes.
     */
    private static void takeInReadyThreads() {
        int taken = 0;
        while (taken < MOST_TAKEN_IN && takeIn(pollSubmission())) {
            taken++;
        }
        if (getQueuedTaskCount() == 0) {
            takeIn(pollTask());
        }
    }

    /** Returns whether there was a task. */
    private static boolean takeIn(@Nullable ForkJoinTask<?> task) {
        if (task == null) {
            return false;
        }
        try {
            var unused = task.fork();
        } catch (RejectedExecutionException | OutOfMemoryError queueCannotGrow) {
            task.quietlyInvoke();
        }
        return true;
    }

    /** Ends the pump unless the step returns true, which says that it has been handed on. */
    private static void endUnless(Pump pump, BooleanSupplier goesOn) {
        boolean handedOn = false;
        try {
            handedOn = goesOn.getAsBoolean();
        } catch (RuntimeException | Error failure) {
            Quietly.warn("polling failed, and the selector takes over", failure);
        } finally {
            if (!handedOn) {
                pump.end();
                StandbyCarrier.wake();
            }
        }
    }
}
