package io.slic.tcp.internal.threads;

import io.slic.internal.driver.SharedThreads;
import io.slic.internal.support.Deadline;
import java.io.IOException;
import java.nio.channels.SelectableChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * One platform thread for all that waits to connect and for all timers. It starts on demand and ends when it has had
 * nothing to wait for. State that only its tasks touch needs no lock, which matters: a platform thread that queued for
 * a lock behind a virtual thread would wait for a carrier too. A task must not block.
 */
public final class EventLoop implements Executor {
    public static final EventLoop SHARED = new EventLoop();

    /** Spares a run of connects the cost of a thread each. */
    private static final Duration LINGER = Duration.ofMillis(100);

    private static final long NANOS_PER_MILLI = 1_000_000;

    private final long origin = System.nanoTime();
    private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
    private final ConcurrentNavigableMap<Timer, Runnable> timers = new ConcurrentSkipListMap<>();
    private final AtomicLong timerCount = new AtomicLong();
    private final AtomicBoolean running = new AtomicBoolean();
    private volatile @Nullable Thread thread;

    /** Opened by the first channel, so that timers and tasks need no file descriptor. */
    private volatile @Nullable Selector selector;

    private EventLoop() {}

    /** A task that is yet to run. Any thread may cancel it, but only the loop's can be sure that it will not run. */
    public record Timer(long due, long number) implements Comparable<Timer> {
        public void cancel() {
            if (SHARED.timers.remove(this) != null && SHARED.timers.isEmpty()) {
                SHARED.wake();
            }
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
        startOrWake();
    }

    public Timer schedule(Duration delay, Runnable task) {
        var timer = new Timer(now() + Deadline.after(delay).nanosLeft(), timerCount.incrementAndGet());
        timers.put(timer, task);
        startOrWake();
        return timer;
    }

    /** Runs the task whenever the channel is ready, until the key is cancelled. Only the loop's tasks may call it. */
    public SelectionKey watch(SelectableChannel channel, int operations, Runnable task) throws IOException {
        Selector open = selector;
        if (open == null) {
            open = Selector.open();
            selector = open;
        }
        return channel.register(open, operations, task);
    }

    private void startOrWake() {
        if (!running.compareAndSet(false, true)) {
            wake();
            return;
        }
        try {
            SharedThreads.platform("slic-net", this::run).start();
        } catch (RuntimeException | Error noThread) {
            running.set(false);
            throw noThread;
        }
    }

    private void wake() {
        Thread runner = thread;
        if (Thread.currentThread().equals(runner)) {
            return;
        }
        Selector open = selector;
        if (open != null) {
            open.wakeup();
        } else {
            LockSupport.unpark(runner);
        }
    }

    private void run() {
        do {
            thread = Thread.currentThread();
            try {
                runUntilIdle();
            } finally {
                thread = null;
                running.set(false);
            }
        } while (hasWork() && running.compareAndSet(false, true));
    }

    private void runUntilIdle() {
        long lastBusy = now();
        while (true) {
            try {
                Selector open = selector;
                if (hasWork() || (open != null && !open.keys().isEmpty())) {
                    runWhatIsDue();
                    lastBusy = now();
                } else if (now() - lastBusy >= LINGER.toNanos()) {
                    selector = null;
                    if (open != null) {
                        open.close();
                    }
                    return;
                }
                await();
            } catch (IOException | RuntimeException | Error failure) {
                Quietly.warn("a task of the thread that connects and keeps time failed", failure);
                // With no memory left, even the waiting fails.
                LockSupport.parkNanos(NANOS_PER_MILLI);
            }
        }
    }

    private boolean hasWork() {
        return !tasks.isEmpty() || !timers.isEmpty();
    }

    private void runWhatIsDue() {
        for (Runnable task = tasks.poll(); task != null; task = tasks.poll()) {
            task.run();
        }
        long now = now();
        for (var first = timers.firstEntry();
                first != null && first.getKey().due() <= now;
                first = timers.firstEntry()) {
            if (timers.remove(first.getKey()) != null) {
                first.getValue().run();
            }
        }
    }

    private void await() throws IOException {
        // An application server may interrupt every thread that it finds, and the flag would end each wait at once.
        var unused = Thread.interrupted();
        var first = timers.firstEntry();
        long nanos = !tasks.isEmpty()
                ? 0
                : first == null ? LINGER.toNanos() : first.getKey().due() - now();
        Selector open = selector;
        if (open == null) {
            LockSupport.parkNanos(nanos);
        } else if (nanos <= 0) {
            open.selectNow(EventLoop::onReady);
        } else {
            open.select(EventLoop::onReady, Math.ceilDiv(nanos, NANOS_PER_MILLI));
        }
    }

    private static void onReady(SelectionKey key) {
        if (key.isValid()) {
            ((Runnable) key.attachment()).run();
        }
    }
}
