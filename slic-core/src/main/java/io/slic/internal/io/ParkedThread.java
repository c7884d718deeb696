package io.slic.internal.io;

import java.util.concurrent.locks.LockSupport;

/** A thread's wait. It sets no timer of its own, which would cost as much as a quick call. */
final class ParkedThread extends Waiter {
    private final Thread thread = Thread.currentThread();
    private volatile boolean woken;

    /** Blocks, without the lock, until it is woken or interrupted. */
    void park(Object blocker) {
        while (!woken && !thread.isInterrupted()) {
            LockSupport.park(blocker);
        }
    }

    @Override
    protected void wake() {
        woken = true;
        LockSupport.unpark(thread);
    }
}
