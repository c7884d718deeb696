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

    private static final Failure SHUTTING_DOWN =
            Failure.local(Failure.Kind.STREAM_REFUSED, "this side is closing the connection");

    private final Engine engine;
    private Phase phase = Phase.OPEN;
    private long deadline = Engine.NEVER;
    private long code;
    private @Nullable Failure cause;
    private boolean takingFrames = true;
    private boolean inputEnded;
    private boolean outputShutDown;
    private boolean abortsNewStreams;
    private boolean drainCutShort;

    Closing(Engine engine) {
        this.engine = engine;
    }

    public Phase phase() {
        return phase;
    }

    /** The first thing that ended the connection. Set from {@link Phase#CLOSING} on. */
    public @Nullable Failure cause() {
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
            if (engine.handshake.agreed(Extension.GO_AWAY)) {
                engine.control.add(engine.streams.goAway());
            } else {
                abortsNewStreams = true;
            }
            enter(Phase.DRAINING, drainDeadline);
        } else if (phase == Phase.DRAINING) {
            enter(Phase.DRAINING, Math.min(deadline, drainDeadline));
        }
    }

    /** Delivers the finished streams and closes. A refusal closes at once and drops the peer's streams. */
    public void close(long closeCode, long now) {
        boolean refusal = Failure.isRefusal(closeCode);
        if (refusal && engine.streams.anyAccepted()) {
            throw new IllegalStateException(
                    "close code " + closeCode + " promises that no stream was processed, but one was accepted");
        }
        if (phase == Phase.OPEN || phase == Phase.DRAINING) {
            code = closeCode;
            enter(Phase.DELIVERING, now + engine.settings.closeTimeout());
            if (refusal) {
                sendClose();
            }
        }
        if (refusal) {
            engine.streams.discardUnaccepted();
        }
    }

    public void abort() {
        end(Failure.local(Failure.Kind.ABORTED, "this side aborted the connection"));
    }

    /** Whether it is time to shut the transport's output down. The client goes first. */
    public boolean wantsOutputShutDown() {
        return phase == Phase.CLOSING
                && !outputShutDown
                && engine.control.isEmpty()
                && (engine.settings.client() || inputEnded);
    }

    public void onOutputShutDown() {
        outputShutDown = true;
        if (phase == Phase.CLOSING && (inputEnded || !engine.settings.halfClose())) {
            endCleanly();
        }
    }

    public void onInputEnded() {
        inputEnded = true;
        if (!isCloseExchanged()) {
            end(Failure.lost(
                    engine.handshake.isDone()
                            ? "the peer's output ended with no Close frame"
                            : "the peer hung up during the Slic handshake; it may expect TLS or another protocol",
                    null));
        } else if (outputShutDown) {
            endCleanly();
        } else {
            engine.wakeups.transmittable();
        }
    }

    public void onTransportFailed(Throwable error) {
        // Without that extension all was confirmed before Close, and the peer may have no half-close to end with.
        if (isCloseExchanged() && !engine.handshake.agreed(Extension.KEEPS_FINISHED_STREAMS)) {
            endCleanly();
        } else {
            end(Failure.lost(
                    requireNonNullElse(error.getMessage(), error.getClass().getSimpleName()), error));
        }
    }

    /** Why this side opens no more streams, or null. */
    @Nullable
    Failure openRefusal() {
        return phase == Phase.OPEN ? null : requireNonNullElse(cause, SHUTTING_DOWN);
    }

    boolean abortsNewStreams() {
        return abortsNewStreams;
    }

    /** Something happened that a drain or a delivery may have waited for. */
    void onProgress() {
        if (canAdvance()) {
            engine.wakeups.transmittable();
        }
    }

    boolean canAdvance() {
        return switch (phase) {
            case DRAINING -> engine.counters.openStreams == 0;
            case DELIVERING ->
                engine.delivery.isSettled() && !(engine.delivery.needsReceipt() && engine.pings.isProbing());
            case OPEN, CLOSING, ENDED -> false;
        };
    }

    /** Runs only between frames on their way out, so that no stream is failed in the middle of its own change. */
    void advance(long now) {
        while (canAdvance()) {
            if (phase == Phase.DRAINING) {
                close(0, now);
            } else if (engine.delivery.needsReceipt()) {
                engine.pings.probe(now);
            } else {
                sendClose();
            }
        }
    }

    void onClose(long peerCode, long now) {
        Failure why = Failure.closed(true, peerCode);
        cause = requireNonNullElse(cause, why);
        takingFrames = false;
        engine.control.seal();
        enter(Phase.CLOSING, phase == Phase.CLOSING ? deadline : now + engine.settings.closeTimeout());
        if (engine.handshake.agreed(Extension.KEEPS_FINISHED_STREAMS) && !why.neverProcessed()) {
            failUnsentOutputs(why);
            engine.streams.all().forEach(stream -> stream.input().fail(stream.explain(why)));
        } else {
            failAll(why);
        }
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
            end(Failure.local(
                    Failure.Kind.TIMED_OUT,
                    "the connection did not close within " + Engine.millis(engine.settings.closeTimeout())));
        }
    }

    /** Ends the connection now: keeps the first cause, fails every stream and wakes every wait. */
    void end(Failure why) {
        if (phase == Phase.ENDED) {
            return;
        }
        boolean closedByPeer = cause != null && cause.byPeer();
        if (phase.compareTo(Phase.DELIVERING) >= 0 && !closedByPeer) {
            engine.delivery.onCloseFailed(why);
        }
        finish(why, engine.delivery.peerHoldsRequests());
    }

    private void endCleanly() {
        finish(requireNonNull(cause), true);
    }

    private void finish(Failure why, boolean requestsDelivered) {
        if (requestsDelivered) {
            engine.streams.all().forEach(stream -> stream.output().onDelivered());
        }
        cause = requireNonNullElse(cause, why);
        takingFrames = false;
        engine.control.seal();
        enter(Phase.ENDED, Engine.NEVER);
        failAll(why);
        engine.pool.clear();
    }

    private void sendClose() {
        Failure why = Failure.closed(false, code);
        cause = why;
        engine.control.add(new Frame.Close(code));
        engine.control.seal();
        // Two Closes may cross, and the peer counts on us for what it sent before its own.
        takingFrames = engine.handshake.agreed(Extension.KEEPS_FINISHED_STREAMS) && !Failure.isRefusal(code);
        enter(Phase.CLOSING, deadline);
        if (takingFrames) {
            failUnsentOutputs(why);
        } else {
            failAll(why);
        }
    }

    /** Whether Close has arrived, or ours has left the queue. */
    private boolean isCloseExchanged() {
        return phase == Phase.CLOSING && (requireNonNull(cause).byPeer() || engine.control.isEmpty());
    }

    /** A stream that was sent whole is left open: the end of the transport tells whether it arrived. */
    private void failUnsentOutputs(Failure why) {
        for (Stream stream : engine.streams.all()) {
            if (!stream.hasId()) {
                stream.fail(why);
            } else if (stream.output().isWriting()) {
                stream.output().fail(why);
            }
        }
    }

    private void failAll(Failure why) {
        engine.streams.all().forEach(stream -> stream.fail(why));
    }

    private void enter(Phase next, long nextDeadline) {
        drainCutShort |= phase == Phase.DRAINING && next != phase && engine.counters.openStreams > 0;
        phase = next;
        deadline = nextDeadline;
        engine.wakeups.connectionChanged();
    }
}
