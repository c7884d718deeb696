package io.slic.internal.loop;

import io.slic.internal.support.BargingLock;
import io.slic.internal.support.Deadline;
import io.slic.internal.support.Quietly;
import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Runs tasks and timers on the first selector thread. State that only they touch needs no lock, which matters: a
 * platform thread that queued for one of the JDK's locks behind a virtual thread would wait for a carrier too. Any thread may add a task,
 * which must neither block nor run the application's code.
 */
public final class LoopExecutor implements Executor {
    public static final LoopExecutor SHARED = new LoopExecutor();

    /** Spares a run of connects the cost of a thread each, and lets a quick call's timer wake nothing. */
    private static final long LINGER = 100_000_000;

    /** So many run before the thread turns to its sockets again. */
    private static final int TASKS_IN_A_TURN = 256;

    private final long origin = System.nanoTime();
    private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
    private final AtomicReference<@Nullable Runner> runner = new AtomicReference<>();

    /** Guards the two fields below. */
    private final BargingLock lock = new BargingLock();

    private final TimerHeap<Timer> timers = new TimerHeap<>();

    /** When the runner will look at the timers by itself. */
    private long nextLook = Long.MAX_VALUE;

    private LoopExecutor() {}

    /** A task that is yet to run. Any thread may cancel it, but only the loop's can be sure that it will not run. */
    public static final class Timer extends TimerHeap.Entry {
        private final long due;
        private @Nullable Runnable task;

        private Timer(long due, Runnable task) {
            this.due = due;
            this.task = task;
        }

        /** On the clock of {@link LoopExecutor#now}. */
        public long due() {
            return due;
        }

        /** Returns whether it was still to run. */
        public boolean cancel() {
            return SHARED.cancel(this);
        }
    }

    /** Nanoseconds on the clock of the timers. */
    public long now() {
        return System.nanoTime() - origin;
    }

    @Override
    public void execute(Runnable task) {
        tasks.add(task);
        summon();
    }

    public Timer schedule(Duration delay, Runnable task) {
        var timer = new Timer(Deadline.after(delay).nanosAfter(origin), task);
        boolean isSooner;
        lock.lock();
        try {
            timers.schedule(timer, timer.due);
            isSooner = timer.due < nextLook;
        } finally {
            lock.unlock();
        }
        if (isSooner) {
            summon();
        }
        return timer;
    }

    private boolean cancel(Timer timer) {
        boolean removed;
        boolean sleepsInVain;
        lock.lock();
        try {
            removed = timer.task != null;
            timer.task = null;
            timers.remove(timer);
            sleepsInVain = removed && timers.isEmpty() && nextLook - now() > LINGER;
        } finally {
            lock.unlock();
        }
        // The thread should not outlive its work by long.
        if (sleepsInVain) {
            summon();
        }
        return removed;
    }

    private void summon() {
        Runner current = runner.get();
        while (current == null) {
            var fresh = new Runner();
            current = runner.compareAndExchange(null, fresh);
            if (current == null) {
                try {
                    fresh.startBesideTheExecutor();
                    return;
                } catch (RuntimeException | Error noThread) {
                    runner.set(null);
                    throw noThread;
                }
            }
        }
        current.summon();
    }

    private @Nullable Runnable nextDue() {
        Runnable task = tasks.poll();
        if (task != null) {
            return task;
        }
        lock.lock();
        try {
            Timer first = timers.pollDue(now());
            if (first != null) {
                task = first.task;
                first.task = null;
            }
            return task;
        } finally {
            lock.unlock();
        }
    }

    /** Lives from the first task until there has been none for a while. */
    private final class Runner extends SelectorTask {
        private long lastBusy = now();

        @Override
        protected void run(boolean readable) {
            for (int i = 0; i < TASKS_IN_A_TURN; i++) {
                Runnable task = nextDue();
                if (task == null) {
                    sleepOrRetire();
                    return;
                }
                lastBusy = now();
                task.run();
            }
            summon();
        }

        private void sleepOrRetire() {
            long now = now();
            long due;
            boolean idle;
            lock.lock();
            try {
                lastBusy = timers.isEmpty() ? lastBusy : now;
                idle = now - lastBusy >= LINGER;
                due = timers.isEmpty() ? now + LINGER : timers.earliest();
                nextLook = idle ? Long.MAX_VALUE : due;
                if (idle) {
                    runner.set(null);
                }
            } finally {
                lock.unlock();
            }
            if (!idle) {
                runAfter(due - now);
            } else if (!tasks.isEmpty() && runner.compareAndSet(null, this)) {
                summon();
            } else {
                retire();
            }
        }

        @Override
        protected void onFailure(Throwable failure) {
            Quietly.warn("a task that connects or keeps time failed", failure);
        }

        @Override
        protected void onRetired() {}
    }
}
