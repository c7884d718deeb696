package io.slic.internal.protocol;

import io.slic.internal.wire.Frame;
import org.jspecify.annotations.Nullable;

/** Two directions under one ID. A unidirectional stream starts with one of them closed. */
public final class Stream extends Chain.Link<Stream> {
    public static final int URGENCIES = 8;
    public static final int DEFAULT_URGENCY = 3;

    private static final long NO_ID = -1;
    private static final Ending CLOSED_UNUSED = Ending.local(Ending.Kind.STREAM_CLOSED, "the stream is closed");

    /** For {@link StreamIndex}. */
    @Nullable
    Stream nextInBucket;

    private final StreamTable table;
    private final boolean local;
    private final boolean unidirectional;
    private final SendSide output;
    private final ReceiveSide input;
    private long id = NO_ID;

    private boolean aborted;
    private @Nullable Ending firstFailure;
    private @Nullable Object attachment;

    Stream(StreamTable table, boolean local, boolean unidirectional) {
        this.table = table;
        this.local = local;
        this.unidirectional = unidirectional;
        this.output = new SendSide(this, table.sending(), hasOutput());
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

    public boolean isClosed() {
        return output.state() == SendSide.State.CLOSED && input.state() == ReceiveSide.State.CLOSED;
    }

    /** What first cut a direction short, other than the application's own close. */
    public @Nullable Ending firstFailure() {
        return firstFailure;
    }

    public @Nullable Object attachment() {
        return attachment;
    }

    public void attach(Object owner) {
        attachment = owner;
    }

    /**
     * Finishes the output and closes the input. A stream that was never used is only forgotten, and an output that was
     * left in the middle of a write is aborted.
     */
    public void close() {
        if (output.isMidWrite()) {
            output.abort(Frame.NO_CODE);
        }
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
        if (!aborted) {
            table.forgetCancellation(this);
            aborted = true;
        }
        table.sending().delivery().onGivenUp(this);
        Ending why = Ending.ABORTED.withCode(code);
        output.abort(why);
        if (hasInput()) {
            input.stop(why);
        }
        offerSlot();
    }

    /** Aborts a stream that the application has, for want of memory. */
    void shed() {
        Ending why = Ending.local(Ending.Kind.STREAM_ABORTED, "the server is short of memory, and dropped this stream");
        output.abort(why);
        input.stop(why);
    }

    /** Closes both directions with no word to the peer. */
    void fail(Ending why) {
        Ending own = explain(why);
        output.fail(own);
        input.fail(own);
    }

    /** The peer cannot have processed a stream that it never heard of, whatever ended it. */
    Ending explain(Ending why) {
        return hasId() ? why : why.asNeverProcessed();
    }

    void setId(long assigned) {
        id = assigned;
    }

    void onFirstFrame() {
        table.assignId(this);
        input.onAnnounced();
    }

    /** If this is a call with nothing left to send and no wish for a reply, only its slot remains to be got back. */
    void offerSlot() {
        boolean givenUp = aborted || (input.failure() != null && input.failure().isOwnDoing());
        if (givenUp && !unidirectional && output.state() == SendSide.State.WAIT_FOR_PEER_READS_CLOSED) {
            table.onCancelled(this);
        }
    }

    boolean wasAborted() {
        return aborted;
    }

    Receiving receiving() {
        return table.receiving();
    }

    void noteFailure(Ending why) {
        if (firstFailure == null && why.kind() != Ending.Kind.STREAM_CLOSED) {
            firstFailure = why;
        }
    }

    void onDirectionClosed() {
        if (isClosed()) {
            table.release(this);
        }
        table.sending().wakeups().streamChanged(this);
    }
}
