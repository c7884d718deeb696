package io.slic.internal.protocol;

import static java.util.Objects.requireNonNull;

import io.slic.internal.support.PooledBuffer;
import io.slic.internal.wire.Frame;
import io.slic.internal.wire.ProtocolViolation;
import io.slic.internal.wire.ResumeFrames;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Gives the rest of the engine one ordered byte stream that outlives its sockets. It counts the bytes each way, keeps
 * those that the peer has not acknowledged, and on a new socket sends them again from the peer's count. So a cut inside
 * a frame needs no care.
 */
public final class Resumption {
    static final long ACK_DELAY = 50_000_000;

    /** Stream data waits while more than this is unacknowledged, or more than the least if the heap is short. */
    static final int MOST_UNACKNOWLEDGED = 16 << 20;

    static final int LEAST_UNACKNOWLEDGED = 64 * 1024;

    /** No more, or a sender that is short of memory would wait out the delay each time. */
    static final int ACK_EVERY = LEAST_UNACKNOWLEDGED;

    /** Other frames never wait, since acknowledgements are among them. A peer that reads causes far fewer. */
    static final int MOST_BEYOND_THE_LIMIT = 2 << 20;

    /** Nothing tells when other connections have filled the heap. */
    private static final long HEAP_LOOK_INTERVAL = 1_000_000_000;

    public enum State {
        LINKED,
        /** A client's socket is silent. It is kept while another is tried. */
        SUSPECT,
        /** There is no socket. */
        UNLINKED
    }

    private final Settings settings;
    private final Handshake handshake;
    private final ControlQueue control;
    private final Pings pings;
    private final HeapShare heap;
    private final Wakeups wakeups;
    private final ReplayLog log;
    private final @Nullable SilenceWatch watch;

    private State state = State.LINKED;
    private boolean allowed = true;
    private boolean peerIsEstablished;
    private boolean atFrameBoundary;

    /** As of the last batch or Ack. Other connections change the heap at any time, and could not wake our writer. */
    private boolean heapIsShort;

    private long received;
    private long toSkip;
    private long told;
    private long ackDue = Engine.NEVER;
    private long beyondTheLimit;
    private long socket;
    private @Nullable ByteBuffer answer;
    private long suspensions;
    private long suspendedAt;
    private long nextHeapLook;
    private String why = "";

    Resumption(Settings settings, Sending shared, Pings pings) {
        this.settings = settings;
        this.handshake = shared.handshake();
        this.control = shared.control();
        this.heap = shared.heap();
        this.wakeups = shared.wakeups();
        this.pings = pings;
        this.log = new ReplayLog(shared.counters());
        this.watch = settings.client() ? new SilenceWatch(pings, shared.counters(), wakeups) : null;
    }

    public State state() {
        return state;
    }

    public long suspensions() {
        return suspensions;
    }

    /** What became of the latest socket that was lost. */
    public String why() {
        return why;
    }

    /** A client's request for its next socket. */
    public ResumeFrames.Request nextRequest() {
        return new ResumeFrames.Request(requireNonNull(handshake.resumeToken()), ++socket, received);
    }

    boolean isAllowed() {
        return allowed && handshake.isDone();
    }

    void forbid() {
        allowed = false;
    }

    boolean isAllAcknowledged() {
        return control.isEmpty() && log.unacknowledged() == 0;
    }

    /** Whether a frame that is added now would reach the peer as one, and after the handshake. */
    boolean isAtFrameBoundary() {
        return state != State.UNLINKED && atFrameBoundary && !hasReplay();
    }

    /** Skips what an earlier socket has delivered already, and counts the rest. */
    void onInput(ByteBuffer input, long now) {
        int repeated = (int) Math.min(toSkip, input.remaining());
        toSkip -= repeated;
        received += input.position(input.position() + repeated).remaining();
        if (watch != null) {
            watch.onHeard(now);
        }
        if (state == State.SUSPECT) {
            state = State.LINKED;
            wakeups.connectionChanged();
        }
    }

    /** Anything but an Ack has arrived after the handshake. Acknowledging those would never end. */
    void onNews(long now) {
        peerIsEstablished = true;
        if (ackDue == Engine.NEVER) {
            ackDue = now + ACK_DELAY;
            wakeups.deadlineMoved();
        }
    }

    void afterInput() throws ProtocolViolation {
        if (beyondTheLimit > MOST_BEYOND_THE_LIMIT) {
            throw new ProtocolViolation("the peer keeps asking for replies without acknowledging them");
        } else if (received - told >= ACK_EVERY && handshake.isDone()) {
            acknowledge();
        }
    }

    void acknowledge() {
        told = received;
        ackDue = Engine.NEVER;
        control.add(new Frame.Ack(received));
    }

    void onAck(long bytes) throws ProtocolViolation {
        checkSent(bytes);
        boolean wasFull = log.unacknowledged() >= LEAST_UNACKNOWLEDGED;
        log.acknowledge(bytes);
        lookAtHeap();
        if (mayAddData()) {
            beyondTheLimit = 0;
        }
        if (wasFull) {
            wakeups.transmittable();
        }
    }

    boolean mayAddData() {
        long kept = log.unacknowledged();
        return kept < LEAST_UNACKNOWLEDGED || (kept < MOST_UNACKNOWLEDGED && !heapIsShort);
    }

    boolean hasReplay() {
        return answer != null || log.isReplaying();
    }

    /** A server's answer goes first, and is none of the connection's bytes. */
    void replayTo(ByteBuffer target, @Nullable PooledBuffer owner) {
        ByteBuffer first = answer;
        while (first != null && first.hasRemaining() && target.hasRemaining()) {
            target.put(first.get());
        }
        answer = first != null && first.hasRemaining() ? first : null;
        int start = target.position();
        log.replayTo(target);
        log.add(target.slice(start, target.position() - start), owner);
        log.acknowledge(0);
    }

    void onBatch(ByteBuffer batch, @Nullable PooledBuffer owner, boolean hadRoom, long now) {
        beyondTheLimit += hadRoom ? 0 : batch.remaining();
        atFrameBoundary = control.isEmpty();
        log.add(batch, owner);
        lookAtHeap();
        if (watch != null && state == State.LINKED && handshake.isDone()) {
            watch.onSent(now);
        }
    }

    void onUnlinked(String cause, long now) {
        suspend(cause, now);
        state = State.UNLINKED;
        answer = null;
        nextHeapLook = now;
    }

    /** Returns false, with nothing changed, for a request that is late or claims too much. */
    boolean onRequest(ResumeFrames.Request request, long now) {
        if (request.socket() <= socket || request.received() > log.end()) {
            return false;
        }
        socket = request.socket();
        peerIsEstablished = true;
        suspend("the client came back on another socket", now);
        answer = ByteBuffer.wrap(new ResumeFrames.Answer(log.rewind(request.received()), received).encode());
        onLinked(now);
        return true;
    }

    void onAnswer(ResumeFrames.Answer given, long now) throws ProtocolViolation {
        checkSent(given.received());
        if (given.from() > received || log.rewind(given.received()) != given.received()) {
            throw new ProtocolViolation("the server resumes from a byte that is not kept");
        }
        toSkip = received - given.from();
        onLinked(now);
    }

    long deadline(boolean watchesPath) {
        if (state == State.UNLINKED) {
            return Math.min(expiry(), settings.shedsLoad() ? nextHeapLook : Engine.NEVER);
        }
        return Math.min(
                ackDue, watch != null && watchesPath && state == State.LINKED ? watch.deadline() : Engine.NEVER);
    }

    /** Returns why the connection must end, or null. */
    @Nullable
    Ending tick(long now, boolean watchesPath) {
        if (state == State.UNLINKED) {
            nextHeapLook = now >= nextHeapLook ? now + HEAP_LOOK_INTERVAL : nextHeapLook;
            if (settings.shedsLoad() && heap.roomFor(HeapShare.Use.READING) < 0) {
                return notResumed("the server was short of memory");
            }
            return now >= expiry() ? notResumed("the time of " + handshake.resumeMillis() + " ms ran out") : null;
        }
        if (now >= ackDue) {
            acknowledge();
        }
        if (watch != null && watchesPath && state == State.LINKED && watch.tick(now)) {
            suspend("the path went silent", now);
            state = State.SUSPECT;
            wakeups.connectionChanged();
        }
        return null;
    }

    Ending notResumed(String reason) {
        return Ending.lost(why + ", and it was not resumed because " + reason, null);
    }

    void release() {
        log.clear();
    }

    private void lookAtHeap() {
        heapIsShort = log.unacknowledged() >= LEAST_UNACKNOWLEDGED && heap.roomFor(HeapShare.Use.GROWTH) <= 0;
    }

    /** A client that never spoke after the handshake may not have got its token, and is not awaited for long. */
    private long expiry() {
        long time = handshake.resumeMillis() * 1_000_000L;
        return suspendedAt
                + (peerIsEstablished || settings.client() ? time : Math.min(time, settings.handshakeTimeout()));
    }

    private void suspend(String cause, long now) {
        if (state == State.LINKED) {
            suspensions++;
            suspendedAt = now;
            why = cause;
        }
    }

    private void onLinked(long now) {
        state = State.LINKED;
        pings.onPathChanged();
        if (watch != null) {
            watch.onHeard(now);
        }
    }

    private void checkSent(long bytes) throws ProtocolViolation {
        if (bytes > log.end()) {
            throw new ProtocolViolation("the peer claims " + bytes + " bytes, of " + log.end() + " sent");
        }
    }
}
