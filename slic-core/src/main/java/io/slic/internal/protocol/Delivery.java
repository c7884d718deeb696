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

    // StreamLast frames are numbered as they leave. The Pong to a later Ping is a receipt for all before it.
    private long endsSent;
    private long endsReceipted;
    private long latestRequest;
    private long latestReply;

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

    void onLastSent(Stream stream) {
        endsSent++;
        if (stream.isLocal()) {
            latestRequest = endsSent;
        } else {
            latestReply = endsSent;
        }
    }

    long endsSent() {
        return endsSent;
    }

    void onReceipt(long ends) {
        endsReceipted = Math.max(endsReceipted, ends);
    }

    /** Whether nothing stands before Close but, perhaps, a receipt. */
    boolean isSettled() {
        return unsent == 0 && (unconfirmed == 0 || peerKeepsStreams());
    }

    /**
     * The end of the peer's output is no proof that it read ours: a peer that died just before ends it too. And a
     * client with no half-close drops its transport right after Close, which could discard replies on their way.
     */
    boolean needsReceipt() {
        boolean dropsTransport = engine.settings.client() && !engine.settings.halfClose();
        return (unconfirmed > 0 && !peerHoldsRequests()) || (dropsTransport && latestReply > endsReceipted);
    }

    /** Whether every stream that was opened here and sent whole is known to be safe with the peer. */
    boolean peerHoldsRequests() {
        return peerKeepsStreams() && latestRequest <= endsReceipted;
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
        if (latestReply > endsReceipted) {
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

    private boolean peerKeepsStreams() {
        return engine.handshake.agreed(Extension.KEEPS_FINISHED_STREAMS);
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
