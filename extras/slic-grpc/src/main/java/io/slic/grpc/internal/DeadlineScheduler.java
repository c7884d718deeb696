package io.slic.grpc.internal;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.slic.internal.loop.LoopExecutor;
import io.slic.internal.support.BlockingPool;
import java.time.Duration;
import java.util.concurrent.Delayed;
import java.util.concurrent.FutureTask;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/**
 * The library's timers in the form that gRPC's contexts ask for. They use just the one method, so this executor never
 * starts a thread. An expiry runs the application's listeners, so it leaves the thread that keeps time for a platform
 * thread, which works even when handlers fill every carrier.
 */
final class DeadlineScheduler extends ScheduledThreadPoolExecutor {
    static final ScheduledExecutorService SHARED = new DeadlineScheduler();

    private static final BlockingPool EXPIRIES = new BlockingPool("slic-grpc-deadline", 64);

    private DeadlineScheduler() {
        super(0);
    }

    @Override
    public ScheduledFuture<?> schedule(Runnable task, long delay, TimeUnit unit) {
        return new Expiry(task, Duration.ofNanos(Math.max(0, unit.toNanos(delay))));
    }

    private static final class Expiry extends FutureTask<Boolean> implements ScheduledFuture<Boolean> {
        private final LoopExecutor.Timer timer;

        Expiry(Runnable task, Duration delay) {
            super(task, true);
            timer = LoopExecutor.SHARED.schedule(delay, () -> EXPIRIES.execute(this));
        }

        @Override
        public boolean cancel(boolean mayInterrupt) {
            timer.cancel();
            return super.cancel(mayInterrupt);
        }

        @Override
        public long getDelay(TimeUnit unit) {
            return unit.convert(timer.due() - LoopExecutor.SHARED.now(), NANOSECONDS);
        }

        @Override
        public int compareTo(Delayed other) {
            return Long.compare(getDelay(NANOSECONDS), other.getDelay(NANOSECONDS));
        }
    }
}
