package io.slic.internal.protocol;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Bytes that receive windows may grow by. A connection's budget can draw on a parent that other connections share,
 * which is why this one class of the package is safe across threads.
 */
public final class Budget {
    private final long capacity;
    private final @Nullable Budget parent;
    private final AtomicLong used = new AtomicLong();
    private final AtomicInteger claimants = new AtomicInteger();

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

    /** Takes as much of the wanted amount as is left, and returns how much that was. */
    long take(long wanted) {
        long before = used.getAndUpdate(taken -> taken + Math.min(wanted, capacity - taken));
        long own = Math.min(wanted, capacity - before);
        if (parent == null) {
            return own;
        }
        long granted = parent.take(own);
        used.addAndGet(granted - own);
        return granted;
    }

    void give(long amount) {
        used.addAndGet(-amount);
        if (parent != null) {
            parent.give(amount);
        }
    }

    /** Counts windows that want growth, whether or not they got any. */
    void addClaimants(int change) {
        claimants.addAndGet(change);
        if (parent != null) {
            parent.addClaimants(change);
        }
    }

    /** The most that one window should hold now: anything while there is plenty, else an equal part. */
    long share() {
        boolean plenty = used.get() < capacity - capacity / 8;
        long own = plenty ? capacity : capacity / Math.max(1, claimants.get());
        return parent == null ? own : Math.min(own, parent.share());
    }
}
