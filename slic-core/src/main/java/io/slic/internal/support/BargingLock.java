package io.slic.internal.support;

import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import java.util.concurrent.atomic.AtomicReferenceFieldUpdater;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * A lock for short sections that never block. It has no queue: unlocking wakes every waiter. The JDK's locks wake only
 * the first, and if that is a virtual thread with no carrier, the platform threads behind it wait too.
 */
public final class BargingLock {
    /** Parking and waking cost more than any section takes, unless its holder has lost its core. */
    private static final int SPINS = Runtime.getRuntime().availableProcessors() > 1 ? 400 : 1;

    private static final AtomicIntegerFieldUpdater<BargingLock> HELD =
            AtomicIntegerFieldUpdater.newUpdater(BargingLock.class, "held");
    private static final AtomicReferenceFieldUpdater<BargingLock, @Nullable Parked> PARKED =
            AtomicReferenceFieldUpdater.newUpdater(BargingLock.class, Parked.class, "parked");

    private record Parked(Thread thread, @Nullable Parked next) {}

    private final int spins;
    private volatile int held;
    private volatile @Nullable Parked parked;

    public BargingLock() {
        this(SPINS);
    }

    public BargingLock(int spins) {
        this.spins = spins;
    }

    /** Not reentrant, and deaf to interrupts. */
    public void lock() {
        if (!HELD.compareAndSet(this, 0, 1)) {
            lockSlowly();
        }
    }

    /** Spins for a moment, and never parks. */
    public boolean tryLock() {
        for (int i = 0; i < spins; i++) {
            if (held == 0 && HELD.compareAndSet(this, 0, 1)) {
                return true;
            }
            Thread.onSpinWait();
        }
        return false;
    }

    public void unlock() {
        assert held == 1 : "the lock is not held";
        held = 0;
        if (parked != null) {
            for (Parked each = PARKED.getAndSet(this, null); each != null; each = each.next()) {
                LockSupport.unpark(each.thread());
            }
        }
    }

    private void lockSlowly() {
        boolean interrupted = false;
        while (!tryLock()) {
            // Whoever holds the lock after we are listed will see the list when it unlocks.
            if (tryToList() && held == 1) {
                LockSupport.park(this);
                interrupted |= Thread.interrupted();
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    private boolean tryToList() {
        try {
            Parked others = parked;
            return PARKED.compareAndSet(this, others, new Parked(Thread.currentThread(), others));
        } catch (OutOfMemoryError spinInstead) {
            return false;
        }
    }
}
