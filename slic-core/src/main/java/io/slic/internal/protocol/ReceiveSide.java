package io.slic.internal.protocol;

import static io.slic.internal.wire.Frame.NO_CODE;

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
    private boolean lastReceived;
    private boolean cutShort;
    private @Nullable Failure failure;

    ReceiveSide(Stream stream, boolean exists) {
        this.stream = stream;
        this.window = new ReceiveWindow(stream.engine);
        if (!exists) {
            state = State.CLOSED;
            window.release(stream.engine, 0);
        }
    }

    public State state() {
        return state;
    }

    /** Why reads fail, or null if they do not. */
    public @Nullable Failure failure() {
        return failure;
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

    /** The application wants more than there is: the sign that a larger window would be used. */
    public void onApplicationWaits() {
        window.onApplicationWaits();
    }

    public int read(ByteBuffer target, long now) {
        int count = Math.min(target.remaining(), buffer.size());
        buffer.moveTo(target, count, stream.engine.pool);
        onConsumed(count, now);
        return count;
    }

    /** Consumes some available bytes by handing over their chunk, to be given back through {@link #recycle}. */
    public Chunk takeChunk(long now) {
        Chunk chunk = buffer.removeFirst();
        onConsumed(chunk.length(), now);
        return chunk;
    }

    public void recycle(Chunk chunk) {
        stream.engine.pool.give(chunk);
    }

    /** The application wants no more. */
    public void close(long code) {
        stop(code == NO_CODE ? Failure.INPUT_CLOSED : Failure.INPUT_CLOSED.withCode(code));
    }

    void stop(Failure why) {
        if (failure != null) {
            return;
        }
        if (state != State.CLOSED && stream.hasId()) {
            sendReadsClosed(why.code());
        }
        discard(why);
    }

    /** The peer has just been told of the stream, so it can now hear of a stop that came earlier. */
    void onAnnounced() {
        if (failure != null) {
            sendReadsClosed(failure.code());
        }
    }

    /** A stream with no data is consumed by accepting it. */
    void onAccepted() {
        closeIfConsumed();
    }

    void onDataStart(int length) throws ProtocolViolation {
        if (lastReceived) {
            throw new ProtocolViolation("a data frame after StreamLast on stream " + stream.id());
        }
        if (state == State.READ && length > window.credit()) {
            throw new ProtocolViolation(
                    "data above the credit on stream " + stream.id() + ": " + length + " > " + window.credit());
        }
    }

    void onData(ByteBuffer piece) {
        if (state != State.READ) {
            return;
        }
        Engine engine = stream.engine;
        int count = piece.remaining();
        window.spend(count);
        buffer.append(piece, count, engine.pool);
        engine.counters.bytesReceived += count;
        engine.counters.bufferedBytes += count;
        engine.wakeups.readable(stream);
    }

    void onLast() {
        lastReceived = true;
        if (state == State.READ) {
            window.release(stream.engine, buffer.size());
            moveTo(stream.isLocal() ? State.CLOSED : State.WAIT_FOR_APP_CONSUME);
            closeIfConsumed();
        }
    }

    void onWritesClosed(long code) {
        if (state != State.CLOSED) {
            discard(Failure.remote(Failure.Kind.STREAM_ABORTED, "the peer aborted the stream")
                    .withCode(code));
        }
    }

    /** Nothing more can arrive. What arrived whole stays readable. */
    void fail(Failure why) {
        switch (state) {
            case READ -> discard(why);
            case WAIT_FOR_APP_CONSUME -> moveTo(State.CLOSED);
            case CLOSED -> {}
        }
    }

    private void onConsumed(int count, long now) {
        Engine engine = stream.engine;
        engine.counters.bufferedBytes -= count;
        if (state == State.READ) {
            int grant = window.onConsumed(engine, count, buffer.size(), now);
            if (grant > 0) {
                engine.control.add(new Frame.StreamWindowUpdate(stream.id(), grant));
            }
        } else {
            window.release(engine, buffer.size());
            closeIfConsumed();
        }
    }

    private void closeIfConsumed() {
        if (state == State.WAIT_FOR_APP_CONSUME && buffer.isEmpty() && stream.isAccepted()) {
            sendReadsClosed(NO_CODE);
            moveTo(State.CLOSED);
        }
    }

    private void sendReadsClosed(long code) {
        stream.engine.control.add(new Frame.StreamReadsClosed(stream.id(), stream.engine.codeToSend(code)));
    }

    private void discard(Failure why) {
        failure = why;
        cutShort = !lastReceived || !buffer.isEmpty();
        stream.engine.counters.bufferedBytes -= buffer.size();
        buffer.clear();
        window.release(stream.engine, 0);
        if (state != State.CLOSED) {
            stream.noteFailure(why);
        }
        moveTo(State.CLOSED);
    }

    private void moveTo(State next) {
        boolean closes = next == State.CLOSED && state != State.CLOSED;
        state = next;
        stream.engine.wakeups.readable(stream);
        if (closes) {
            stream.onDirectionClosed();
        }
    }
}
