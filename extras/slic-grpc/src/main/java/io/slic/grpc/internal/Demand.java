package io.slic.grpc.internal;

import io.grpc.Deadline;
import java.io.InterruptedIOException;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** The messages that a listener has requested and not yet got. One thread takes, and any may add or stop. */
final class Demand {
    private final AtomicLong count = new AtomicLong();
    private final Waiter taker = new Waiter();
    private volatile boolean stopped;

    void add(int messages) {
        if (messages < 0) {
            throw new IllegalArgumentException("the number of messages must not be negative: " + messages);
        }
        count.accumulateAndGet(messages, (had, more) -> Math.min(had + more, Long.MAX_VALUE / 2));
        taker.wake();
    }

    boolean isPositive() {
        return count.get() > 0;
    }

    /** Blocks until a message is wanted. Returns false if none ever will be. */
    boolean take(@Nullable Deadline deadline) throws InterruptedIOException {
        if (!isPositive()) {
            taker.await(() -> stopped || isPositive(), deadline);
        }
        count.decrementAndGet();
        return !stopped;
    }

    void stop() {
        stopped = true;
        taker.wake();
    }
}
