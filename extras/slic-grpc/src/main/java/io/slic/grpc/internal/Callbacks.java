package io.slic.grpc.internal;

import io.grpc.Context;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Runs the callbacks of one call's listener in order, one at a time, and in the call's context. */
final class Callbacks {
    private final Context context;
    private final Executor executor;
    private final Consumer<Throwable> onThrow;
    private @Nullable Queue<Runnable> queue;
    private boolean running;

    Callbacks(Context context, Executor executor, Consumer<Throwable> onThrow) {
        this.context = context;
        this.executor = executor;
        this.onThrow = onThrow;
    }

    /** Uses this thread, unless another is running callbacks and can take this one too. */
    void run(Runnable callback) {
        if (takeTurn(callback)) {
            drain(callback);
        }
    }

    /** Uses the executor. */
    void post(Runnable callback) {
        if (takeTurn(callback)) {
            try {
                executor.execute(() -> drain(callback));
            } catch (RejectedExecutionException rejected) {
                // The listener must still hear that its call has ended.
                onThrow.accept(rejected);
                GrpcRuntime.THREADS.execute(() -> drain(callback));
            }
        }
    }

    private synchronized boolean takeTurn(Runnable callback) {
        if (!running) {
            running = true;
            return true;
        }
        if (queue == null) {
            queue = new ArrayDeque<>();
        }
        queue.add(callback);
        return false;
    }

    private synchronized @Nullable Runnable next() {
        Runnable next = queue == null ? null : queue.poll();
        running = next != null;
        return next;
    }

    private void drain(Runnable first) {
        Context previous = context.attach();
        try {
            for (Runnable callback = first; callback != null; callback = next()) {
                try {
                    callback.run();
                } catch (Throwable thrown) {
                    onThrow.accept(thrown);
                }
            }
        } finally {
            context.detach(previous);
        }
    }
}
