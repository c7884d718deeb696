package io.slic.internal.protocol;

import static java.util.Objects.requireNonNull;

import io.slic.internal.wire.Extension;
import io.slic.internal.wire.ProtocolViolation;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the delivery rule: each stream that the application has finished is delivered, or one call tells the
 * application that it may not have been, once. The other parts say what happened, and only this one judges it.
 *
 * <p>Proof is a frame from the peer: StreamReadsClosed, an answer, a Receipt or the Pong to a later Ping. Data frames
 * are numbered from 1 as they leave, and the last two prove all frames up to a number. A request here is the output of
 * a stream that this side opened, and a reply is the output of one that it accepted.
 */
final class Delivery {
    private enum Standing {
        UNFINISHED,
        /** Finished, with StreamLast still to be sent. */
        UNSENT,
        SENT,
        /** Perhaps not delivered, and no call has said so. */
        LOST,
        /** Nothing more is owed: it was delivered, declined by its reader, given up or reported. */
        SETTLED
    }

    /** One stream's line in the account. Its output extends this, to spare each stream an object. */
    abstract static class Entry extends Chain.Link<SendSide> {
        private Standing standing = Standing.UNFINISHED;
        private long latestFrame;
        private @Nullable Ending loss;

        /** The application has something from the peer on this stream, so a stop comes as no surprise. */
        private boolean heardBack;

        /** A whole answer came after the latest byte had left. */
        private boolean answered;

        /** The peer aborted its side, which is the only way to refuse a stream without GoAway. */
        private boolean perhapsRefused;
    }

    private final Handshake handshake;
    private final Counters counters;
    private final Wakeups wakeups;
    private final Losses losses = new Losses();

    /** Sent replies of which a call on their own stream could still report a loss. */
    private final Chain<Stream> heldReplies = new Chain<>();

    private final PastReplies pastReplies = new PastReplies();
    private int unsent;
    private int sentRequests;
    private long latestRequest;
    private long latestReply;
    private long provenFrames;
    private boolean awaited;

    Delivery(Handshake handshake, Counters counters, Wakeups wakeups) {
        this.handshake = handshake;
        this.counters = counters;
        this.wakeups = wakeups;
    }

    void onFinished(Stream stream) {
        if (entry(stream).standing != Standing.UNFINISHED) {
            return;
        }
        Ending failure = stream.output().failure();
        if (failure == null) {
            move(stream, Standing.UNSENT);
        } else if (entry(stream).latestFrame > 0 || stream.output().droppedBytes()) {
            judge(stream, failure);
        }
    }

    void onFrameSent(Stream stream, boolean last) {
        Entry entry = entry(stream);
        entry.latestFrame = ++counters.framesSent;
        entry.answered = false;
        if (!last) {
            return;
        }
        move(stream, Standing.SENT);
        if (stream.isLocal()) {
            latestRequest = entry.latestFrame;
        } else {
            latestReply = entry.latestFrame;
        }
    }

    /** The peer has this many of our data frames. */
    void onProof(long frames) throws ProtocolViolation {
        if (frames > counters.framesSent) {
            throw new ProtocolViolation("a Receipt for " + frames + " frames, of " + counters.framesSent + " sent");
        }
        provenFrames = Math.max(provenFrames, frames);
        wakeIfAwaited();
    }

    /** StreamReadsClosed came after StreamLast had left, so the reader has consumed the stream or declined it. */
    void onReadsClosed(Stream stream) {
        if (entry(stream).standing == Standing.SENT) {
            judge(stream, Ending.STOPPED);
        }
    }

    /** The same, for a stream that has left the table. */
    void onReadsClosed(long id) {
        pastReplies.remove(id);
    }

    void onHeardBack(Stream stream) {
        Entry entry = entry(stream);
        entry.heardBack = true;
        if (entry.loss != null && entry.loss.kind() == Ending.Kind.STREAM_STOPPED) {
            move(stream, Standing.SETTLED);
        }
    }

    void onAnswered(Stream stream) {
        entry(stream).answered = true;
    }

    void onPeerAborted(Stream stream) {
        entry(stream).perhapsRefused = stream.isLocal() && !handshake.agreed(Extension.GO_AWAY);
    }

    void onOutputFailed(Stream stream, Ending why) {
        Standing standing = entry(stream).standing;
        if (standing == Standing.UNSENT || standing == Standing.SENT) {
            judge(stream, why);
        }
    }

    /** A call on the stream is throwing this. */
    void onReported(Stream stream, Ending why) {
        if (why.kind() == Ending.Kind.STREAM_ABORTED && why.byPeer()) {
            onHeardBack(stream);
        } else if (!why.isOwnDoing()) {
            move(stream, Standing.SETTLED);
        }
    }

    /** The application aborted the stream, and so wants no news of it. */
    void onGivenUp(Stream stream) {
        move(stream, Standing.SETTLED);
    }

    /** Both directions are closed, or a transport write has returned. A reply that is past both needs no object. */
    void onProgress(Stream stream) {
        if (stream.isLocal() || entry(stream).standing != Standing.SENT) {
            return;
        }
        Ending input = stream.input().failure();
        boolean readWillReport = input != null && input.kind().endsConnection();
        if (stream.isClosed() && !stream.output().isFlushing() && !readWillReport) {
            pastReplies.add(stream.id(), entry(stream).latestFrame);
            move(stream, Standing.SETTLED);
        }
    }

    /**
     * No proof can come any more. A peer that gives no Receipts cannot say what it had when it closed, and nearly every
     * client closes right after a reply. So its orderly close stands for one; if it lacks a reply, its read says so.
     */
    void onConnectionEnded(Ending why, boolean peerClosedInOrder) {
        if (peerClosedInOrder && !handshake.agreed(Extension.RECEIPTS)) {
            provenFrames = counters.framesSent;
        }
        while (!heldReplies.isEmpty()) {
            judge(heldReplies.first(), why);
        }
        if (pastReplies.latestFrame() > provenFrames) {
            losses.add(why.explaining("delivery of a reply is unconfirmed"));
        }
    }

    /** The connection is ending. Returns whether this request needs nothing more of it. */
    boolean settleIfSafe(Stream stream, Ending why) {
        boolean safe = isSafe(stream, why);
        if (safe) {
            move(stream, Standing.SETTLED);
        }
        return safe;
    }

    /** From here on, the transport's writer is woken whenever Close may have become possible. */
    void await() {
        awaited = true;
    }

    /** Whether nothing stands before Close but, perhaps, a Pong. */
    boolean isAllSent() {
        return unsent == 0 && (sentRequests == 0 || handshake.agreed(Extension.KEEPS_FINISHED_STREAMS));
    }

    boolean needsProof() {
        return latestReply > provenFrames || (sentRequests > 0 && latestRequest > provenFrames);
    }

    /** Gives one loss that no call has reported, and so reports them all. */
    @Nullable
    Ending takeLoss() {
        return losses.take();
    }

    private void judge(Stream stream, Ending why) {
        String consequence = consequence(stream, why);
        move(stream, consequence == null ? Standing.SETTLED : Standing.LOST);
        if (consequence != null) {
            entry(stream).loss = losses.add(why.explaining(consequence));
        }
    }

    /** What the application must hear of a finished stream that goes no further, or null for nothing. */
    private @Nullable String consequence(Stream stream, Ending why) {
        Entry entry = entry(stream);
        boolean dropped = stream.output().droppedBytes();
        if (why.isOwnDoing() || isSafe(stream, why)) {
            return null;
        }
        if (why.kind() == Ending.Kind.STREAM_STOPPED) {
            boolean unwanted = !stream.isLocal() || entry.heardBack || !(dropped || entry.perhapsRefused);
            return unwanted ? null : refusal(stream);
        }
        if (why.kind() == Ending.Kind.STREAM_REFUSED) {
            return refusal(stream);
        }
        if (dropped) {
            return "a finished stream was not delivered";
        }
        // An answer can overtake the end of its request, so a peer that gives Receipts sends one with it.
        if (entry.answered && (entry.latestFrame <= provenFrames || !handshake.agreed(Extension.RECEIPTS))) {
            return null;
        }
        return stream.isLocal() ? "delivery of a stream is unconfirmed" : "delivery of a reply is unconfirmed";
    }

    /** Whether the stream was sent whole, and is with a peer that keeps it. */
    private boolean isSafe(Stream stream, Ending why) {
        Entry entry = entry(stream);
        boolean kept = !stream.isLocal() || (handshake.keepsWholeStreams() && !entry.perhapsRefused);
        return stream.output().lastSent() && entry.latestFrame <= provenFrames && kept && !why.neverProcessed();
    }

    private static String refusal(Stream stream) {
        return stream.isUnidirectional() ? "a one-way stream was refused" : "a request was refused";
    }

    private void move(Stream stream, Standing next) {
        Entry entry = entry(stream);
        if (entry.standing == Standing.LOST) {
            losses.remove(requireNonNull(entry.loss));
            entry.loss = null;
        }
        count(stream, entry.standing, -1);
        count(stream, next, 1);
        entry.standing = next;
        wakeIfAwaited();
    }

    private void count(Stream stream, Standing standing, int change) {
        if (standing == Standing.UNSENT) {
            unsent += change;
        } else if (standing == Standing.SENT && stream.isLocal()) {
            sentRequests += change;
        } else if (standing == Standing.SENT && change > 0) {
            heldReplies.add(stream);
        } else if (standing == Standing.SENT) {
            heldReplies.remove(stream);
        }
    }

    private void wakeIfAwaited() {
        if (awaited && isAllSent()) {
            wakeups.transmittable();
        }
    }

    private static Entry entry(Stream stream) {
        return stream.output();
    }
}
