package io.slic.internal.loop;

import static java.util.Objects.requireNonNull;

import io.slic.internal.support.DeferredLogger;
import io.slic.internal.support.Quietly;
import io.slic.internal.support.SharedThreads;
import io.slic.internal.support.Waiting;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A platform thread with a selector and timers. It needs no carrier, runs no application code and outlives any Error. */
final class SelectorLoop implements Runnable {
    private static final long MILLI = 1_000_000;

    /** The monotonic clock may stand still while the machine sleeps, so only a look at the wall clock tells of that. */
    private static final long LONGEST_SLEEP_MILLIS = 2_000;

    private static final long ABSENCE_MILLIS = 4_000;

    /** Lets the collector, or whoever holds the memory, get on before the next attempt. */
    private static final long PAUSE_AFTER_ERROR = MILLI;

    private final int index;
    private final Thread thread;
    private final long origin = System.nanoTime();
    private final AtomicReference<@Nullable SelectorTask> summoned = new AtomicReference<>();
    private final AtomicBoolean sleeping = new AtomicBoolean();
    private final TimerHeap<SelectorTask> timers = new TimerHeap<>();
    private final Queue<SelectorTask> retiring = new ArrayDeque<>();
    private final Consumer<SelectionKey> onReady = this::onReady;

    /** Opened by the first channel, so that tasks and timers need no file descriptor. */
    private volatile @Nullable Selector selector;

    private long lastWallClock = System.currentTimeMillis();
    private boolean over;

    /** How many tasks have registered a channel and not retired. */
    int watching;

    private SelectorLoop(int index) {
        this.index = index;
        this.thread = SharedThreads.platform(Waiting.SELECTOR_PREFIX + index, this);
    }

    static SelectorLoop start(int index) {
        var loop = new SelectorLoop(index);
        loop.thread.start();
        return loop;
    }

    boolean isCurrentThread() {
        return thread.equals(Thread.currentThread());
    }

    Selector selector() throws IOException {
        Selector open = selector;
        if (open == null) {
            open = Selector.open();
            selector = open;
        }
        return open;
    }

    /** Any thread may call this. It allocates nothing. */
    void enqueue(SelectorTask task) {
        SelectorTask others;
        do {
            others = summoned.get();
            task.nextInLine = others;
        } while (!summoned.compareAndSet(others, task));
        if (sleeping.get() && sleeping.compareAndSet(true, false)) {
            Selector open = selector;
            if (open != null) {
                open.wakeup();
            } else {
                LockSupport.unpark(thread);
            }
        }
    }

    void schedule(SelectorTask task, long nanos) {
        long now = now();
        // A time that is past already waits for the next round, so that no task can keep the others from their turn.
        timers.schedule(task, now + Math.clamp(nanos, 1, Long.MAX_VALUE - now));
    }

    void retire(SelectorTask task) {
        retiring.add(task);
        task.retired = true;
        timers.remove(task);
    }

    @Override
    public void run() {
        boolean failing = false;
        while (!over) {
            try {
                runSummoned();
                runTimers();
                int deregistered = retiring.size();
                select();
                noticeAbsence();
                noticeClosedChannels();
                for (int i = 0; i < deregistered; i++) {
                    finishFirst();
                }
                failing = false;
            } catch (IOException | RuntimeException | Error failure) {
                if (!failing) {
                    Quietly.warn("a selector's loop failed, and goes on", failure);
                }
                failing = true;
                LockSupport.parkNanos(PAUSE_AFTER_ERROR);
            }
        }
        Selector open = selector;
        if (open != null) {
            Quietly.close(open);
        }
    }

    private long now() {
        return System.nanoTime() - origin;
    }

    private void runSummoned() {
        SelectorTask oldestFirst = null;
        for (SelectorTask task = summoned.getAndSet(null); task != null; ) {
            SelectorTask earlier = task.nextInLine;
            task.nextInLine = oldestFirst;
            oldestFirst = task;
            task = earlier;
        }
        while (oldestFirst != null) {
            SelectorTask task = oldestFirst;
            oldestFirst = task.nextInLine;
            task.nextInLine = null;
            task.onDequeued();
            run(task, false);
        }
    }

    private void runTimers() {
        long now = now();
        for (SelectorTask task = timers.pollDue(now); task != null; task = timers.pollDue(now)) {
            run(task, false);
        }
    }

    private void select() throws IOException {
        // An interrupt, as a container sends to threads that it finds, would make every select return at once.
        Thread.interrupted();
        long nanos = Math.min(timers.earliest() - now(), LONGEST_SLEEP_MILLIS * MILLI);
        Selector open = selector;
        if (nanos > 0 && retiring.isEmpty() && summoned.get() == null) {
            sleeping.set(true);
            if (summoned.get() == null && open != null) {
                open.select(onReady, Math.ceilDiv(nanos, MILLI));
            } else if (summoned.get() == null) {
                LockSupport.parkNanos(nanos);
            }
            sleeping.set(false);
        } else if (open != null) {
            open.selectNow(onReady);
        }
    }

    private void onReady(SelectionKey key) {
        if (sleeping.get()) {
            sleeping.set(false);
        }
        run(
                (SelectorTask) requireNonNull(key.attachment()),
                !key.isValid() || (key.readyOps() & SelectionKey.OP_READ) != 0);
    }

    private void noticeAbsence() {
        long wallClock = System.currentTimeMillis();
        long gap = wallClock - lastWallClock;
        lastWallClock = wallClock;
        if (gap > LONGEST_SLEEP_MILLIS + ABSENCE_MILLIS) {
            timers.all().forEach(SelectorTask::onResumed);
        }
    }

    /** A selector says nothing of a channel that the application has closed behind our back, and only forgets it. */
    private void noticeClosedChannels() {
        Selector open = selector;
        if (open != null && open.keys().size() < watching) {
            timers.all().stream().filter(SelectorTask::hasLostChannel).forEach(SelectorTask::summon);
        }
    }

    /** Whoever waits for the end waits without limit, so when memory is short the task stays for another try. */
    private void finishFirst() {
        try {
            retiring.element().onRetired();
        } catch (RuntimeException failure) {
            DeferredLogger.LOG.log(Level.WARNING, () -> "a connection could not be wound up", failure);
        }
        retiring.remove();
        over = SelectorLoops.leave(index);
    }

    private static void run(SelectorTask task, boolean readable) {
        if (task.retired) {
            return;
        }
        try {
            task.run(readable);
        } catch (IOException | RuntimeException | Error failure) {
            task.summon();
            try {
                task.onFailure(failure);
            } catch (RuntimeException | Error again) {
                LockSupport.parkNanos(PAUSE_AFTER_ERROR);
            }
        }
    }
}
