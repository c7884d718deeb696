package io.slic.grpc.internal;

import java.util.concurrent.Executor;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** The module's threads and its log. No thread outlives its use by more than a second. */
final class Background {
    static final System.Logger LOG = System.getLogger("io.slic.grpc");

    /** Gives each task a virtual thread. */
    static final Executor THREADS = task -> Thread.ofVirtual().name("slic-grpc").start(task);

    /** Cancels the contexts of served calls at their deadlines, even when services fill every carrier. */
    static final ScheduledExecutorService TIMER = newTimer();

    private Background() {}

    private static ScheduledExecutorService newTimer() {
        var timer = new ScheduledThreadPoolExecutor(
                1, Thread.ofPlatform().daemon().name("slic-grpc-timer").factory());
        timer.setRemoveOnCancelPolicy(true);
        timer.setKeepAliveTime(1, TimeUnit.SECONDS);
        timer.allowCoreThreadTimeOut(true);
        return timer;
    }
}
