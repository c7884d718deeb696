package io.slic.internal.spi;

import io.slic.internal.loop.Carriers;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/**
 * Where the handlers of one or more connections run.
 *
 * @param permits each running handler holds one
 * @param executor the application's, in place of a thread for each handler
 */
public record HandlerPlan(
        @Nullable Semaphore permits, @Nullable Executor executor, Carriers carriers) {
    /** A handler that finds no carrier inherits from the thread that calls this. */
    public HandlerPlan(@Nullable Semaphore permits, @Nullable Executor executor) {
        this(permits, executor, Carriers.inheriting());
    }
}
