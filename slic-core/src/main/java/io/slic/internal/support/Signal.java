package io.slic.internal.support;

import java.io.InterruptedIOException;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Where one thread waits for what others change. It costs nothing until then, and pins no carrier. */
public final class Signal {
    private volatile @Nullable Thread waiting;

    /**
     * Returns whether the condition held by the deadline. It must read volatile or locked state, and whoever changes
     * that must then call {@link #wake}.
     */
    public boolean await(BooleanSupplier condition, Deadline deadline, String awaited) throws InterruptedIOException {
        assert Waiting.isAllowed() : "a selector waits for " + awaited;
        waiting = Thread.currentThread();
        try {
            while (!condition.getAsBoolean()) {
                if (Thread.currentThread().isInterrupted()) {
                    throw Waiting.interrupted(awaited);
                } else if (deadline.isNever()) {
                    LockSupport.park(this);
                } else if (deadline.hasPassed()) {
                    return false;
                } else {
                    LockSupport.parkNanos(this, deadline.nanosLeft());
                }
            }
            return true;
        } finally {
            waiting = null;
        }
    }

    public void wake() {
        LockSupport.unpark(waiting);
    }
}
