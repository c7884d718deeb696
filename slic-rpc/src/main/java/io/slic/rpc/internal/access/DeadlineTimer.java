package io.slic.rpc.internal.access;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/**
 * Keeps the deadlines of served calls, on a platform thread so that it works when handlers fill every carrier. The
 * thread outlives its use by at most a second.
 *
 * <p>The executor wakes its thread whenever a task becomes the earliest. Nearly every deadline is cancelled within
 * moments, so at light load that would be each one. A placeholder that is never cancelled keeps the first place instead.
 */
public final class DeadlineTimer extends ScheduledThreadPoolExecutor {
    private static final long LINGER_NANOS = MILLISECONDS.toNanos(500);

    public static final ScheduledExecutorService SHARED = new DeadlineTimer();

    /** A race adds a second placeholder, which does no harm. */
    private volatile boolean hasPlaceholder;

    DeadlineTimer() {
        super(1, Thread.ofPlatform().daemon().name("slic-rpc-timer").factory());
        setRemoveOnCancelPolicy(true);
        setKeepAliveTime(LINGER_NANOS, NANOSECONDS);
        allowCoreThreadTimeOut(true);
    }

    @Override
    public ScheduledFuture<?> schedule(Runnable task, long delay, TimeUnit unit) {
        if (!hasPlaceholder) {
            hasPlaceholder = true;
            Runnable placeholder = () -> hasPlaceholder = false;
            var unused = super.schedule(placeholder, Math.min(unit.toNanos(delay), LINGER_NANOS), NANOSECONDS);
        }
        return super.schedule(task, delay, unit);
    }
}
