package io.slic.internal.protocol;

import io.slic.internal.wire.Extension;
import io.slic.internal.wire.Frame;
import io.slic.internal.wire.ProtocolViolation;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * One end of a Slic connection, with no threads, I/O or clock. Bytes, commands and the time go in; bytes, wake-ups and
 * the next deadline come out. Times are nanoseconds since the engine was made. One thread at a time may use an engine
 * and its streams.
 */
public final class Engine {
    public static final long NEVER = Long.MAX_VALUE;

    final Settings settings;
    final Wakeups wakeups;
    final Budget budget;
    final ChunkPool pool;
    final Handshake handshake;
    final Counters counters = new Counters();
    final ControlQueue control = new ControlQueue(this);
    final Scheduler scheduler = new Scheduler(this);
    final StreamTable streams = new StreamTable(this);
    final Pings pings = new Pings(this);
    final Liveness liveness = new Liveness(this);
    final Delivery delivery = new Delivery(this);
    final Closing closing = new Closing(this);
    private final Dispatcher dispatcher = new Dispatcher(this);

    public Engine(Settings settings, Budget budget, Wakeups wakeups) {
        this.settings = settings;
        this.budget = budget;
        this.wakeups = wakeups;
        this.pool = new ChunkPool(wakeups, budget);
        this.handshake = new Handshake(this);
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

    /** Why no such stream can be opened however long the caller waits, or null. */
    public @Nullable Failure openRefusal(boolean unidirectional) {
        Failure refusal = closing.openRefusal();
        if (refusal == null) {
            refusal = streams.peerRefusal(unidirectional);
        }
        return refusal == null ? null : refusal.asNeverProcessed();
    }

    public int freeSlots(boolean unidirectional) {
        return streams.freeSlots(unidirectional);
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

    /** The first finished stream that did not reach the peer, told once. */
    public @Nullable Failure takeLoss() {
        return delivery.takeLoss();
    }

    /** Consumes bytes from the peer. */
    public void receive(ByteBuffer input, long now) {
        liveness.onRead(now);
        try {
            dispatcher.receive(input, now);
        } catch (ProtocolViolation violation) {
            closing.end(Failure.local(Failure.Kind.PROTOCOL_ERROR, "protocol error: " + violation.getMessage()));
        }
    }

    /** Whether {@link #transmit} has work. */
    public boolean hasOutput() {
        return !isEnded() && (!control.isEmpty() || !scheduler.isEmpty() || closing.canAdvance());
    }

    /** About how many bytes wait to be sent. */
    public long pendingBytes() {
        return control.size() + counters.queuedBytes;
    }

    /** Fills the buffer with frames. Tell {@link #onTransmitted} when the transport has them, before asking again. */
    public void transmit(ByteBuffer target, long now) {
        int start = target.position();
        scheduler.fill(target);
        closing.advance(now);
        control.drainTo(target);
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
    }

    /** When {@link #tick} is next due. */
    public long deadline(long now) {
        if (isEnded()) {
            return NEVER;
        }
        long own = Math.min(Math.min(handshake.deadline(), closing.deadline()), pool.deadline());
        return isTimingPeer() ? Math.min(own, liveness.deadline(now)) : own;
    }

    /** Acts on what is due. Lateness is how long after its deadline the caller was able to run. */
    public void tick(long now, long lateness) {
        handshake.tick(now);
        closing.tick(now);
        pool.tick(now);
        if (isTimingPeer()) {
            liveness.tick(now, lateness);
        }
    }

    int initialWindow() {
        return settings.parameters().initialWindow();
    }

    long codeToSend(long code) {
        return handshake.agreed(Extension.ABORT_CODES) ? code : Frame.NO_CODE;
    }

    static String millis(long nanos) {
        return nanos / 1_000_000 + " ms";
    }

    /** After Close there are no Pings to keep the peer talking, and the close timeout takes over. */
    private boolean isTimingPeer() {
        return handshake.isDone() && closing.cause() == null;
    }
}
