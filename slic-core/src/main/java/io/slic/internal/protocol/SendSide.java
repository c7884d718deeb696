package io.slic.internal.protocol;

import io.slic.internal.wire.Extension;
import io.slic.internal.wire.Frame;
import io.slic.internal.wire.FrameEncoder;
import io.slic.internal.wire.ProtocolViolation;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** The direction of a stream that this side writes. Every queued byte has credit reserved for it. */
public final class SendSide extends Chain.Link<SendSide> {
    /** What a stream may always queue. */
    static final int OWN_QUEUE = 64 * 1024;

    /** What the streams that are sending may queue between them, while the connection holds less. */
    static final int SHARED_QUEUE = 1024 * 1024;

    /** The most data that a stream sends in one turn. */
    static final int TURN = 32 * 1024;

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
    private final ByteQueue queue = new ByteQueue();
    private State state;
    private Request request = Request.NONE;
    private Transit transit = Transit.TAKEN;
    private int credit;
    private boolean lastSent;
    private @Nullable Failure failure;

    SendSide(Stream stream, boolean exists) {
        this.stream = stream;
        this.state = exists ? State.READY : State.CLOSED;
        this.credit = stream.engine.handshake.peer().initialWindow();
    }

    public State state() {
        return state;
    }

    /** What cut this direction short, or null. */
    public @Nullable Failure failure() {
        return failure;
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
        return hasFrame() || isInTransportWrite();
    }

    public boolean isOutOfCredit() {
        return credit == queue.size();
    }

    /** How many bytes {@link #write} would take now. */
    public int room() {
        if (!isWriting() || finishRequested()) {
            return 0;
        }
        Engine engine = stream.engine;
        long share = SHARED_QUEUE / engine.scheduler.recentSenders();
        long left = queue.size() + SHARED_QUEUE - engine.counters.queuedBytes;
        long limit = Math.max(OWN_QUEUE, Math.min(share, left));
        return (int) Math.max(0, Math.min(credit, limit) - queue.size());
    }

    public int write(ByteBuffer source) {
        int count = Math.min(source.remaining(), room());
        if (count > 0) {
            queue.append(source, count, stream.engine.pool);
            stream.engine.counters.queuedBytes += count;
            stream.engine.scheduler.add(this);
        }
        return count;
    }

    /** Tells the peer of a stream that has carried nothing, if the peer can be told. */
    public void announce() {
        if (isSilent() && stream.engine.handshake.agreed(Extension.EMPTY_OPEN)) {
            request = Request.ANNOUNCE;
            stream.engine.scheduler.add(this);
        }
    }

    /** Ends the direction cleanly after the queued bytes. */
    public void finish() {
        Engine engine = stream.engine;
        if (finishRequested()) {
            return;
        }
        if (isSilent() && !engine.handshake.agreed(Extension.EMPTY_OPEN)) {
            stream.fail(Failure.local(
                    Failure.Kind.STREAM_UNANNOUNCED,
                    "the peer cannot be told of a stream that carried no byte: it lacks the empty-open extension"));
        }
        request = Request.FINISH;
        if (isWriting()) {
            engine.delivery.onFinishRequested();
            engine.scheduler.add(this);
            engine.wakeups.writable(stream);
        } else if (failure != null && (droppedBytes() || (stream.isUnidirectional() && stream.hasId()))) {
            engine.delivery.onUndelivered(stream, failure);
        }
    }

    public void abort(long code) {
        abort(Stream.ABORTED.withCode(code));
    }

    void abort(Failure why) {
        if (!isWriting()) {
            return;
        }
        if (stream.hasId()) {
            Engine engine = stream.engine;
            engine.control.add(new Frame.StreamWritesClosed(stream.id(), engine.codeToSend(why.code())));
            fail(why);
        } else {
            stream.fail(why);
        }
    }

    /** Whether the peer has not heard of the stream and nothing is on its way to tell it. */
    boolean isSilent() {
        return state == State.READY && !stream.hasId() && !hasFrame();
    }

    boolean isInTransportWrite() {
        return transit == Transit.IN_TRANSPORT_WRITE;
    }

    int urgency() {
        return stream.urgency();
    }

    boolean hasFrame() {
        return isWriting() && (!queue.isEmpty() || request != Request.NONE);
    }

    /** Writes this stream's next frame into a buffer that has room for a header and at least one byte. */
    void emitFrame(ByteBuffer target) {
        Engine engine = stream.engine;
        int limit = Math.min(TURN, engine.handshake.peer().maxFrameSize());
        int length = Math.min(Math.min(queue.size(), limit), target.remaining() - FrameEncoder.MAX_DATA_HEADER);
        boolean last = finishRequested() && length == queue.size();
        if (!stream.hasId()) {
            engine.streams.assignId(stream);
            stream.input().onAnnounced();
        }
        FrameEncoder.writeDataHeader(target, stream.id(), length, last);
        queue.moveTo(target, length, engine.pool);
        credit -= length;
        engine.counters.queuedBytes -= length;
        engine.counters.bytesSent += length;
        transit = Transit.IN_TRANSPORT_WRITE;
        lastSent = last;
        if (request == Request.ANNOUNCE) {
            request = Request.NONE;
        }
        if (last) {
            engine.delivery.onLastSent(stream);
            moveTo(stream.isLocal() ? State.WAIT_FOR_PEER_READS_CLOSED : State.CLOSED);
        } else {
            moveTo(State.WRITE);
        }
    }

    /** The transport write that held a frame of this stream has returned, or failed with the given cause. */
    void onTransportWriteDone(@Nullable Failure cause) {
        if (!isInTransportWrite()) {
            return;
        }
        transit = cause == null ? Transit.TAKEN : Transit.DROPPED;
        if (cause != null && failure == null) {
            failure = cause;
            stream.engine.delivery.onUndelivered(stream, cause);
        }
        if (!hasFrame()) {
            stream.engine.wakeups.writable(stream);
        }
    }

    void onWindowUpdate(long increment) throws ProtocolViolation {
        if (state == State.CLOSED) {
            return;
        }
        if (credit + increment > Integer.MAX_VALUE) {
            throw new ProtocolViolation("a window update takes the credit of stream " + stream.id() + " past 2^31-1");
        }
        credit += (int) increment;
        if (room() > 0) {
            stream.engine.wakeups.writable(stream);
        }
    }

    void onReadsClosed(long code) {
        switch (state) {
            case READY, WRITE -> fail(stopped(code));
            case WAIT_FOR_PEER_READS_CLOSED -> {
                // Only a code tells a stop from the plain receipt that every consumed stream gets.
                if (code == Frame.NO_CODE) {
                    onDelivered();
                } else {
                    fail(stopped(code));
                }
            }
            case CLOSED -> {}
        }
    }

    void onDelivered() {
        if (state == State.WAIT_FOR_PEER_READS_CLOSED) {
            moveTo(State.CLOSED);
        }
    }

    /** Closes the direction with no word to the peer. */
    void fail(Failure why) {
        if (state == State.CLOSED) {
            return;
        }
        Engine engine = stream.engine;
        failure = why;
        if (hasFrame() && !(queue.isEmpty() && why.kind() == Failure.Kind.STREAM_STOPPED)) {
            transit = Transit.DROPPED;
        }
        engine.counters.queuedBytes -= queue.size();
        queue.clear();
        engine.scheduler.remove(this);
        if (finishRequested()) {
            engine.delivery.onUndelivered(stream, why);
        }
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

    private static Failure stopped(long code) {
        return Failure.remote(Failure.Kind.STREAM_STOPPED, "the peer stopped reading the stream")
                .withCode(code);
    }

    private void moveTo(State next) {
        if (finishRequested()) {
            stream.engine.delivery.onFinishedStreamMoved(state, next);
        }
        state = next;
        stream.engine.wakeups.writable(stream);
        if (next == State.CLOSED) {
            stream.onDirectionClosed();
        }
    }
}
