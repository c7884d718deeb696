package io.slic.internal.driver;

import io.slic.internal.driver.Mover.Cargo;
import io.slic.internal.protocol.Ending;
import io.slic.internal.protocol.SendSide;
import io.slic.internal.protocol.Stream;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;

/** One write on one stream: how its bytes get into frames, and the waiting that this needs. */
final class Write {
    private static final long DRAIN_PATIENCE = 1_000_000;

    private enum Way {
        /** Through the stream's queue. */
        COPY,
        /** Straight from the source, on the writer's thread. */
        SEND_HERE,
        /** Straight from the source, in turn with other streams, while the writer waits. */
        LEND
    }

    private final GuardedEngine guard;
    private final BlockingStream owner;
    private final Stream stream;
    private final ByteBuffer source;
    private final long deadline;

    /** Holds for a short rest too, which would otherwise wake the selector and hold up the next write. */
    private final boolean isBulk;

    Write(GuardedEngine guard, BlockingStream owner, Stream stream, ByteBuffer source, long deadline) {
        this.guard = guard;
        this.owner = owner;
        this.stream = stream;
        this.source = source;
        this.deadline = deadline;
        this.isBulk = source.remaining() >= BulkTraffic.PIECE;
    }

    /** Called without the lock. Once it is over, nothing refers to the source. */
    void run() throws IOException {
        int start = source.position();
        SendSide side = stream.output();
        Events.Stall stall = null;
        try {
            do {
                guard.lock();
                try {
                    Way way = chooseWay();
                    while (!offer(way)) {
                        if (stall == null) {
                            stall = Events.beginStall(guard.name, side.isOutOfCredit() ? "credit" : "transport");
                        }
                        awaitRoom();
                    }
                } catch (InterruptedIOException cutOff) {
                    cutOff.bytesTransferred = source.position() - start;
                    side.onWriteCutShort(source.remaining());
                    throw cutOff;
                } finally {
                    guard.unlock();
                }
            } while (source.hasRemaining());
        } finally {
            Events.end(stall);
        }
    }

    private Way chooseWay() {
        if (!isBulk) {
            return Way.COPY;
        }
        if (guard.bulkWrites.note(
                stream, stream.urgency(), Thread.currentThread().threadId())) {
            return Way.SEND_HERE;
        }
        // A writer that outruns its link waits anyway. Memory off the heap may be confined to the writer's thread.
        boolean mayLend = owner.hasOutrunTheLink && source.hasArray() && guard.bulkWrites.isAmongEquals();
        return mayLend && guard.mover().isLinkKeepingUp() ? Way.LEND : Way.COPY;
    }

    /** Hands over what fits. Returns false if the rest must wait for room. */
    private boolean offer(Way way) throws IOException {
        if (way != Way.COPY) {
            // Once bulk data is queued, each later write would be copied behind it.
            letQueueDrain(way);
        }
        SendSide side = stream.output();
        if (side.failure() != null || side.finishRequested()) {
            throw guard.exceptionFor(side.failure() != null ? side.report() : Ending.OUTPUT_CLOSED);
        }
        if (mustHoldBack()) {
            return !source.hasRemaining();
        }
        int start = source.position();
        if (way != Way.COPY && side.lend(source, guard.cork.room())) {
            try {
                if (way == Way.LEND) {
                    letQueueDrain(way);
                    return true;
                }
                boolean more = guard.cork.expectsMoreAfter(source.position() - start, guard.now());
                if (guard.offerToSend(more ? Cargo.BULK_WITH_MORE_TO_COME : Cargo.BULK)) {
                    return true;
                }
            } finally {
                side.endLoan();
            }
        }
        side.write(source);
        return !source.hasRemaining();
    }

    /** Waits a moment, if it may, until the transport has taken what this stream has queued or lent. */
    private void letQueueDrain(Way way) {
        if (!isDraining()) {
            return;
        }
        long patience = Math.min(deadline, guard.deadlineAfter(DRAIN_PATIENCE));
        while (isDraining() && guard.now() < patience && !Thread.currentThread().isInterrupted()) {
            guard.offerToSend(way == Way.SEND_HERE ? Cargo.BULK : Cargo.MESSAGE);
            guard.awaitQuietly(owner.writers(), patience);
        }
    }

    private boolean isDraining() {
        return stream.output().isFlushing()
                && !guard.cork.isHolding()
                && guard.mover().isLinkKeepingUp();
    }

    private boolean mustHoldBack() {
        return guard.share != null && guard.share.isOverdrawn() && guard.engine.pendingBytes() > 0;
    }

    private void awaitRoom() throws InterruptedIOException {
        owner.hasOutrunTheLink = true;
        WaitList writers = owner.writers();
        if (stream.output().room() > 0) {
            // Nothing tells when memory is free again. The selector must look too, and may turn this client away.
            guard.transmittable();
            guard.await(writers, guard.deadlineAfter(HeapShare.RECHECK_NANOS), deadline, "memory");
        } else if (!stream.output().isOutOfCredit()) {
            guard.await(writers, deadline, "the transport to take the bytes");
        } else {
            guard.creditWaits.enter(guard.now());
            try {
                guard.await(writers, deadline, "the peer to read");
            } finally {
                guard.creditWaits.leave(guard.now());
            }
        }
    }
}
