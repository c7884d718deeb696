package io.slic.grpc.internal;

import static java.util.Objects.requireNonNull;

import io.slic.internal.loop.Carriers;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Runs one call's work in steps, one at a time, and holds no thread between them. Whoever makes one has the turn, and
 * must {@link #run} or {@link #pause} it. Any thread may wake it, and that does not block.
 */
final class Stepper implements Runnable {
    private static final int PAUSED = 0;
    private static final int RUNNING = 1;
    private static final int WOKEN = 2;

    private final AtomicInteger state = new AtomicInteger(RUNNING);
    private final BooleanSupplier step;
    private final @Nullable Executor executor;

    /** Made by the thread that pauses, so that the next inherits from it and not from the one that wakes. */
    private Carriers.@Nullable Job next;

    /** The step goes as far as it can, and returns whether the work is over. The executor must not block. */
    Stepper(BooleanSupplier step, @Nullable Executor executor) {
        this.step = step;
        this.executor = executor;
    }

    void wake() {
        if (state.getAndUpdate(seen -> seen == PAUSED ? RUNNING : WOKEN) == PAUSED) {
            resume();
        }
    }

    /** Does a part that does not block on this thread, unless a step is running, which is then taken again. */
    void runHere(Runnable part) {
        if (!state.compareAndSet(PAUSED, RUNNING)) {
            wake();
            return;
        }
        try {
            part.run();
        } finally {
            pause();
        }
    }

    void pause() {
        if (!tryToPause()) {
            resume();
        }
    }

    @Override
    public void run() {
        do {
            state.set(RUNNING);
            if (step.getAsBoolean()) {
                return;
            }
        } while (state.get() == WOKEN || !tryToPause());
    }

    private boolean tryToPause() {
        if (executor == null && next == null) {
            next = Carriers.SHARED.prepare(GrpcRuntime.VIRTUAL, "slic-grpc", this);
        }
        return state.compareAndSet(RUNNING, PAUSED);
    }

    private void resume() {
        if (executor != null) {
            executor.execute(this);
            return;
        }
        Carriers.Job job = requireNonNull(next);
        next = null;
        job.start();
    }
}
