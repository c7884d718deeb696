package io.slic.internal.loop;

import static java.util.Objects.requireNonNull;

import io.slic.internal.support.SharedThreads;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Starts jobs on virtual threads, and on platform threads those that no carrier takes promptly. The JDK never takes a
 * carrier from a virtual thread that computes or is pinned, so a few such would otherwise stop everything. Any thread
 * may start a job, and that does not block.
 */
public final class Carriers implements Executor {
    /** For jobs that inherit nothing. */
    public static final Carriers SHARED = new Carriers(job -> SharedThreads.platform("slic-spare", job));

    /** The platform threads of the whole process. Further jobs wait for one of those, or for a carrier. */
    static final int MOST_SPARE_THREADS = 256;

    /** A job is moved at the second look that finds it waiting. */
    private static final Duration LOOK_INTERVAL = Duration.ofMillis(25);

    private static final ThreadFactory INHERITING =
            job -> Thread.ofPlatform().daemon().group(SharedThreads.rootGroup()).unstarted(job);
    private static final Semaphore SPARE_THREADS = new Semaphore(MOST_SPARE_THREADS);
    private static final Queue<Job> STARTED = new ConcurrentLinkedQueue<>();
    private static final AtomicBoolean LOOKING = new AtomicBoolean();

    /** Belongs to the loop. */
    private static final List<Job> SEEN_WAITING = new ArrayList<>();

    private final Queue<Job> overdue = new ConcurrentLinkedQueue<>();

    /** Each platform thread makes the next before it runs a job, and so passes on what the first inherited. */
    private final AtomicReference<@Nullable Thread> nextSpare = new AtomicReference<>();

    private Carriers(ThreadFactory firstSpare) {
        nextSpare.set(firstSpare.newThread(this::runOnSpare));
    }

    /** Its platform threads have the inheritable thread-locals of the thread that calls this. */
    public static Carriers inheriting() {
        return new Carriers(INHERITING);
    }

    /** Makes the job's virtual thread now, so that it inherits from this one whichever thread starts it. */
    public Job prepare(ThreadFactory virtual, String name, Runnable work) {
        return new Job(virtual, name, work);
    }

    @Override
    public void execute(Runnable work) {
        prepare(job -> SharedThreads.virtual("", job), "slic-task", work).start();
    }

    private static void lookSoon() {
        if (!LOOKING.get() && LOOKING.compareAndSet(false, true)) {
            try {
                LoopExecutor.SHARED.schedule(LOOK_INTERVAL, Carriers::look);
            } catch (OutOfMemoryError nextJobTriesAgain) {
                LOOKING.set(false);
            }
        }
    }

    private static void look() {
        LOOKING.set(false);
        SEEN_WAITING.removeIf(Job::isTaken);
        SEEN_WAITING.forEach(Job::moveToSpare);
        for (Job job; (job = STARTED.poll()) != null; ) {
            if (!job.isTaken()) {
                SEEN_WAITING.add(job);
            }
        }
        if (!SEEN_WAITING.isEmpty()) {
            lookSoon();
        }
    }

    private void startSpare() {
        if (overdue.isEmpty() || !SPARE_THREADS.tryAcquire()) {
            return;
        }
        Thread spare = nextSpare.getAndSet(null);
        try {
            if (spare != null) {
                spare.start();
                return;
            }
        } catch (OutOfMemoryError noThread) {
            nextSpare.set(INHERITING.newThread(this::runOnSpare));
        }
        SPARE_THREADS.release();
    }

    private void runOnSpare() {
        try {
            Job job = overdue.poll();
            while (job != null && job.isTaken()) {
                job = overdue.poll();
            }
            nextSpare.set(INHERITING.newThread(this::runOnSpare));
            startSpare();
            if (job != null) {
                job.runInPlaceOfItsThread();
            }
        } finally {
            SPARE_THREADS.release();
            startSpare();
        }
    }

    /** Work that runs once, on whichever of its two threads comes first. */
    public final class Job {
        private final AtomicReference<@Nullable Runnable> work;
        private volatile @Nullable Thread virtual;
        private boolean moved;

        private Job(ThreadFactory threads, String name, Runnable work) {
            this.work = new AtomicReference<>(work);
            Thread thread = requireNonNull(threads.newThread(this::run));
            thread.setName(name);
            this.virtual = thread;
        }

        /** May be called once. */
        public void start() {
            requireNonNull(virtual).start();
            if (!isTaken()) {
                STARTED.add(this);
                lookSoon();
            }
        }

        private boolean isTaken() {
            return work.get() == null;
        }

        private void moveToSpare() {
            if (!moved) {
                moved = true;
                overdue.add(this);
            }
            startSpare();
        }

        private void runInPlaceOfItsThread() {
            Thread own = virtual;
            if (own != null) {
                Thread.currentThread().setName(own.getName());
                Thread.currentThread().setContextClassLoader(own.getContextClassLoader());
                run();
            }
        }

        private void run() {
            Runnable taken = work.getAndSet(null);
            if (taken != null) {
                virtual = null;
                taken.run();
            }
        }
    }
}
