package io.slic.internal.protocol;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.slic.internal.wire.Extension;
import io.slic.internal.wire.Frame;
import org.jspecify.annotations.Nullable;

/** The way from an open connection to an ended one. Every ending, clean or not, goes through {@link #end}. */
public final class Closing {
    /** In order; any may be skipped. */
    public enum Phase {
        OPEN,
        /** No new streams; waiting for the open ones. */
        DRAINING,
        /** Waiting for the finished streams to be safe with the peer. */
        DELIVERING,
        /** Close was sent or received; waiting for the transport to shut down. */
        CLOSING,
        ENDED
    }

    private static final Ending SHUTTING_DOWN =
            Ending.local(Ending.Kind.STREAM_REFUSED, "this side is closing the connection");

    private final Settings settings;
    private final Handshake handshake;
    private final ControlQueue control;
    private final StreamTable streams;
    private final Delivery delivery;
    private final Pings pings;
    private final Receipts receipts;
    private final Counters counters;
    private final Wakeups wakeups;
    private Phase phase = Phase.OPEN;
    private long deadline = Engine.NEVER;
    private long code;
    private @Nullable Ending cause;
    private boolean takingFrames = true;
    private boolean inputEnded;
    private boolean outputShutDown;
    private boolean closeReceived;
    private boolean askedForProof;
    private boolean drainCutShort;

    Closing(Settings settings, StreamTable streams, Pings pings) {
        Receiving shared = streams.receiving();
        this.settings = settings;
        this.streams = streams;
        this.pings = pings;
        this.handshake = shared.handshake();
        this.control = shared.control();
        this.delivery = shared.delivery();
        this.receipts = shared.receipts();
        this.counters = shared.counters();
        this.wakeups = shared.wakeups();
    }

    public Phase phase() {
        return phase;
    }

    /** The first thing that ended the connection. Set from {@link Phase#CLOSING} on. */
    public @Nullable Ending cause() {
        return cause;
    }

    /** Whether frames from the peer still count, so that new streams may arrive. */
    public boolean isTakingFrames() {
        return takingFrames;
    }

    /** Whether a drain ended while streams were open. */
    public boolean wasDrainCutShort() {
        return drainCutShort;
    }

    /** Stops new streams, and closes when the open ones have ended or the deadline comes. */
    public void drain(long drainDeadline) {
        if (phase == Phase.OPEN) {
            streams.restrict(StreamTable.Admission.NONE);
            enter(Phase.DRAINING, drainDeadline);
        } else if (phase == Phase.DRAINING) {
            enter(Phase.DRAINING, Math.min(deadline, drainDeadline));
        }
    }

    /** Takes no new calls, delivers the finished streams and closes. A refusal closes at once and drops the peer's streams. */
    public void close(long closeCode, long now) {
        boolean refusal = Ending.isRefusal(closeCode);
        if (refusal && streams.anyAccepted()) {
            throw new IllegalStateException(
                    "close code " + closeCode + " promises that no stream was processed, but one was accepted");
        }
        if (phase == Phase.OPEN || phase == Phase.DRAINING) {
            code = closeCode;
            streams.restrict(StreamTable.Admission.ONE_WAY);
            delivery.await();
            enter(Phase.DELIVERING, now + settings.closeTimeout());
            if (refusal) {
                sendClose();
            }
        }
        if (refusal) {
            streams.discardUnaccepted();
        }
    }

    public void abort() {
        end(Ending.local(Ending.Kind.ABORTED, "this side aborted the connection"));
    }

    /** Whether it is time to shut the transport's output down. The client goes first. */
    public boolean wantsOutputShutDown() {
        return phase == Phase.CLOSING && !outputShutDown && control.isEmpty() && (settings.client() || inputEnded);
    }

    public void onOutputShutDown() {
        outputShutDown = true;
        if (phase == Phase.CLOSING && (inputEnded || !settings.halfClose())) {
            endCleanly();
        }
    }

    public void onInputEnded() {
        inputEnded = true;
        if (!isCloseExchanged()) {
            end(Ending.lost(
                    handshake.isDone()
                            ? "the peer's output ended with no Close frame"
                            : "the peer hung up during the Slic handshake; it may expect TLS or another protocol",
                    null));
        } else if (outputShutDown) {
            endCleanly();
        } else {
            wakeups.transmittable();
        }
    }

    public void onTransportFailed(Throwable error) {
        // A transport with no half-close has no better way to end.
        if (isCloseExchanged() && !settings.halfClose()) {
            endCleanly();
        } else {
            end(Ending.lost(Ending.describe(error), error));
        }
    }

    /** What was shut down was the old socket. */
    void onLinkReplaced() {
        outputShutDown = false;
    }

    /** Why this side opens no more streams, or null. */
    @Nullable
    Ending openRefusal() {
        return phase == Phase.OPEN ? null : requireNonNullElse(cause, SHUTTING_DOWN);
    }

    boolean canAdvance() {
        return switch (phase) {
            case DRAINING -> counters.openStreams == 0;
            case DELIVERING -> delivery.isAllSent() && !(delivery.needsProof() && pings.isProbing());
            case OPEN, CLOSING, ENDED -> false;
        };
    }

    /** Runs only between frames on their way out, so that no stream is failed in the middle of its own change. */
    void advance(long now) {
        while (canAdvance()) {
            if (phase == Phase.DRAINING) {
                close(0, now);
            } else if (delivery.needsProof()) {
                askForProof(now);
            } else {
                sendClose();
            }
        }
    }

    void onClose(long peerCode, long now) {
        Ending why = Ending.closed(true, peerCode);
        cause = requireNonNullElse(cause, why);
        closeReceived = true;
        takingFrames = false;
        control.seal();
        enter(Phase.CLOSING, phase == Phase.CLOSING ? deadline : now + settings.closeTimeout());
        failAll(why);
    }

    long deadline() {
        return deadline;
    }

    void tick(long now) {
        if (now < deadline) {
            return;
        }
        if (phase == Phase.DRAINING) {
            close(0, now);
        } else {
            end(Ending.local(
                    Ending.Kind.TIMED_OUT,
                    "the connection did not close within " + Ending.millis(settings.closeTimeout())));
        }
    }

    /** Ends the connection now: keeps the first cause, fails every stream and wakes every wait. */
    void end(Ending why) {
        if (phase != Phase.ENDED) {
            finish(why, false);
        }
    }

    private void endCleanly() {
        finish(requireNonNull(cause), closeReceived);
    }

    private void finish(Ending why, boolean peerClosedInOrder) {
        cause = requireNonNullElse(cause, why);
        takingFrames = false;
        control.seal();
        enter(Phase.ENDED, Engine.NEVER);
        failAll(why);
        streams.receiving().windows().connection.release();
        delivery.onConnectionEnded(why, peerClosedInOrder);
    }

    /** Streams that are finished in the first round trip get a second. The rest are cut, or they could go on so. */
    private void askForProof(long now) {
        if (askedForProof) {
            failUnsentOutputs(Ending.closed(false, code));
        }
        askedForProof = true;
        pings.probe(now);
    }

    private void sendClose() {
        Ending why = Ending.closed(false, code);
        cause = why;
        streams.onCloseSent(why);
        if (!Ending.isRefusal(code)) {
            receipts.send();
        }
        control.add(new Frame.Close(code));
        control.seal();
        // Two Closes may cross, and the peer counts on us for what it sent before its own.
        takingFrames = handshake.agreed(Extension.KEEPS_FINISHED_STREAMS) && !Ending.isRefusal(code);
        enter(Phase.CLOSING, deadline);
        if (takingFrames) {
            failUnsentOutputs(why);
        } else {
            failAll(why);
        }
    }

    /** Whether the peer has sent Close, or been sent ours. */
    boolean hasCloseLeft() {
        return closeReceived || (cause != null && cause.kind() == Ending.Kind.CLOSED && control.isEmpty());
    }

    /** Whether Close has arrived, or ours has left the queue. */
    private boolean isCloseExchanged() {
        return phase == Phase.CLOSING && (requireNonNull(cause).byPeer() || control.isEmpty());
    }

    /** A stream that was sent whole is left open: the peer may yet refuse it. */
    private void failUnsentOutputs(Ending why) {
        for (Stream stream : streams.all()) {
            if (!stream.hasId()) {
                stream.fail(why);
            } else if (stream.output().isWriting()) {
                stream.output().fail(why);
            }
        }
    }

    private void failAll(Ending why) {
        for (Stream stream : streams.all()) {
            if (stream.isLocal() && delivery.settleIfSafe(stream, why)) {
                stream.output().onDelivered();
            }
            stream.fail(why);
        }
    }

    private void enter(Phase next, long nextDeadline) {
        drainCutShort |= phase == Phase.DRAINING && next != phase && counters.openStreams > 0;
        phase = next;
        deadline = nextDeadline;
        wakeups.connectionChanged();
    }
}
