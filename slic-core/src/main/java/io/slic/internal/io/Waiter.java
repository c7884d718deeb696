package io.slic.internal.io;

import io.slic.internal.loop.TimerHeap;
import org.jspecify.annotations.Nullable;

/** One wait for a change in a connection, by a thread or by an action. Its links belong to the connection's lock. */
public abstract class Waiter extends TimerHeap.Entry {
    @Nullable
    WaitList list;

    @Nullable
    Waiter previous;

    @Nullable
    Waiter next;

    /** Runs once the lock is free again, on whichever thread made the change, and so must not block. */
    protected abstract void wake();

    /** A wait with no thread. */
    public static Waiter running(Runnable action) {
        return new Waiter() {
            @Override
            protected void wake() {
                action.run();
            }
        };
    }
}
