package io.slic.grpc.internal;

import io.grpc.Context;
import java.util.ArrayDeque;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Runs the callbacks of one call's listener in order, one at a time, and in the call's context. */
final class Callbacks {
    private final Context context;
    private final ClassLoader loader = Thread.currentThread().getContextClassLoader();
    private volatile @Nullable Executor executor;
    private final Consumer<Throwable> onThrow;
    private @Nullable Queue<Runnable> queue;
    private boolean running;
    private @Nullable Thread thread;

    /** With no executor, callbacks run on threads of ours. */
    Callbacks(Context context, @Nullable Executor executor, Consumer<Throwable> onThrow) {
        this.context = context;
        this.executor = executor;
        this.onThrow = onThrow;
    }

    /** For the callbacks that follow the one that is running. */
    void switchTo(Executor next) {
        executor = next;
    }

    /** Uses this thread if there is no executor, unless another is running callbacks and can take this one too. */
    void run(Runnable callback) {
        if (executor != null) {
            post(callback);
        } else {
            runHere(callback);
        }
    }

    /** For a thread that is the executor's. */
    void runHere(Runnable callback) {
        if (takeTurn(callback)) {
            drain(callback);
        }
    }

    /** Interrupts the callback that is running, if one is. */
    synchronized void interrupt() {
        if (thread != null) {
            thread.interrupt();
        }
    }

    /** Does not use this thread, unless the executor does. */
    void post(Runnable callback) {
        if (takeTurn(callback)) {
            handOver(callback);
        }
    }

    private void handOver(Runnable callback) {
        Executor chosen = executor;
        try {
            if (chosen != null) {
                chosen.execute(() -> drain(callback));
                return;
            }
        } catch (RejectedExecutionException rejected) {
            // The listener must still hear that its call has ended.
            onThrow.accept(rejected);
        }
        GrpcRuntime.THREADS.execute(() -> {
            Thread.currentThread().setContextClassLoader(loader);
            drain(callback);
        });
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
        thread = running ? thread : null;
        return next;
    }

    private void drain(Runnable first) {
        synchronized (this) {
            thread = Thread.currentThread();
        }
        Executor current = executor;
        Context previous = context.attach();
        try {
            for (Runnable callback = first; callback != null; callback = next()) {
                if (!Objects.equals(current, executor)) {
                    handOver(callback);
                    return;
                }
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
