package io.slic.internal.support;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.FutureTask;
import java.util.concurrent.Semaphore;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Runs one kind of work that blocks or computes, on a bounded number of platform threads, since the application's
 * virtual threads may pin every carrier while they wait for it. Further work waits in order. All kinds share their idle
 * threads, which end soon after the last job. Any thread may add work, and that does not block.
 */
public final class BlockingPool implements Executor {
    private static final int IDLE_MILLIS = 50;
    private static final Executor THREADS = new ThreadPoolExecutor(
            0,
            Integer.MAX_VALUE,
            IDLE_MILLIS,
            MILLISECONDS,
            new SynchronousQueue<>(),
            job -> SharedThreads.platform("slic-worker", job));

    private final String threadName;
    private final Semaphore freeThreads;
    private final Queue<Runnable> waiting = new ConcurrentLinkedQueue<>();
    private final AtomicInteger waitingCount = new AtomicInteger();

    public BlockingPool(String threadName, int mostThreads) {
        this.threadName = threadName;
        this.freeThreads = new Semaphore(mostThreads);
    }

    /** How many jobs have not begun. */
    public int backlog() {
        return waitingCount.get();
    }

    public boolean isFull() {
        return freeThreads.availablePermits() == 0;
    }

    /** Throws {@link OutOfMemoryError} if no thread can be started, and the job will then not run. */
    @Override
    public void execute(Runnable job) {
        waiting.add(job);
        waitingCount.incrementAndGet();
        if (freeThreads.tryAcquire()) {
            try {
                THREADS.execute(this::work);
            } catch (RuntimeException | Error noThread) {
                freeThreads.release();
                if (waiting.remove(job)) {
                    waitingCount.decrementAndGet();
                    throw noThread;
                }
            }
        }
    }

    /** Cancelling the future interrupts the work. It never throws: a thread that cannot start fails the future. */
    public <T> CompletableFuture<T> submit(Callable<T> work) {
        var result = new CompletableFuture<T>();
        var task = new FutureTask<>(() -> {
            try {
                return result.complete(work.call());
            } catch (Throwable failure) {
                return result.completeExceptionally(failure);
            }
        });
        try {
            var unused = result.whenComplete((value, failure) -> {
                if (result.isCancelled()) {
                    task.cancel(true);
                }
            });
            execute(task);
        } catch (OutOfMemoryError noThread) {
            result.completeExceptionally(noThread);
        }
        return result;
    }

    private void work() {
        Thread self = Thread.currentThread();
        ClassLoader own = self.getContextClassLoader();
        self.setName(threadName);
        do {
            for (Runnable job; (job = waiting.poll()) != null; ) {
                waitingCount.decrementAndGet();
                try {
                    job.run();
                } catch (RuntimeException | Error failure) {
                    Quietly.warn("a worker's job failed", failure);
                }
                // No job leaves anything of its own to the next.
                self.setContextClassLoader(own);
                Thread.interrupted();
            }
            freeThreads.release();
        } while (!waiting.isEmpty() && freeThreads.tryAcquire());
    }
}
