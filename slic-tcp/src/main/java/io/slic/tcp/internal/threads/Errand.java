package io.slic.tcp.internal.threads;

import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;

/** Blocking work, such as looking a name up, on a daemon platform thread that ends with it. */
public final class Errand {
    private Errand() {}

    /** Cancelling the future interrupts the work. It never throws: a thread that cannot start fails the future. */
    public static <T> CompletableFuture<T> start(String name, Callable<T> work) {
        var result = new CompletableFuture<T>();
        try {
            Thread thread = Thread.ofPlatform().daemon().name(name).start(() -> {
                try {
                    result.complete(work.call());
                } catch (Throwable failure) {
                    result.completeExceptionally(failure);
                }
            });
            var unused = result.whenComplete((value, failure) -> {
                if (result.isCancelled()) {
                    thread.interrupt();
                }
            });
        } catch (OutOfMemoryError noThread) {
            result.completeExceptionally(noThread);
        }
        return result;
    }
}
