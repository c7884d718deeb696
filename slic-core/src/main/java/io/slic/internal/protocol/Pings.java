package io.slic.internal.protocol;

import io.slic.internal.wire.Frame;
import io.slic.internal.wire.ProtocolViolation;
import java.util.ArrayList;
import java.util.List;

/** The Pings that wait for a Pong, and what their answers say of the round trip. */
public final class Pings {
    /** IceRPC aborts when more than 100 of its Pongs wait to be sent. */
    static final int MAX_UNANSWERED = 90;

    /** With less stream data than this moving, a Ping has met no queue of our own making. */
    static final int QUIET_BYTES = 1024;

    private static final long UNKNOWN = Long.MAX_VALUE;

    private record Sent(long payload, long time, long bytesMoved, long endsSent, boolean probe) {}

    private final Engine engine;
    private final List<Sent> unanswered = new ArrayList<>();
    private long nextPayload;
    private boolean probing;
    private long probesAnswered;
    private long latest = UNKNOWN;
    private long shortest = UNKNOWN;
    private long ackSentAt = UNKNOWN;

    Pings(Engine engine) {
        this.engine = engine;
    }

    /** Makes sure that a probe is on its way. Its answer raises {@link #probesAnswered}. */
    public void probe(long now) {
        if (!probing) {
            probing = true;
            send(now, true);
        }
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
        return probing;
    }

    boolean hasRoundTrip() {
        return shortest != UNKNOWN;
    }

    long shortestRoundTrip() {
        return shortest;
    }

    void keepAlive(long now) {
        if (unanswered.size() < MAX_UNANSWERED) {
            send(now, false);
        }
    }

    /** The handshake gives a first estimate from before any data could queue. The client's began at time 0. */
    void onHandshakeDone(long now) {
        if (engine.settings.client()) {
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

    void onPong(long payload, long now) throws ProtocolViolation {
        Sent ping = unanswered.stream()
                .filter(sent -> sent.payload() == payload)
                .findFirst()
                .orElseThrow(() -> new ProtocolViolation("a Pong that answers no Ping"));
        unanswered.remove(ping);
        latest = now - ping.time();
        // A quiet sample may raise the estimate, which follows a path that has become longer.
        boolean quiet = bytesMoved() - ping.bytesMoved() < QUIET_BYTES && !ping.probe();
        shortest = quiet ? latest : Math.min(shortest, latest);
        engine.delivery.onReceipt(ping.endsSent());
        if (ping.probe()) {
            probing = false;
            probesAnswered++;
            engine.wakeups.probeAnswered();
        }
        engine.closing.onProgress();
    }

    private void send(long now, boolean probe) {
        unanswered.add(new Sent(nextPayload, now, bytesMoved(), engine.delivery.endsSent(), probe));
        engine.control.add(new Frame.Ping(nextPayload++));
    }

    private long bytesMoved() {
        return engine.counters.bytesSent + engine.counters.bytesReceived;
    }
}
