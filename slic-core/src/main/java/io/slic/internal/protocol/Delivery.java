package io.slic.internal.protocol;

import io.slic.internal.protocol.SendSide.State;
import io.slic.internal.wire.Extension;
import org.jspecify.annotations.Nullable;

/** Follows the streams that the application has finished, so that closing can wait for them or report their loss. */
final class Delivery {
    private final Engine engine;

    /** Finished, with StreamLast still to be sent. */
    private int unsent;

    /** Opened here and sent whole, with no StreamReadsClosed yet. */
    private int unconfirmed;

    // A reply gets no receipt of its own. The Pong to a later Ping is one.
    private long repliesSent;
    private long repliesConfirmed;

    private @Nullable Failure firstLoss;

    Delivery(Engine engine) {
        this.engine = engine;
    }

    void onFinishRequested() {
        unsent++;
    }

    void onFinishedStreamMoved(State from, State to) {
        count(from, -1);
        count(to, 1);
    }

    void onReplySent() {
        repliesSent++;
    }

    long repliesSent() {
        return repliesSent;
    }

    void onRepliesConfirmed(long count) {
        repliesConfirmed = Math.max(repliesConfirmed, count);
    }

    /** Whether a Close sent now would lose no finished stream, leaving replies to {@link #needsReceipt}. */
    boolean isSettled() {
        return unsent == 0 && (unconfirmed == 0 || engine.handshake.agreed(Extension.KEEPS_FINISHED_STREAMS));
    }

    /** A client with no half-close drops its transport right after Close, which could discard replies on their way. */
    boolean needsReceipt() {
        return engine.settings.client() && !engine.settings.halfClose() && repliesConfirmed < repliesSent;
    }

    /** A finished stream was cut short. Only a loss that the application has no other way to see is kept. */
    void onUndelivered(Stream stream, Failure why) {
        boolean dropped = stream.output().droppedBytes();
        if (why.kind().endsConnection()) {
            boolean answered = stream.isLocal() && stream.input().lastReceived() && !dropped;
            if (!answered) {
                record(why, dropped ? "a finished stream was not delivered" : "delivery of a stream is unconfirmed");
            }
        } else if (why.byPeer() && stream.isUnidirectional() && (dropped || why.neverProcessed())) {
            record(why, "a one-way stream was refused");
        }
    }

    /** This side's close did not run its course. */
    void onCloseFailed(Failure why) {
        if (repliesConfirmed < repliesSent) {
            record(why, "delivery of a reply is unconfirmed");
        }
    }

    /** Gives the first loss, once. */
    @Nullable
    Failure takeLoss() {
        Failure loss = firstLoss;
        firstLoss = null;
        return loss;
    }

    private void record(Failure why, String consequence) {
        if (firstLoss == null) {
            firstLoss = why.explaining(consequence);
        }
    }

    private void count(State state, int change) {
        switch (state) {
            case READY, WRITE -> unsent += change;
            case WAIT_FOR_PEER_READS_CLOSED -> unconfirmed += change;
            case CLOSED -> {}
        }
    }
}
