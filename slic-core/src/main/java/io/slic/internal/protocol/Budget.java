package io.slic.internal.protocol;

import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Bytes that receive windows may grow by. A connection's budget can draw on a parent that other connections share, and
 * a parent is the one thing in this package that is safe across threads.
 *
 * <p>A connection may hold half of what the others leave of the parent. Busy ones thus tend to equal parts, and one
 * whose peer sits on its credit always leaves as much as it took.
 */
public final class Budget {
    private final long capacity;
    private final @Nullable Budget parent;
    private final AtomicLong used = new AtomicLong();
    private int claimants;

    public Budget(long capacity, @Nullable Budget parent) {
        this.capacity = capacity;
        this.parent = parent;
    }

    public long capacity() {
        return capacity;
    }

    public long used() {
        return used.get();
    }

    /** Takes as much of the wanted amount as is allowed, and returns how much that was. */
    long take(long wanted) {
        if (parent == null) {
            long before = used.getAndUpdate(taken -> taken + Math.clamp(capacity - taken, 0, wanted));
            return Math.clamp(capacity - before, 0, wanted);
        }
        long granted = parent.take(Math.clamp(allowance() - used(), 0, wanted));
        used.addAndGet(granted);
        return granted;
    }

    /** Takes an amount that the peer has spent already. */
    void charge(long amount) {
        give(-amount);
    }

    void give(long amount) {
        used.addAndGet(-amount);
        if (parent != null) {
            parent.give(amount);
        }
    }

    /** Counts the connection's windows that want growth, whether or not they got any. */
    void addClaimants(int change) {
        claimants += change;
    }

    int claimants() {
        return claimants;
    }

    /** The most that one window should hold now: anything while there is plenty, else an equal part. */
    long share(long allowance) {
        boolean plenty = used() < allowance - allowance / 8;
        return plenty ? allowance : allowance / Math.max(1, claimants);
    }

    /** The most that the connection may hold in all. */
    long allowance() {
        return parent == null ? capacity : Math.min(capacity, (parent.capacity - parent.used() + used()) / 2);
    }
}
