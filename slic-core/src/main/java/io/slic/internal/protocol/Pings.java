package io.slic.internal.protocol;

import io.slic.internal.wire.Frame;
import io.slic.internal.wire.ProtocolViolation;
import java.util.ArrayList;
import java.util.List;

/** The Pings that wait for a Pong, and what their answers say of the round trip. */
public final class Pings {
    /** IceRPC aborts when more than 100 of its Pongs wait to be sent. */
    static final int MAX_UNANSWERED = 90;

    /** Probes that may be on their way at once. Later callers share one that leaves with the next Pong. */
    static final int MAX_PROBES = 8;

    /** With less stream data than this moving, a Ping has met no queue of our own making. */
    static final int QUIET_BYTES = 1024;

    private static final long UNKNOWN = Long.MAX_VALUE;
    private static final long NO_TICKET = 0;
    private static final long NO_CALL = -1;

    private record Sent(long payload, long time, long bytesMoved, long framesBefore, long ticket) {}

    private final ControlQueue control;
    private final Receipts receipts;
    private final Counters counters;
    private final Wakeups wakeups;
    private final List<Sent> unanswered = new ArrayList<>();
    private long nextPayload;

    /** Earlier Pings have waited for a new socket, and say nothing of the path. */
    private long firstTimedPayload;

    private long probesSent;
    private long probesAnswered;
    private int probesUnderWay;
    private long framesBeforeProbe;
    private boolean probeDeferred;
    private long latest = UNKNOWN;
    private long shortest = UNKNOWN;
    private long ackSentAt = UNKNOWN;
    private long timedCall = NO_CALL;
    private long timedCallSentAt;

    Pings(ControlQueue control, Receipts receipts, Counters counters, Wakeups wakeups) {
        this.control = control;
        this.receipts = receipts;
        this.counters = counters;
        this.wakeups = wakeups;
    }

    /**
     * Makes sure of a Ping behind all data that has been sent, so that its Pong proves that the peer has that data.
     * Returns a ticket, which {@link #probesAnswered} reaches with that Pong.
     */
    public long probe(long now) {
        if (isProbing() && framesBeforeProbe == counters.framesSent) {
            return probesSent;
        }
        probeDeferred = probesUnderWay == MAX_PROBES;
        if (probeDeferred) {
            return probesSent + 1;
        }
        probesUnderWay++;
        framesBeforeProbe = counters.framesSent;
        send(now, ++probesSent);
        return probesSent;
    }

    public long probesAnswered() {
        return probesAnswered;
    }

    public boolean hasLatestRoundTrip() {
        return latest != UNKNOWN;
    }

    public long latestRoundTrip() {
        return latest;
    }

    boolean isProbing() {
        return probesAnswered < probesSent;
    }

    boolean hasUnanswered() {
        return !unanswered.isEmpty();
    }

    void onPathChanged() {
        firstTimedPayload = nextPayload;
    }

    boolean hasRoundTrip() {
        return shortest != UNKNOWN;
    }

    /** It is {@link Long#MAX_VALUE} while unknown. */
    public long shortestRoundTrip() {
        return shortest;
    }

    /** Makes sure that a round trip is being timed. */
    public void sample(long now) {
        if (!isProbing()) {
            probe(now);
        }
    }

    void keepAlive(long now) {
        if (unanswered.size() < MAX_UNANSWERED) {
            receipts.send();
            send(now, NO_TICKET);
        }
    }

    /** The handshake gives a first estimate from before any data could queue. The client's began at time 0. */
    void onHandshakeDone(boolean client, long now) {
        if (client) {
            latest = now;
            shortest = now;
        } else {
            ackSentAt = now;
        }
    }

    /** A client's first frame after the handshake comes a round trip or more after the server's answer. */
    void onFrameAfterHandshake(long now) {
        if (ackSentAt != UNKNOWN) {
            shortest = Math.min(shortest, now - ackSentAt);
            ackSentAt = UNKNOWN;
        }
    }

    /**
     * A stream of ours has sent its first frame. The reply takes a round trip or more, which corrects a handshake that a
     * proxy or a new JVM made slow. A Ping would come too late for that, behind the first flight of a large reply.
     */
    void onCallSent(long id, long now) {
        if (timedCall == NO_CALL || now - timedCallSentAt > shortest) {
            timedCall = id;
            timedCallSentAt = now;
        }
    }

    void onData(long id, long now) {
        if (id == timedCall) {
            timedCall = NO_CALL;
            if (now - timedCallSentAt < shortest) {
                shortest = now - timedCallSentAt;
                wakeups.deadlineMoved();
            }
        }
    }

    /** The payload of the next Ping. Payloads count up. */
    long nextPayload() {
        return nextPayload;
    }

    /** Returns how many data frames had left before the Ping. */
    long onPong(long payload, long now) throws ProtocolViolation {
        Sent ping = takeUnanswered(payload);
        if (payload >= firstTimedPayload) {
            latest = now - ping.time();
            // A quiet sample may raise the estimate, which follows a path that has become longer.
            boolean quiet = bytesMoved() - ping.bytesMoved() < QUIET_BYTES && ping.ticket() == NO_TICKET;
            shortest = quiet ? latest : Math.min(shortest, latest);
        }
        if (ping.ticket() != NO_TICKET) {
            probesUnderWay--;
            probesAnswered = Math.max(probesAnswered, ping.ticket());
            if (probeDeferred) {
                probe(now);
            }
            wakeups.probeAnswered();
        }
        return ping.framesBefore();
    }

    private Sent takeUnanswered(long payload) throws ProtocolViolation {
        for (int i = 0; i < unanswered.size(); i++) {
            if (unanswered.get(i).payload() == payload) {
                return unanswered.remove(i);
            }
        }
        throw new ProtocolViolation("a Pong that answers no Ping");
    }

    private void send(long now, long ticket) {
        unanswered.add(new Sent(nextPayload, now, bytesMoved(), counters.framesSent, ticket));
        control.add(new Frame.Ping(nextPayload++));
    }

    private long bytesMoved() {
        return counters.bytesSent + counters.bytesReceived;
    }
}
