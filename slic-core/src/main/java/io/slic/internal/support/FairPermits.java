package io.slic.internal.support;

import java.util.concurrent.Semaphore;

/** Permits for handlers, of which a connection leaves some to the others: one for every eight that it holds. */
public final class FairPermits extends Semaphore {
    private static final long serialVersionUID = 1;
    private static final int HELD_FOR_EACH_LEFT = 8;

    public FairPermits(int count) {
        super(count, true);
    }

    public boolean allowsMoreThan(int held) {
        return availablePermits() >= held / HELD_FOR_EACH_LEFT;
    }
}
