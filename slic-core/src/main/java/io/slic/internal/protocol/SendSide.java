package io.slic.internal.protocol;

import static java.util.Objects.requireNonNull;

import io.slic.internal.support.Slice;
import io.slic.internal.wire.Extension;
import io.slic.internal.wire.Frame;
import io.slic.internal.wire.FrameEncoder;
import io.slic.internal.wire.FrameType;
import io.slic.internal.wire.ProtocolViolation;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The direction of a stream that this side writes. Bytes are sent on the stream's own credit, or on the connection's, on
 * which it may draw for a first flight. Its first initial window of bytes is taken even if there is neither, so that
 * writing so much never waits for the peer. Any later byte is queued only once it has credit.
 */
public final class SendSide extends Delivery.Entry implements SpareCredit.Holder {
    /** What the streams that are sending may queue between them, while the connection holds less. */
    static final int SHARED_QUEUE = 1024 * 1024;

    /** The most data that a stream sends in one turn. */
    static final int TURN = 32 * 1024;

    private static final int NOT_WATCHED = -1;

    public enum State {
        READY,
        WRITE,
        /** Opener only: StreamLast is sent, and the slot is held until the peer has consumed it. */
        WAIT_FOR_PEER_READS_CLOSED,
        CLOSED
    }

    /** What the application has asked for beyond its bytes. */
    private enum Request {
        NONE,
        ANNOUNCE,
        FINISH
    }

    /** Where the bytes are that have left the queue. */
    private enum Transit {
        TAKEN,
        IN_TRANSPORT_WRITE,
        DROPPED
    }

    private final Stream stream;
    private final Sending shared;
    private final ByteQueue queue = new ByteQueue();
    private State state;
    private Request request = Request.NONE;
    private Transit transit = Transit.TAKEN;
    private byte urgency = Stream.DEFAULT_URGENCY;

    /** Its own credit, including what queued bytes have reserved. */
    private int credit;

    private int flightLeft;

    /** The queued bytes that the connection's credit has paid for. */
    private int queuedDrawn;

    /** What is left of the initial window that it may write when it is new, or has been idle. */
    private int graceLeft;

    /** It has given up its flight for want of credit, and the peer must be told. */
    private boolean blocked;

    private boolean lastSent;
    private @Nullable Ending failure;

    /** What writes that were cut short did not take, less what has been written since. */
    private int owedBytes;

    /** Bytes sent since {@link SpareCredit} last looked. */
    private int recentlySent = NOT_WATCHED;

    SendSide(Stream stream, Sending shared, boolean exists) {
        this.stream = stream;
        this.shared = shared;
        this.state = exists ? State.READY : State.CLOSED;
        this.credit = initialCredit();
        this.flightLeft = firstFlight();
        this.graceLeft = shared.handshake().peer().initialWindow();
    }

    public State state() {
        return state;
    }

    public int urgency() {
        return urgency;
    }

    public void setUrgency(int next) {
        if (next != urgency) {
            shared.scheduler().remove(this);
            urgency = (byte) next;
            schedule();
        }
    }

    /** What cut this direction short, or null. */
    public @Nullable Ending failure() {
        return failure;
    }

    /** Gives the failure, which must be there, to a call that will throw it. Closing does not report it again. */
    public Ending report() {
        Ending why = requireNonNull(failure);
        shared.delivery().onReported(stream, why);
        return why;
    }

    public boolean finishRequested() {
        return request == Request.FINISH;
    }

    public boolean lastSent() {
        return lastSent;
    }

    /** Whether bytes that a write had accepted were thrown away. */
    public boolean droppedBytes() {
        return transit == Transit.DROPPED;
    }

    /** Whether anything is still to be taken by the transport. */
    public boolean isFlushing() {
        return hasUnsent() || isInTransportWrite();
    }

    public boolean hasSendableBytes() {
        return queue.size() > unpaid();
    }

    public boolean isOutOfCredit() {
        return allowance() == 0;
    }

    /** How many bytes {@link #write} would take now. */
    public int room() {
        if (!isWriting() || finishRequested()) {
            return 0;
        }
        return (int) Math.min(allowance(), Math.max(0, queueLimit() - queue.size()));
    }

    /**
     * The application has bytes to write. If the connection's credit is all that it lacks, the stream gives up its
     * flight and asks for credit of its own, which the peer grants at the latest when its application reads.
     */
    public void askForCredit() {
        if (flightLeft > 0 && isWriting() && !finishRequested() && isOutOfCredit()) {
            flightLeft = 0;
            blocked = true;
            shared.scheduler().add(this);
        }
    }

    public int write(Slice slice) {
        ByteBuffer source = slice.bytes();
        int count = Math.min(source.remaining(), room());
        if (count > 0) {
            queue.append(source, count, slice.owner(), shared.counters());
            onQueued(count);
        }
        if (source.hasRemaining()) {
            askForCredit();
        }
        return count;
    }

    /**
     * Writes with no copy, so that frames can be made straight from the source. Returns how much it took.
     * {@link #endLoan} must follow before the source changes.
     */
    public int lend(Slice source, int limit) {
        int count = Math.min(Math.min(source.bytes().remaining(), limit), room());
        if (count > 0) {
            queue.borrow(source.bytes(), count, source.owner(), shared.counters());
            onQueued(count);
        }
        return count;
    }

    public void endLoan() {
        try {
            queue.endLoan(shared.counters());
        } catch (Error notCopied) {
            // The source is about to change, so it must leave the queue even if there is no memory to tell the peer.
            try {
                abort(Frame.NO_CODE);
            } finally {
                fail(Ending.ABORTED);
            }
            throw notCopied;
        }
    }

    /** A write gave up with this many bytes not taken. Until as many are written, closing the stream aborts it. */
    public void onWriteCutShort(int unwritten) {
        owedBytes = Math.max(owedBytes, unwritten);
    }

    /** Tells the peer of a stream that has carried nothing, if the peer can be told. */
    public void announce() {
        if (isSilent() && shared.handshake().agreed(Extension.EMPTY_OPEN)) {
            request = Request.ANNOUNCE;
            shared.scheduler().add(this);
        }
    }

    /** Ends the direction cleanly after the queued bytes. */
    public void finish() {
        if (finishRequested()) {
            return;
        }
        if (isSilent() && !shared.handshake().agreed(Extension.EMPTY_OPEN)) {
            stream.fail(Ending.local(
                    Ending.Kind.STREAM_UNANNOUNCED,
                    "the peer cannot be told of a stream that carried no byte: it lacks the empty-open extension"));
        }
        request = Request.FINISH;
        shared.delivery().onFinished(stream);
        if (isWriting()) {
            schedule();
            shared.wakeups().writable(stream);
        }
    }

    /** Does nothing once the end has been sent. */
    public void abort(long code) {
        if (isWriting() || failure != null) {
            shared.delivery().onGivenUp(stream);
        }
        abort(Ending.ABORTED.withCode(code));
    }

    void abort(Ending why) {
        if (isWriting() && stream.hasId()) {
            withdraw(why);
        } else if (isWriting()) {
            stream.fail(why);
        }
    }

    /** Closes the direction at both ends, even after StreamLast. The peer drops what it has not read. */
    void withdraw(Ending why) {
        shared.control()
                .add(new Frame.StreamWritesClosed(
                        stream.id(), shared.handshake().codeToSend(why.code())));
        fail(why);
    }

    /** Whether a clean end would pass part of a write off as the whole. */
    public boolean isMidWrite() {
        return owedBytes > 0 && !finishRequested();
    }

    /** Whether the peer has not heard of the stream and nothing is on its way to tell it. */
    boolean isSilent() {
        return state == State.READY && !stream.hasId() && !hasFrame();
    }

    boolean isInTransportWrite() {
        return transit == Transit.IN_TRANSPORT_WRITE;
    }

    boolean hasFrame() {
        return isWriting() && (hasSendableBytes() || blocked || (request != Request.NONE && queue.isEmpty()));
    }

    /** How much data the next frame carries, if there is room for it. */
    int nextTurn() {
        int paidAlike = queuedDrawn > 0 ? queuedDrawn : Math.min(credit, queue.size());
        return Math.min(paidAlike, Math.min(TURN, shared.handshake().peer().maxFrameSize()));
    }

    /** Writes this stream's next frame into a buffer that has room for a header and at least one byte. */
    void emitFrame(ByteBuffer target, @Nullable Gather gather) {
        int length = Math.min(nextTurn(), target.remaining() - FrameEncoder.MAX_DATA_HEADER);
        boolean last = finishRequested() && length == queue.size();
        if (!stream.hasId()) {
            stream.onFirstFrame();
        }
        boolean asksForCredit = blocked && length == 0 && !last;
        FrameEncoder.writeDataHeader(
                target, FrameType.ofData(queuedDrawn > 0 || asksForCredit, last), stream.id(), length);
        queue.moveTo(target, gather, length, shared.counters());
        if (queuedDrawn > 0) {
            queuedDrawn -= length;
        } else {
            credit -= length;
        }
        if (recentlySent != NOT_WATCHED) {
            recentlySent = (int) Math.min(Integer.MAX_VALUE, (long) recentlySent + length);
        }
        shared.counters().queuedBytes -= length;
        shared.counters().bytesSent += length;
        transit = Transit.IN_TRANSPORT_WRITE;
        lastSent = last;
        blocked &= !asksForCredit;
        if (request == Request.ANNOUNCE) {
            request = Request.NONE;
        }
        shared.delivery().onFrameSent(stream, last);
        if (!last) {
            moveTo(State.WRITE);
        } else if (stream.isLocal()) {
            moveTo(State.WAIT_FOR_PEER_READS_CLOSED);
            stream.offerSlot();
        } else {
            stream.input().onReplySent();
            moveTo(State.CLOSED);
        }
    }

    /** The transport write that held a frame of this stream has returned, or failed with the given cause. */
    void onTransportWriteDone(@Nullable Ending cause) {
        if (!isInTransportWrite()) {
            return;
        }
        transit = cause == null ? Transit.TAKEN : Transit.DROPPED;
        if (cause != null && failure == null) {
            failure = cause;
        }
        shared.delivery().onProgress(stream);
        if (!hasFrame()) {
            shared.wakeups().writable(stream);
        }
    }

    void onWindowUpdate(long increment, long now) throws ProtocolViolation {
        if (state == State.CLOSED) {
            return;
        }
        if (credit + increment > Integer.MAX_VALUE) {
            throw new ProtocolViolation("a window update takes the credit of stream " + stream.id() + " past 2^31-1");
        }
        shared.counters().unpaidBytes -= Math.min(unpaid(), increment);
        credit += (int) increment;
        schedule();
        if (queue.isEmpty() || room() > 0) {
            shared.wakeups().writable(stream);
        }
        if (recentlySent == NOT_WATCHED
                && hasGrownCredit()
                && shared.handshake().agreed(Extension.CREDIT_RETURN)) {
            // The first look may come at once, so it must not find the stream idle.
            recentlySent = Integer.MAX_VALUE;
            shared.spareCredit().watch(this, now);
        }
    }

    /** Gives back what an idle stream has above the credit that it began with. It may draw as much instead. */
    @Override
    public boolean returnSpareCredit() {
        if (hasGrownCredit() && !hasUnsent() && SpareCredit.isIdle(recentlySent, credit)) {
            int kept = Math.max(initialCredit(), 2 * recentlySent);
            shared.control().add(new Frame.StreamCreditReturn(stream.id(), credit - kept));
            flightLeft = (int) Math.min(firstFlight(), (long) flightLeft + credit - kept);
            graceLeft = shared.handshake().peer().initialWindow();
            credit = kept;
        }
        recentlySent = hasGrownCredit() ? 0 : NOT_WATCHED;
        return hasGrownCredit();
    }

    void onReadsClosed(long code) {
        if (lastSent) {
            shared.delivery().onReadsClosed(stream);
        }
        // Only a code tells a stop from the plain receipt that every consumed stream gets.
        if (lastSent && code == Frame.NO_CODE) {
            onDelivered();
        } else {
            fail(Ending.STOPPED.withCode(code));
        }
    }

    void onDelivered() {
        if (state == State.WAIT_FOR_PEER_READS_CLOSED) {
            moveTo(State.CLOSED);
        }
    }

    /** Closes the direction with no word to the peer. */
    void fail(Ending why) {
        if (state == State.CLOSED) {
            return;
        }
        failure = why;
        if (hasUnsent() && !(queue.isEmpty() && why.kind() == Ending.Kind.STREAM_STOPPED)) {
            transit = Transit.DROPPED;
        }
        shared.counters().queuedBytes -= queue.size();
        shared.counters().unpaidBytes -= unpaid();
        queue.clear(shared.counters());
        shared.connectionCredit().refund(queuedDrawn);
        queuedDrawn = 0;
        shared.scheduler().remove(this);
        shared.delivery().onOutputFailed(stream, why);
        stream.noteFailure(why);
        moveTo(State.CLOSED);
    }

    /** Whether frames may still be sent. */
    boolean isWriting() {
        return switch (state) {
            case READY, WRITE -> true;
            case WAIT_FOR_PEER_READS_CLOSED, CLOSED -> false;
        };
    }

    private int initialCredit() {
        Handshake handshake = shared.handshake();
        return handshake.hasConnectionCredit() ? 0 : handshake.peer().initialWindow();
    }

    private int firstFlight() {
        Handshake handshake = shared.handshake();
        return handshake.hasConnectionCredit() ? handshake.peer().creditTerms().firstFlight() : 0;
    }

    private int ownCreditLeft() {
        return credit - (queue.size() - queuedDrawn);
    }

    /** The queued bytes that wait for credit. */
    private int unpaid() {
        return Math.max(0, -ownCreditLeft());
    }

    private boolean hasUnsent() {
        return hasFrame() || !queue.isEmpty();
    }

    /** How many more bytes may be queued, if the queue has room. */
    private long allowance() {
        return Math.max(graceLeft, (long) ownCreditLeft() + drawable());
    }

    private void schedule() {
        if (hasFrame()) {
            shared.scheduler().add(this);
        }
    }

    private int drawable() {
        return shared.connectionCredit().drawable(graceLeft, flightLeft);
    }

    /** It is never 0, so a writer that waits for room waits only for its own queue to drain. */
    private long queueLimit() {
        if (shared.heap().roomFor(HeapShare.Use.BUFFERING) < 0) {
            return HeapShare.TRICKLE;
        }
        long others = shared.counters().sendableBytes() - (queue.size() - unpaid());
        long share = SHARED_QUEUE / shared.scheduler().recentSenders();
        return Math.max(shared.ownQueue(), Math.min(share, SHARED_QUEUE - others));
    }

    private void onQueued(int count) {
        int drawn = Math.min(unpaid(), drawable());
        if (drawn > 0) {
            shared.connectionCredit().draw(drawn);
            queuedDrawn += drawn;
            flightLeft -= drawn;
        }
        if (unpaid() > 0 && flightLeft > 0) {
            flightLeft = 0;
            blocked = true;
        }
        shared.counters().queuedBytes += count;
        shared.counters().unpaidBytes += Math.min(unpaid(), count);
        graceLeft = Math.max(0, graceLeft - count);
        owedBytes = Math.max(0, owedBytes - count);
        schedule();
    }

    private boolean hasGrownCredit() {
        return isWriting() && credit > initialCredit();
    }

    private void moveTo(State next) {
        state = next;
        shared.wakeups().writable(stream);
        if (next == State.CLOSED) {
            stream.onDirectionClosed();
        }
    }
}
