package io.slic.internal.io;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;

/** The thread that an application's factory made for a socket. It runs the connection's pumps, and parks between them. */
final class PumpThread {
    private final Thread thread;
    private final Queue<Runnable> jobs = new ConcurrentLinkedQueue<>();
    private volatile boolean stopped;

    PumpThread(Function<Runnable, Thread> factory) {
        this.thread = factory.apply(this::run);
    }

    void start() {
        thread.start();
    }

    /** Called by the selector, as {@link #stop} is, so that no job comes after that. */
    void execute(Runnable job) {
        jobs.add(job);
        LockSupport.unpark(thread);
    }

    void stop() {
        stopped = true;
        LockSupport.unpark(thread);
    }

    private void run() {
        while (!stopped || !jobs.isEmpty()) {
            Runnable job = jobs.poll();
            if (job != null) {
                job.run();
            } else {
                LockSupport.park(this);
                Thread.interrupted();
            }
        }
    }
}
