package io.slic.internal.loop;

import io.slic.internal.support.Deadline;
import io.slic.internal.support.Quietly;
import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Runs tasks and timers on the first selector thread. State that only they touch needs no lock, which matters: a platform
 * thread that queued for a lock behind a virtual thread would wait for a carrier too. Any thread may add a task, which
 * must neither block nor run the application's code.
 */
public final class LoopExecutor implements Executor {
    public static final LoopExecutor SHARED = new LoopExecutor();

    /** Spares a run of connects the cost of a thread each, and lets a quick call's timer wake nothing. */
    private static final long LINGER = 100_000_000;

    /** So many run before the thread turns to its sockets again. */
    private static final int TASKS_IN_A_TURN = 256;

    private final long origin = System.nanoTime();
    private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
    private final ConcurrentNavigableMap<Timer, Runnable> timers = new ConcurrentSkipListMap<>();
    private final AtomicLong timerCount = new AtomicLong();
    private final AtomicReference<@Nullable Runner> runner = new AtomicReference<>();

    /** When the runner will look at the timers by itself. */
    private volatile long nextLook = Long.MAX_VALUE;

    private LoopExecutor() {}

    /** A task that is yet to run. Any thread may cancel it, but only the loop's can be sure that it will not run. */
    public record Timer(long due, long number) implements Comparable<Timer> {
        /** Returns whether it was still to run. */
        public boolean cancel() {
            return SHARED.cancel(this);
        }

        @Override
        public int compareTo(Timer other) {
            return due == other.due ? Long.compare(number, other.number) : Long.compare(due, other.due);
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
        var timer = new Timer(now() + Deadline.after(delay).nanosLeft(), timerCount.incrementAndGet());
        timers.put(timer, task);
        if (timer.due < nextLook) {
            summon();
        }
        return timer;
    }

    private boolean cancel(Timer timer) {
        boolean removed = timers.remove(timer) != null;
        // The thread should not outlive its work by long.
        if (removed && timers.isEmpty() && nextLook - now() > LINGER) {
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

    private boolean hasWork() {
        return !tasks.isEmpty() || !timers.isEmpty();
    }

    private @Nullable Runnable nextDue() {
        Runnable task = tasks.poll();
        while (task == null) {
            var first = timers.firstEntry();
            if (first == null || first.getKey().due > now()) {
                return null;
            }
            task = timers.remove(first.getKey());
        }
        return task;
    }

    /** Lives from the first task until there has been none for a while. */
    private final class Runner extends SelectorTask {
        private long lastBusy = now();

        @Override
        protected void run(boolean readable) {
            nextLook = Long.MAX_VALUE;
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
            var first = timers.firstEntry();
            if (first == null && now - lastBusy >= LINGER) {
                runner.set(null);
                if (!hasWork() || !runner.compareAndSet(null, this)) {
                    retire();
                    return;
                }
                summon();
                return;
            }
            lastBusy = first == null ? lastBusy : now;
            long due = first == null ? now + LINGER : first.getKey().due;
            nextLook = due;
            runAfter(due - now);
        }

        @Override
        protected void onFailure(Throwable failure) {
            Quietly.warn("a task that connects or keeps time failed", failure);
        }

        @Override
        protected void onRetired() {}
    }
}
