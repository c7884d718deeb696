package io.slic.internal.io;

import static java.util.Objects.requireNonNull;

import io.slic.internal.spi.Link;
import org.jspecify.annotations.Nullable;

/**
 * What one direction's steps have set off, kept until their thread has left the turn. A woken action may park for the
 * lock, and a virtual thread that parked with the turn might keep it for want of a carrier.
 */
final class DeferredWakeups {
    private final Driver driver;
    private final GuardedEngine guard;
    private final boolean keeps;
    private @Nullable Waiter due;

    /** Made beforehand, since memory may be what ran out. */
    private final Failed failed = new Failed();

    /** A link that blocks has no turn, and its step may take for ever, so there nothing is kept. */
    DeferredWakeups(Driver driver, Link link) {
        this.keeps = link.channel().isPresent();
        this.driver = driver;
        this.guard = driver.guard;
    }

    /** Unlocks, and keeps those who are to be woken. */
    void unlock() {
        add(guard.unlockWithoutWaking());
    }

    /** Gives the link up, after so many nanoseconds in which it may end otherwise. Called once at most. */
    void fail(Throwable failure, int graceNanos) {
        failed.failure = failure;
        failed.graceNanos = graceNanos;
        add(failed);
    }

    /** Gives the chain for {@link GuardedEngine#wake}. */
    @Nullable
    Waiter take() {
        Waiter chain = due;
        if (chain != null) {
            due = null;
        }
        return chain;
    }

    private void add(@Nullable Waiter chain) {
        if (!keeps) {
            guard.wake(chain);
            return;
        }
        if (due == null) {
            due = chain;
            return;
        }
        Waiter last = due;
        while (last.next != null) {
            last = last.next;
        }
        last.next = chain;
    }

    private final class Failed extends Waiter {
        @Nullable
        Throwable failure;

        int graceNanos;

        @Override
        protected void wake() {
            Throwable cause = requireNonNull(failure);
            guard.when(guard.changed, guard.deadlineAfter(graceNanos), driver::isOver, () -> driver.onFailure(cause));
        }
    }
}
