package io.slic.internal.driver;

import io.slic.internal.protocol.Engine;

/**
 * Decides when a batch waits for a lone writer's next piece, so that several share a system call. That pays only for a
 * writer whom nothing but those calls holds up. Used under the lock.
 */
final class Cork {
    /** How long a batch waits for a writer that does not come back. */
    static final long LONGEST_HOLD = 1_000_000;

    /** Each byte earns one and each nanosecond costs one, so only a gigabyte a second gets this far. */
    static final long LEAD_NEEDED = 16 << 20;

    private long lead;
    private long lastPiece;
    private int room;
    private long deadline = Engine.NEVER;

    /** Notes a piece, and returns whether another is likely to follow at once. A hold that ran out ends the run. */
    boolean expectsMoreAfter(int bytes, long now) {
        long gap = now - lastPiece;
        lastPiece = now;
        lead = gap >= LONGEST_HOLD ? 0 : Math.clamp(lead + bytes - gap, 0, 2 * LEAD_NEEDED);
        return lead >= LEAD_NEEDED;
    }

    /** The batch waits, and can take this much more data. */
    void hold(int roomLeft, long now) {
        if (!isHolding()) {
            deadline = now + LONGEST_HOLD;
        }
        room = roomLeft;
    }

    void release() {
        // A store for every small batch would pass this object from core to core.
        if (isHolding()) {
            room = 0;
            deadline = Engine.NEVER;
        }
    }

    boolean isHolding() {
        return room > 0;
    }

    /** How much of a write the next batch can take. */
    int room() {
        return isHolding() ? room : Outbound.LARGEST_LOAN;
    }

    long deadline() {
        return deadline;
    }

    /** Returns true once for a batch that has waited long enough. */
    boolean expire(long now) {
        boolean due = now >= deadline;
        if (due) {
            deadline = Engine.NEVER;
        }
        return due;
    }
}
