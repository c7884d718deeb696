package io.slic.grpc.internal;

import io.grpc.Deadline;
import java.io.InterruptedIOException;
import java.net.SocketTimeoutException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Where one thread waits for what others change. It costs nothing until then, and pins no carrier. */
final class Waiter {
    private volatile @Nullable Thread waiting;

    /** The condition must read volatile or locked state, and whoever changes that must then call {@link #wake}. */
    void await(BooleanSupplier condition, @Nullable Deadline deadline) throws InterruptedIOException {
        if (condition.getAsBoolean()) {
            return;
        }
        waiting = Thread.currentThread();
        try {
            while (!condition.getAsBoolean()) {
                if (Thread.currentThread().isInterrupted()) {
                    throw new InterruptedIOException("the thread was interrupted");
                } else if (deadline == null) {
                    LockSupport.park(this);
                } else if (deadline.isExpired()) {
                    throw new SocketTimeoutException("the deadline has passed");
                } else {
                    LockSupport.parkNanos(this, deadline.timeRemaining(TimeUnit.NANOSECONDS));
                }
            }
        } finally {
            waiting = null;
        }
    }

    void wake() {
        LockSupport.unpark(waiting);
    }
}
