package io.slic.internal.protocol;

import static io.slic.internal.wire.Frame.NO_CODE;
import static java.util.Objects.requireNonNull;

import io.slic.internal.support.PooledBuffer;
import io.slic.internal.support.Slice;
import io.slic.internal.wire.Frame;
import io.slic.internal.wire.ProtocolViolation;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** The direction of a stream that this side reads. Its buffer outlives its place in the protocol. */
public final class ReceiveSide {
    public enum State {
        READ,
        /** Acceptor only: all has arrived, and the slot is held until the application has it. */
        WAIT_FOR_APP_CONSUME,
        CLOSED
    }

    private final Stream stream;
    private final ByteQueue buffer = new ByteQueue();
    private final ReceiveWindow window;
    private State state = State.READ;

    /** It stops counting at the most that an int holds. */
    private int bytesCarried;

    private boolean lastReceived;
    private boolean cutShort;
    private boolean accepted;
    private boolean keepsLastWords;

    /** It follows any bytes that are still in the buffer. */
    private @Nullable Ending failure;

    ReceiveSide(Stream stream, boolean exists) {
        this.stream = stream;
        this.window = new ReceiveWindow(shared().windows());
        if (!exists) {
            state = State.CLOSED;
            window.release(shared().windows(), 0);
        }
    }

    public State state() {
        return state;
    }

    /** Why reads fail, or null if they do not. */
    public @Nullable Ending failure() {
        return buffer.isEmpty() ? failure : null;
    }

    /** Gives the failure, which must be there, to a call that will throw it. Closing does not report it again. */
    public Ending report() {
        Ending why = requireNonNull(failure);
        shared().delivery().onReported(stream, why);
        return why;
    }

    /** Whether a whole StreamLast frame has arrived. */
    public boolean lastReceived() {
        return lastReceived;
    }

    /** Whether the application lost the chance to read all that the peer wrote. */
    public boolean isCutShort() {
        return cutShort;
    }

    public int available() {
        return buffer.size();
    }

    ReceiveWindow window() {
        return window;
    }

    /** The application wants more than there is, so the stream must have credit, and would use a larger window. */
    public void onApplicationWaits() {
        window.onApplicationWaits();
        relieve();
    }

    /** Grants what can now be had to a stream that asked for credit in vain. Returns whether it still lacks some. */
    boolean relieve() {
        if (window.isStarved()) {
            grant(window.relieve(shared().windows(), buffer.size()));
        }
        return window.isStarved();
    }

    public int read(ByteBuffer target, long now) {
        int count = Math.min(target.remaining(), buffer.size());
        buffer.moveTo(target, count, shared().counters());
        onConsumed(count, now);
        return count;
    }

    /** Reads at least one byte with no copy, so there must be one. The caller must release the slice. */
    public Slice take(int limit, long now) {
        Slice taken = buffer.take(limit, shared().counters());
        onConsumed(taken.bytes().remaining(), now);
        return taken;
    }

    /** From now on, reads give what arrived before the peer's abort, and fail after that. */
    public void keepLastWords() {
        keepsLastWords = true;
    }

    /** The application wants no more. */
    public void close(long code) {
        stop(code == NO_CODE ? Ending.INPUT_CLOSED : Ending.INPUT_CLOSED.withCode(code));
    }

    void stop(Ending why) {
        if (failure() != null) {
            return;
        }
        if (state != State.CLOSED && stream.hasId()) {
            sendReadsClosed(why.code());
        }
        discard(why);
        stream.offerSlot();
    }

    /** The peer has just been told of the stream, so it can now hear of a stop that came earlier. */
    void onAnnounced() {
        if (failure != null) {
            sendReadsClosed(failure.code());
        } else if (state == State.READ) {
            grant(window.onRequestSent(shared().windows()));
        }
    }

    /** The reply has ended. If StreamReadsClosed has not gone before it, a Receipt says what it answers. */
    void onReplySent() {
        if (state != State.CLOSED) {
            shared().receipts().send();
        }
    }

    boolean isAccepted() {
        return accepted;
    }

    /** A stream with no data is consumed by accepting it. */
    void onAccepted() {
        accepted = true;
        closeIfConsumed();
    }

    void onDataStart(boolean drawn, int length) throws ProtocolViolation {
        if (lastReceived) {
            throw new ProtocolViolation("a data frame after StreamLast on stream " + stream.id());
        }
        if (state != State.READ) {
            return;
        }
        int credit = drawn ? window.flightLeft() : window.credit();
        if (length > credit) {
            throw new ProtocolViolation(
                    "data above the credit on stream " + stream.id() + ": " + length + " > " + credit);
        }
        if (drawn) {
            window.onDrawn(shared().windows(), length, buffer.size());
        }
        if (bytesCarried == 0) {
            shared().delivery().onHeardBack(stream);
        }
        bytesCarried = (int) Math.min(Integer.MAX_VALUE, (long) bytesCarried + length);
    }

    /** Whether more has come than an initial window holds. */
    boolean isLarge() {
        return bytesCarried > shared().windows().initial;
    }

    /** The sender has bytes to send, and found no connection credit for them. */
    void onBlocked() throws ProtocolViolation {
        if (lastReceived || (state == State.READ && window.flightLeft() == 0)) {
            throw new ProtocolViolation("stream " + stream.id() + " gave up a first flight that it does not have");
        }
        if (state == State.READ) {
            grant(window.onBlocked(shared().windows(), buffer.size()));
        }
    }

    void onData(ByteBuffer piece, @Nullable PooledBuffer owner) {
        if (state != State.READ) {
            return;
        }
        int count = piece.remaining();
        window.spend(shared().windows(), count);
        buffer.append(piece, count, owner, shared().counters());
        shared().counters().bytesReceived += count;
        shared().counters().bufferedBytes += count;
        shared().wakeups().readable(stream);
    }

    void onLast() {
        lastReceived = true;
        if (bytesCarried > 0 && stream.isLocal()) {
            shared().delivery().onAnswered(stream);
            if (bytesCarried <= shared().windows().largestMessage()) {
                shared().windows().replies.add(bytesCarried);
            }
        }
        if (state == State.READ) {
            window.release(shared().windows(), buffer.size());
            moveTo(stream.isLocal() ? State.CLOSED : State.WAIT_FOR_APP_CONSUME);
            closeIfConsumed();
        }
    }

    void onCreditReturned(long amount) throws ProtocolViolation {
        if (state != State.READ) {
            return;
        }
        if (amount > window.credit()) {
            throw new ProtocolViolation(
                    "more credit returned than stream " + stream.id() + " has: " + amount + " > " + window.credit());
        }
        window.onReturned(shared().windows(), (int) amount, buffer.size());
    }

    void onWritesClosed(long code) {
        shared().delivery().onPeerAborted(stream);
        if (state == State.CLOSED) {
            return;
        }
        Ending why = Ending.remote(Ending.Kind.STREAM_ABORTED, "the peer aborted the stream")
                .withCode(code);
        if (!keepsLastWords || buffer.isEmpty()) {
            discard(why);
            return;
        }
        failure = why;
        cutShort = true;
        window.release(shared().windows(), buffer.size());
        stream.noteFailure(why);
        moveTo(State.CLOSED);
    }

    /** Nothing more can arrive. What arrived whole stays readable. */
    void fail(Ending why) {
        switch (state) {
            case READ -> discard(why);
            case WAIT_FOR_APP_CONSUME -> moveTo(State.CLOSED);
            case CLOSED -> {}
        }
    }

    /** Not a field, which would make every stream larger. */
    private Receiving shared() {
        return stream.receiving();
    }

    private void onConsumed(int count, long now) {
        shared().counters().bufferedBytes -= count;
        if (state == State.READ) {
            grant(window.onConsumed(shared().windows(), count, buffer.size(), now));
        } else {
            window.release(shared().windows(), buffer.size());
            closeIfConsumed();
        }
    }

    private void grant(int credit) {
        if (credit > 0) {
            shared().control().add(new Frame.StreamWindowUpdate(stream.id(), credit));
        }
    }

    private void closeIfConsumed() {
        if (state == State.WAIT_FOR_APP_CONSUME && buffer.isEmpty() && accepted) {
            sendReadsClosed(NO_CODE);
            moveTo(State.CLOSED);
        }
    }

    private void sendReadsClosed(long code) {
        shared().control()
                .add(new Frame.StreamReadsClosed(
                        stream.id(), shared().handshake().codeToSend(code)));
    }

    private void discard(Ending why) {
        failure = why;
        cutShort = !lastReceived || !buffer.isEmpty();
        shared().counters().bufferedBytes -= buffer.size();
        buffer.clear(shared().counters());
        window.release(shared().windows(), 0);
        if (state != State.CLOSED) {
            stream.noteFailure(why);
        }
        moveTo(State.CLOSED);
    }

    private void moveTo(State next) {
        boolean closes = next == State.CLOSED && state != State.CLOSED;
        state = next;
        shared().wakeups().readable(stream);
        if (closes) {
            stream.onDirectionClosed();
        }
    }
}
