package io.slic.internal.protocol;

import io.slic.internal.wire.Frame;
import org.jspecify.annotations.Nullable;

/** Two directions under one ID. A unidirectional stream starts with one of them closed. */
public final class Stream extends Chain.Link<Stream> {
    public static final int URGENCIES = 8;
    public static final int DEFAULT_URGENCY = 3;

    static final Failure ABORTED = Failure.local(Failure.Kind.STREAM_ABORTED, "this side aborted the stream");

    private static final long NO_ID = -1;
    private static final Failure CLOSED_UNUSED = Failure.local(Failure.Kind.STREAM_CLOSED, "the stream is closed");

    final Engine engine;
    private final boolean local;
    private final boolean unidirectional;
    private final SendSide output;
    private final ReceiveSide input;
    private long id = NO_ID;
    private byte urgency = DEFAULT_URGENCY;
    private boolean accepted;
    private @Nullable Failure firstFailure;
    private @Nullable Object attachment;

    Stream(Engine engine, boolean local, boolean unidirectional) {
        this.engine = engine;
        this.local = local;
        this.unidirectional = unidirectional;
        this.output = new SendSide(this, hasOutput());
        this.input = new ReceiveSide(this, hasInput());
    }

    public SendSide output() {
        return output;
    }

    public ReceiveSide input() {
        return input;
    }

    public boolean hasOutput() {
        return local || !unidirectional;
    }

    public boolean hasInput() {
        return !local || !unidirectional;
    }

    /** Whether this side opened it. */
    public boolean isLocal() {
        return local;
    }

    public boolean isUnidirectional() {
        return unidirectional;
    }

    /** A stream of ours gets its ID with its first frame, so that IDs reach the wire in order. */
    public boolean hasId() {
        return id != NO_ID;
    }

    public long id() {
        return id;
    }

    public int urgency() {
        return urgency;
    }

    public void setUrgency(int next) {
        if (next == urgency) {
            return;
        }
        engine.scheduler.remove(output);
        urgency = (byte) next;
        if (output.hasFrame()) {
            engine.scheduler.add(output);
        }
    }

    public boolean isClosed() {
        return output.state() == SendSide.State.CLOSED && input.state() == ReceiveSide.State.CLOSED;
    }

    /** What first cut a direction short, other than the application's own close. */
    public @Nullable Failure firstFailure() {
        return firstFailure;
    }

    public @Nullable Object attachment() {
        return attachment;
    }

    public void attach(Object owner) {
        attachment = owner;
    }

    /** Finishes the output and closes the input. A stream that was never used is only forgotten. */
    public void close() {
        if (output.isSilent()) {
            fail(CLOSED_UNUSED);
        }
        if (hasOutput()) {
            output.finish();
        }
        if (hasInput()) {
            input.close(Frame.NO_CODE);
        }
    }

    public void abort(long code) {
        Failure why = ABORTED.withCode(code);
        output.abort(why);
        if (hasInput()) {
            input.stop(why);
        }
    }

    /** Closes both directions with no word to the peer. */
    void fail(Failure why) {
        Failure own = explain(why);
        output.fail(own);
        input.fail(own);
    }

    /** The peer cannot have processed a stream that it never heard of, whatever ended it. */
    Failure explain(Failure why) {
        return hasId() ? why : why.asNeverProcessed();
    }

    void setId(long assigned) {
        id = assigned;
    }

    boolean isAccepted() {
        return accepted;
    }

    void onAccepted() {
        accepted = true;
        input.onAccepted();
    }

    void noteFailure(Failure why) {
        if (firstFailure == null && why.kind() != Failure.Kind.STREAM_CLOSED) {
            firstFailure = why;
        }
    }

    void onDirectionClosed() {
        if (isClosed()) {
            engine.streams.release(this);
        }
        engine.wakeups.streamChanged(this);
        engine.closing.onProgress();
    }
}
