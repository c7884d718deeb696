package io.slic.internal.protocol;

import static java.util.Objects.requireNonNull;

import io.slic.internal.support.BufferPool;
import io.slic.internal.support.PooledBuffer;
import io.slic.internal.wire.Frame;
import io.slic.internal.wire.FrameEncoder;
import io.slic.internal.wire.Parameters;
import io.slic.internal.wire.ProtocolViolation;
import io.slic.internal.wire.ResumeFrames;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * One end of a Slic connection, with no threads, I/O or clock. Bytes, commands and the time go in; bytes, wake-ups and
 * the next deadline come out. Times are nanoseconds since the engine was made. One thread at a time may use an engine
 * and its streams.
 */
public final class Engine {
    public static final long NEVER = Long.MAX_VALUE;

    private final Budget budget;
    private final Wakeups wakeups;
    private final Counters counters = new Counters();
    private final HeapShare heap;
    private final ControlQueue control;
    private final Handshake handshake;
    private final Scheduler scheduler;
    private final SpareCredit spareCredit;
    private final Pings pings;
    private final Liveness liveness;
    private final Delivery delivery;
    private final StreamTable streams;
    private final Closing closing;
    private final Shortage shortage;
    private final Dispatcher dispatcher;

    /** With no offer of resumption. */
    public Engine(Settings settings, Budget budget, HeapAccount account, Wakeups wakeups) {
        this(settings, Parameters.ResumeTerms.NONE, budget, account, wakeups);
    }

    /** Each part is given those before it that it uses, and none is given the engine. */
    public Engine(
            Settings settings, Parameters.ResumeTerms resumption, Budget budget, HeapAccount account, Wakeups wakeups) {
        this.wakeups = wakeups;
        this.budget = budget;
        control = new ControlQueue(counters, wakeups);
        heap = new HeapShare(account, counters);
        var connectionWindow = new ConnectionWindow(settings, budget, heap, control, counters);
        handshake = new Handshake(settings, connectionWindow.credit(), resumption, control);
        scheduler = new Scheduler(control, wakeups);
        spareCredit = new SpareCredit(wakeups);
        var receipts = new Receipts(handshake, control);
        pings = new Pings(control, receipts, counters, wakeups);
        liveness = new Liveness(settings, pings, wakeups);
        delivery = new Delivery(handshake, counters, wakeups);
        var windows = new Windows(settings, handshake, budget, heap, connectionWindow, pings, counters);
        var credit = new ConnectionCredit(handshake, control, spareCredit);
        var sending = new Sending(
                settings.streamQueue(),
                handshake,
                control,
                scheduler,
                spareCredit,
                credit,
                heap,
                delivery,
                counters,
                wakeups);
        var receiving = new Receiving(windows, handshake, control, receipts, delivery, counters, wakeups);
        streams = new StreamTable(settings, sending, receiving);
        closing = new Closing(settings, streams, pings);
        shortage = new Shortage(settings, streams, closing);
        dispatcher = new Dispatcher(settings, streams, pings, liveness, closing, shortage);
        dispatcher.resumption = resumption.millis() > 0 ? new Resumption(settings, sending, pings) : null;
    }

    public void start() {
        handshake.start();
    }

    public boolean isEstablished() {
        return handshake.isDone();
    }

    public boolean isEnded() {
        return closing.phase() == Closing.Phase.ENDED;
    }

    /** Whether neither side has begun to drain or close. */
    public boolean isOpen() {
        return closing.phase() == Closing.Phase.OPEN && !streams.isPeerGoingAway();
    }

    public Closing closing() {
        return closing;
    }

    public Pings pings() {
        return pings;
    }

    public Counters counters() {
        return counters;
    }

    public Budget budget() {
        return budget;
    }

    /** False if this is a server that sheds load, and the heap has no room for another client. */
    public boolean admitsPeer() {
        return shortage.admitsPeer();
    }

    /** Its owner updates it after each change, and closes it in the end. */
    public HeapShare heap() {
        return heap;
    }

    /** Why no such stream can be opened however long the caller waits, or null. */
    public @Nullable Ending openRefusal(boolean unidirectional) {
        Ending refusal = closing.openRefusal();
        if (refusal == null) {
            refusal = streams.peerRefusal(unidirectional);
        }
        return refusal == null ? null : refusal.asNeverProcessed();
    }

    public int freeSlots(boolean unidirectional) {
        return streams.freeSlots(unidirectional);
    }

    public int peerLimit(boolean unidirectional) {
        return streams.peerLimit(unidirectional);
    }

    /** How many streams of both kinds the peer may have open. */
    public long peerStreamsAllowed() {
        return (long) handshake.streamLimit(false, false) + handshake.streamLimit(false, true);
    }

    /** Calls back a stream of ours that was sent whole. Returns false if the peer has freed it already. */
    public boolean withdraw(long id) {
        return streams.withdraw(id);
    }

    /** The lowest ID of the peer's that has not arrived. */
    public long nextPeerId(boolean unidirectional) {
        return streams.nextPeerId(unidirectional);
    }

    /** Needs a free slot and no refusal. */
    public Stream open(boolean unidirectional) {
        return streams.open(unidirectional);
    }

    public boolean hasUnaccepted() {
        return streams.hasUnaccepted();
    }

    /** Needs {@link #hasUnaccepted}. */
    public Stream accept() {
        return streams.accept();
    }

    /** Why a finished stream may not have reached the peer, if no call has said so yet. This counts as saying so. */
    public @Nullable Ending takeLoss() {
        return delivery.takeLoss();
    }

    /** Consumes bytes from the peer. */
    public void receive(ByteBuffer input, long now) {
        receive(input, null, now);
    }

    /** Consumes bytes from the peer. Streams may share the buffer in place of copying from it. */
    public void receive(PooledBuffer input, long now) {
        receive(input.bytes(), input, now);
    }

    private void receive(ByteBuffer input, @Nullable PooledBuffer owner, long now) {
        liveness.onRead(now);
        try {
            if (dispatcher.resumption != null) {
                dispatcher.resumption.onInput(input, now);
            }
            dispatcher.receive(input, owner, now);
            if (dispatcher.resumption != null) {
                dispatcher.resumption.afterInput();
            }
        } catch (ProtocolViolation violation) {
            onViolation(violation);
        }
    }

    private void onViolation(ProtocolViolation violation) {
        closing.end(Ending.local(Ending.Kind.PROTOCOL_ERROR, "protocol error: " + violation.getMessage()));
    }

    /** Null unless both sides have agreed on it, or the handshake is still to tell. */
    public @Nullable Resumption resumption() {
        return dispatcher.resumption;
    }

    /** Whether it waits for a new socket, with or without the old one. */
    public boolean isSuspended() {
        return canResume() && requireNonNull(resumption()).state() != Resumption.State.LINKED;
    }

    /** A side that has heard Close, or knows that the peer has its own, needs no further socket. */
    public boolean canResume() {
        Resumption resumption = resumption();
        return resumption != null
                && resumption.isAllowed()
                && closing.isTakingFrames()
                && !(closing.phase() == Closing.Phase.CLOSING && resumption.isAllAcknowledged());
    }

    /** The link's input has ended, or the link has failed. */
    public void onLinkEnded(@Nullable Throwable failure, long now) {
        if (failure == null && !suspend("the socket was closed", now)) {
            closing.onInputEnded();
        } else if (failure != null && !(failure instanceof IOException && suspend(Ending.describe(failure), now))) {
            closing.onTransportFailed(failure);
        }
    }

    /** A server goes over to the socket that this came on, unless it returns false. */
    public boolean resume(ResumeFrames.Request request, long now) {
        boolean taken = canResume() && requireNonNull(resumption()).onRequest(request, now);
        if (taken) {
            onLinkReplaced(now);
        }
        return taken;
    }

    /** A client goes over to the socket that this came on, unless it returns false. */
    public boolean resume(ResumeFrames.Answer answer, long now) {
        if (!canResume()) {
            return false;
        }
        try {
            requireNonNull(resumption()).onAnswer(answer, now);
            onLinkReplaced(now);
            return true;
        } catch (ProtocolViolation violation) {
            onViolation(violation);
            return false;
        }
    }

    /** From here on the loss of the socket is final, and if it is lost already the connection ends. */
    public void forbidResuming(String reason) {
        Resumption resumption = resumption();
        if (resumption != null) {
            resumption.forbid();
            if (resumption.state() != Resumption.State.LINKED) {
                closing.end(resumption.notResumed(reason));
            }
        }
    }

    /** Gives the frame that spares the peer of an ended connection its wait for a new socket, if it may be waiting. */
    public @Nullable ByteBuffer farewell() {
        Resumption resumption = resumption();
        if (resumption == null || !isEstablished() || !resumption.isAtFrameBoundary() || closing.hasCloseLeft()) {
            return null;
        }
        var frame = ByteBuffer.allocate(FrameEncoder.MAX_LATER_FRAME);
        FrameEncoder.write(frame, new Frame.Abandon());
        return frame.flip();
    }

    private boolean suspend(String why, long now) {
        if (!canResume()) {
            return false;
        }
        requireNonNull(resumption()).onUnlinked(why, now);
        wakeups.linkDropped();
        onLinkReplaced(now);
        return true;
    }

    /** What the old socket was being given is in the log, and so is as good as sent. */
    private void onLinkReplaced(long now) {
        scheduler.onTransportWriteDone(null);
        liveness.onLinkReplaced(now);
        closing.onLinkReplaced();
        wakeups.connectionChanged();
    }

    private boolean hasLink() {
        Resumption resumption = resumption();
        return resumption == null || resumption.state() != Resumption.State.UNLINKED;
    }

    /** Whether {@link #transmit} has work. */
    public boolean hasOutput() {
        Resumption resumption = resumption();
        boolean hasData = resumption == null
                ? !scheduler.isEmpty()
                : resumption.hasReplay() || (!scheduler.isEmpty() && resumption.mayAddData());
        return !isEnded() && hasLink() && (!control.isEmpty() || hasData || closing.canAdvance());
    }

    /** How many streams have a frame to send. */
    public int waitingStreams() {
        return scheduler.waitingStreams();
    }

    /** About how many bytes wait to be sent. */
    public long pendingBytes() {
        Resumption resumption = resumption();
        return resumption != null && resumption.hasReplay()
                ? BufferPool.LARGE
                : control.size() + counters.sendableBytes();
    }

    /** Fills the buffer with frames. Tell {@link #onTransmitted} when the transport has them, before asking again. */
    public void transmit(ByteBuffer target, long now) {
        transmit(target, null, null, now);
    }

    /**
     * As the other. The engine may keep a share of the buffer in place of copying what it may have to send again. If it
     * never has to, it may leave data to the gather.
     */
    public void transmit(ByteBuffer target, @Nullable PooledBuffer owner, @Nullable Gather gather, long now) {
        int start = target.position();
        Resumption resumption = resumption();
        if (resumption != null && resumption.hasReplay()) {
            resumption.replayTo(target, owner);
        } else {
            boolean hasRoom = resumption == null || resumption.mayAddData();
            control.drainTo(target);
            if (hasRoom) {
                long call = streams.nextCallId();
                scheduler.fill(target, resumption == null ? gather : null);
                if (streams.nextCallId() != call) {
                    pings.onCallSent(call, now);
                }
            }
            closing.advance(now);
            control.drainTo(target);
            if (resumption != null) {
                resumption.onBatch(target.slice(start, target.position() - start), owner, hasRoom, now);
            }
        }
        if (target.position() > start) {
            liveness.onWriteStarted(now);
        }
    }

    public void onTransmitted(long now) {
        liveness.onWriteDone(now);
        scheduler.onTransportWriteDone(null);
    }

    /** The ended connection's transport is gone, with any write that had not returned. */
    public void onTransportReleased() {
        scheduler.onTransportWriteDone(closing.cause());
        if (dispatcher.resumption != null) {
            dispatcher.resumption.release();
        }
    }

    /** When {@link #tick} is next due: now at the earliest. */
    public long deadline(long now) {
        if (isEnded()) {
            return NEVER;
        }
        long own = Math.min(Math.min(handshake.deadline(), closing.deadline()), shortage.deadline());
        own = Math.min(
                own, Math.min(spareCredit.deadline(), streams.cancellations().deadline()));
        if (dispatcher.resumption != null) {
            own = Math.min(own, dispatcher.resumption.deadline(isTimingPeer()));
        }
        return Math.max(now, isTimingPeer() ? Math.min(own, liveness.deadline()) : own);
    }

    /** Acts on what is due. Lateness is how long after its deadline the caller was able to run. */
    public void tick(long now, long lateness) {
        if (now >= handshake.deadline()) {
            closing.end(handshake.timedOut());
        }
        closing.tick(now);
        spareCredit.tick(now);
        shortage.tick(now);
        streams.cancellations().tick(now);
        Ending dead = isTimingPeer() ? liveness.tick(now, lateness) : null;
        if (dead != null && !suspend(dead.message(), now)) {
            closing.end(dead);
        }
        Ending expired = dispatcher.resumption == null ? null : dispatcher.resumption.tick(now, isTimingPeer());
        if (expired != null) {
            closing.end(expired);
        }
    }

    /** This process was asleep or paused, perhaps unseen by the clock, so the connection is checked at once. */
    public void onResumed(long now) {
        if (isTimingPeer()) {
            liveness.onResumed(now);
        }
    }

    StreamTable streams() {
        return streams;
    }

    /** After Close there are no Pings to keep the peer talking, and the close timeout takes over. */
    private boolean isTimingPeer() {
        return handshake.isDone() && closing.cause() == null && hasLink();
    }
}
