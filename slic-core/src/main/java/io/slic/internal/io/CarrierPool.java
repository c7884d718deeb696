package io.slic.internal.io;

import io.slic.internal.support.SharedThreads;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/** The pool that schedules virtual threads. Only a virtual thread may use this class, since it must find a carrier. */
final class CarrierPool {
    /** Null where the runtime has another scheduler. */
    static final @Nullable ForkJoinPool POOL = find();

    private CarrierPool() {}

    /** Whether threads that a platform thread has started or woken are waiting for a carrier. */
    static boolean hasReadyThreads() {
        return POOL != null && POOL.hasQueuedSubmissions();
    }

    /** Queues the task behind those threads, or drops it if memory is short. */
    static void tryToQueue(Runnable task) {
        try {
            if (POOL != null) {
                var unused = POOL.externalSubmit(ForkJoinTask.adapt(task));
            }
        } catch (RejectedExecutionException | OutOfMemoryError queueCannotGrow) {
            // No caller can count on a carrier being free, so each has another way.
        }
    }

    /** The JDK does not name its scheduler, but its carriers are ordinary threads. */
    private static @Nullable ForkJoinPool find() {
        ThreadGroup root = SharedThreads.rootGroup();
        var threads = new Thread[2 * root.activeCount()];
        root.enumerate(threads);
        for (Thread thread : threads) {
            if (thread instanceof ForkJoinWorkerThread worker
                    && worker.getClass().getName().equals("jdk.internal.misc.CarrierThread")) {
                return worker.getPool();
            }
        }
        return null;
    }
}
