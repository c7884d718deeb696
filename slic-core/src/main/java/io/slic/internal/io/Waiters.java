package io.slic.internal.io;

import io.slic.internal.loop.TimerHeap;
import io.slic.internal.protocol.Engine;
import org.jspecify.annotations.Nullable;

/** One connection's waiters on their way out: those that have a deadline, and those to wake. Used under its lock. */
public final class Waiters {
    private final TimerHeap<Waiter> timed = new TimerHeap<>();
    private @Nullable Waiter firstDue;
    private @Nullable Waiter lastDue;
    private int dueCount;

    void add(Waiter waiter, WaitList list, long deadline) {
        if (deadline != Engine.NEVER) {
            timed.schedule(waiter, deadline);
        }
        list.add(waiter);
    }

    /** Returns whether it was still waiting. */
    public boolean withdraw(Waiter waiter) {
        WaitList list = waiter.list;
        if (list == null) {
            return false;
        }
        list.remove(waiter);
        timed.remove(waiter);
        return true;
    }

    /** Leaves only the threads on a list. */
    public void withdrawActions(WaitList list) {
        for (Waiter waiter = list.first(); waiter != null; ) {
            Waiter next = waiter.next;
            if (!(waiter instanceof ParkedThread)) {
                withdraw(waiter);
            }
            waiter = next;
        }
    }

    /** Ends a wait. The waiter is woken after the lock, which it will want at once. */
    public void end(Waiter waiter) {
        if (withdraw(waiter)) {
            makeDue(waiter);
        }
    }

    public void afterUnlocking(Runnable action) {
        makeDue(Waiter.running(action));
    }

    private void makeDue(Waiter waiter) {
        if (lastDue == null) {
            firstDue = waiter;
        } else {
            lastDue.next = waiter;
        }
        lastDue = waiter;
        dueCount++;
    }

    void endFirst(WaitList list) {
        Waiter first = list.first();
        if (first != null) {
            end(first);
        }
    }

    public void endAll(@Nullable WaitList list) {
        while (list != null && list.first() != null) {
            endFirst(list);
        }
    }

    void endOverdue(long now) {
        for (Waiter waiter = timed.pollDue(now); waiter != null; waiter = timed.pollDue(now)) {
            end(waiter);
        }
    }

    long earliestDeadline() {
        return timed.earliest();
    }

    int dueCount() {
        return dueCount;
    }

    /** Takes the chain of ended waits, for {@link #wake}. */
    @Nullable
    Waiter takeDue() {
        Waiter first = firstDue;
        if (first != null) {
            firstDue = null;
            lastDue = null;
            dueCount = 0;
        }
        return first;
    }

    /** Called without the lock. One that fails, as for lack of memory, keeps no other from waking. */
    static @Nullable Throwable wake(@Nullable Waiter chain) {
        Throwable failure = null;
        for (Waiter waiter = chain; waiter != null; ) {
            Waiter next = waiter.next;
            waiter.next = null;
            try {
                waiter.wake();
            } catch (RuntimeException | Error thrown) {
                failure = thrown;
            }
            waiter = next;
        }
        return failure;
    }
}
