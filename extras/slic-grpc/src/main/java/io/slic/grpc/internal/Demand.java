package io.slic.grpc.internal;

import java.util.concurrent.atomic.AtomicLong;

/** The messages that a listener has requested and not yet got. One thread at a time takes, and any may add. */
final class Demand {
    private final AtomicLong count = new AtomicLong();
    private volatile boolean awaited;

    /** Returns whether the taker must be woken. */
    boolean add(int messages) {
        if (messages < 0) {
            throw new IllegalArgumentException("the number of messages must not be negative: " + messages);
        }
        count.accumulateAndGet(messages, (had, more) -> Math.min(had + more, Long.MAX_VALUE / 2));
        return awaited;
    }

    boolean tryToTake() {
        if (count.get() == 0) {
            awaited = true;
            if (count.get() == 0) {
                return false;
            }
        }
        if (awaited) {
            awaited = false;
        }
        count.decrementAndGet();
        return true;
    }
}
