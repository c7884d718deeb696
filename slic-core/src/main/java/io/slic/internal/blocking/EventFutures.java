package io.slic.internal.blocking;

import io.slic.internal.support.BargingLock;
import io.slic.internal.support.SharedThreads;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The futures of one event, in constant memory however often they are asked for. A caller cannot change what another
 * gets: each has a future of its own, until so many are pending that the rest share one which ignores such changes.
 * Any thread may call.
 */
public final class EventFutures<T> {
    static final int MAX_OWN = 256;

    private final boolean needsNoCarrier;
    private final BargingLock lock = new BargingLock();
    private final List<CompletableFuture<T>> pending = new ArrayList<>(0);
    private @Nullable Shared shared;
    private @Nullable T value;
    private int askedSincePruning;

    private EventFutures(boolean needsNoCarrier) {
        this.needsNoCarrier = needsNoCarrier;
    }

    public static <T> EventFutures<T> onAVirtualThread() {
        return new EventFutures<>(false);
    }

    /** For a rare event, of which a caller must hear even when every carrier is taken. */
    public static <T> EventFutures<T> onAPlatformThread() {
        return new EventFutures<>(true);
    }

    public CompletableFuture<T> ask() {
        return ask(false);
    }

    /** Does not block. Callbacks are the application's, so each future is completed on a new thread. */
    public void tell(T outcome) {
        List<CompletableFuture<T>> own;
        Shared common;
        lock.lock();
        try {
            value = outcome;
            own = List.copyOf(pending);
            common = shared;
            pending.clear();
        } finally {
            lock.unlock();
        }
        for (CompletableFuture<T> future : own) {
            if (!future.isDone()) {
                start(() -> future.complete(outcome));
            }
        }
        if (common != null) {
            start(() -> common.settle(outcome));
        }
    }

    private void start(Runnable completion) {
        if (needsNoCarrier) {
            SharedThreads.startPlatformIfPossible("slic-notification", completion);
        } else {
            SharedThreads.virtual("slic-notification", completion).start();
        }
    }

    private CompletableFuture<T> ask(boolean mustBeOwn) {
        lock.lock();
        try {
            if (value != null) {
                return CompletableFuture.completedFuture(value);
            }
            if (++askedSincePruning > pending.size() / 2) {
                askedSincePruning = 0;
                pending.removeIf(CompletableFuture::isDone);
            }
            if (pending.size() < MAX_OWN || mustBeOwn) {
                pending.add(new CompletableFuture<>());
                return pending.getLast();
            }
            if (shared == null) {
                shared = new Shared();
            }
            return shared;
        } finally {
            lock.unlock();
        }
    }

    /** A caller that wants a future to end early gets one of its own, which is forgotten once it has. */
    private final class Shared extends CompletableFuture<T> {
        void settle(T outcome) {
            super.complete(outcome);
        }

        @Override
        public boolean complete(T ignored) {
            return false;
        }

        @Override
        public boolean completeExceptionally(Throwable ignored) {
            return false;
        }

        @Override
        public boolean cancel(boolean mayInterrupt) {
            return false;
        }

        @Override
        public void obtrudeValue(T ignored) {}

        @Override
        public void obtrudeException(Throwable ignored) {}

        @Override
        public CompletableFuture<T> completeAsync(Supplier<? extends T> supplier, Executor executor) {
            return ask(true).completeAsync(supplier, executor);
        }

        @Override
        public CompletableFuture<T> orTimeout(long timeout, TimeUnit unit) {
            return ask(true).orTimeout(timeout, unit);
        }

        @Override
        public CompletableFuture<T> completeOnTimeout(T fallback, long timeout, TimeUnit unit) {
            return ask(true).completeOnTimeout(fallback, timeout, unit);
        }
    }
}
