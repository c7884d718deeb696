package io.slic.internal.driver;

import org.jspecify.annotations.Nullable;

/** One wait for a change in a connection, by a thread or by an action. Its links belong to the connection's lock. */
abstract class Waiter extends TimerHeap.Entry {
    @Nullable
    WaitList list;

    @Nullable
    Waiter previous;

    @Nullable
    Waiter next;

    /** Runs once the lock is free again, on whichever thread made the change, and so must not block. */
    abstract void wake();
}
