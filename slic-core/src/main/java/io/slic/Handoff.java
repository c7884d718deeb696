package io.slic;

import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * A read that waits with its buffer on offer. The connection's reader fills the buffer, so the read returns without
 * taking the lock again. Woken by a condition instead, a batch of replies would queue up for the lock one by one.
 */
final class Handoff {
    private static final int WAITING = -1;

    private final Thread thread = Thread.currentThread();
    private final SlicInputStream input;

    /** Dropped after use, since {@link BriefWaits} keeps a handoff a little longer. */
    private @Nullable ByteBuffer target;

    /** Written under the lock. */
    private volatile int count = WAITING;

    Handoff(SlicInputStream input, ByteBuffer target) {
        this.input = input;
        this.target = target;
    }

    /** Blocks, without the lock, until it is filled, cancelled or interrupted. */
    void await() {
        while (count == WAITING && !thread.isInterrupted()) {
            LockSupport.park(input);
        }
    }

    /** How many bytes were handed over so far. None is final only once the offer is withdrawn. */
    int count() {
        return Math.max(0, count);
    }

    /** Called under the lock, and followed by {@link #wake}. */
    void fill(long now) {
        ByteBuffer buffer = requireNonNull(target);
        target = null;
        int start = buffer.position();
        try {
            input.take(buffer, now);
        } finally {
            // Bytes that left the stream must reach the read even if memory ran out afterwards.
            count = buffer.position() - start;
        }
    }

    void wake() {
        LockSupport.unpark(thread);
    }

    /** Sends the read back to look for itself. Called under the lock. */
    void cancel() {
        if (count == WAITING) {
            count = 0;
            wake();
        }
    }
}
