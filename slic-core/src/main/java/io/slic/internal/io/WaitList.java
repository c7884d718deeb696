package io.slic.internal.io;

import org.jspecify.annotations.Nullable;

/** Those who wait for one thing, in the order in which they came. Used under the connection's lock. */
public final class WaitList {
    private @Nullable Waiter first;
    private @Nullable Waiter last;

    @Nullable
    Waiter first() {
        return first;
    }

    void add(Waiter waiter) {
        waiter.list = this;
        waiter.previous = last;
        waiter.next = null;
        if (last == null) {
            first = waiter;
        } else {
            last.next = waiter;
        }
        last = waiter;
    }

    void remove(Waiter waiter) {
        if (waiter.previous == null) {
            first = waiter.next;
        } else {
            waiter.previous.next = waiter.next;
        }
        if (waiter.next == null) {
            last = waiter.previous;
        } else {
            waiter.next.previous = waiter.previous;
        }
        waiter.list = null;
        waiter.previous = null;
        waiter.next = null;
    }
}
