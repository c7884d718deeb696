package io.slic.internal.blocking;

import io.slic.internal.io.FrameWriter;
import io.slic.internal.io.GuardedEngine;
import io.slic.internal.io.WaitList;
import io.slic.internal.protocol.Ending;
import io.slic.internal.protocol.SendSide;
import io.slic.internal.protocol.Stream;
import io.slic.internal.support.Slice;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.List;

/** One write on one stream: how its bytes get into frames, and the waiting that this needs. */
final class Write {
    private static final long LONGEST_LOAN_NANOS = 1_000_000;

    private final GuardedEngine guard;
    private final BlockingStream owner;
    private final Stream stream;
    private final List<Slice> parts;
    private final boolean last;
    private final long size;
    private long left;
    private int next;
    private boolean done;

    /** The lock is let go within a write, so it takes this to keep another thread's bytes out of it. */
    private boolean hasTurn;

    Write(GuardedEngine guard, BlockingStream owner, Stream stream, List<Slice> parts, boolean last) {
        this.guard = guard;
        this.owner = owner;
        this.stream = stream;
        this.parts = parts;
        this.last = last;
        for (int i = 0; i < parts.size(); i++) {
            left += parts.get(i).bytes().remaining();
        }
        this.size = left;
    }

    /**
     * Called without the lock. Returns whether all was taken, after which only shared parts are still referred to.
     *
     * @param mayWait false on a selector, for one, which would be waiting for itself
     */
    boolean run(boolean mayWait, long deadline) throws IOException {
        SendSide side = stream.output();
        RecorderEvents.Wait stall = null;
        try {
            while (!done) {
                guard.lock();
                try {
                    while (!offer(mayWait, deadline)) {
                        if (!mayWait) {
                            return false;
                        }
                        if (stall == null) {
                            stall = RecorderEvents.beginStall(
                                    guard.name, side.isOutOfCredit() ? "credit" : "transport");
                        }
                        awaitRoom(deadline);
                    }
                } catch (InterruptedIOException cutOff) {
                    cutOff.bytesTransferred = (int) (size - left);
                    side.onWriteCutShort((int) Math.min(Integer.MAX_VALUE, left));
                    throw cutOff;
                } finally {
                    guard.unlock();
                }
            }
            return true;
        } finally {
            if (hasTurn) {
                guard.run(this::leaveTurn);
            }
            RecorderEvents.end(stall);
        }
    }

    private void leaveTurn() {
        hasTurn = false;
        owner.isBeingWritten = false;
        owner.onWritable();
    }

    /** Hands over what fits, up to a batch of it on loan. Returns false if the rest must wait for room or for its turn. */
    private boolean offer(boolean mayWait, long deadline) throws IOException {
        SendSide side = stream.output();
        if (side.failure() != null || side.finishRequested()) {
            throw guard.exceptionFor(side.failure() != null ? side.report() : Ending.OUTPUT_CLOSED);
        }
        if (!hasTurn && owner.isBeingWritten) {
            return false;
        }
        hasTurn = true;
        owner.isBeingWritten = true;
        // A short rest of a large write is lent too, or it would wake the selector and hold up the next write.
        if (size < FrameWriter.SMALLEST_LOAN || !guard.transmitter().isLinkKeepingUp() || side.room() == 0) {
            copy();
            return done;
        }
        try {
            boolean onHeap = lend();
            guard.offerToSend();
            if (onHeap && mayWait) {
                awaitFraming(deadline);
            }
        } finally {
            side.endLoan();
        }
        return true;
    }

    private void copy() throws IOException {
        for (; next < parts.size(); next++) {
            Slice part = parts.get(next);
            left -= stream.output().write(part);
            if (part.bytes().hasRemaining()) {
                return;
            }
        }
        onAllTaken();
    }

    /** Returns whether the loan is of the heap. Memory off it may be confined to this thread. */
    private boolean lend() throws IOException {
        boolean onHeap = true;
        for (int allowed = FrameWriter.LARGEST_LOAN; next < parts.size(); next++) {
            Slice part = parts.get(next);
            int lent = stream.output().lend(part, allowed);
            allowed -= lent;
            left -= lent;
            onHeap &= !part.bytes().isDirect();
            if (part.bytes().hasRemaining()) {
                return onHeap;
            }
        }
        onAllTaken();
        return onHeap;
    }

    private void onAllTaken() throws IOException {
        done = true;
        leaveTurn();
        if (last) {
            owner.finishUnderLock();
        }
    }

    /** Gives whoever has the turn a moment to frame the loan. */
    private void awaitFraming(long deadline) {
        SendSide side = stream.output();
        if (!side.hasSendableBytes()) {
            return;
        }
        long patience = Math.min(deadline, guard.deadlineAfter(LONGEST_LOAN_NANOS));
        while (side.hasSendableBytes()
                && guard.transmitter().isLinkKeepingUp()
                && guard.now() < patience
                && !Thread.currentThread().isInterrupted()) {
            guard.awaitQuietly(owner.writers(), patience);
        }
    }

    private void awaitRoom(long deadline) throws InterruptedIOException {
        WaitList writers = owner.writers();
        if (!stream.output().isOutOfCredit()) {
            guard.await(writers, deadline, "the transport to take the bytes");
            return;
        }
        guard.creditWaits.enter(guard.now());
        try {
            guard.await(writers, deadline, "the peer to read");
        } finally {
            guard.creditWaits.leave(guard.now());
        }
    }
}
