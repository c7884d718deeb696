package io.slic.internal.protocol;

import static io.slic.internal.protocol.Engine.NEVER;

/** The idle timeout, the keep-alive Pings that hold it off, and the timeout of a stalled transport write. */
final class Liveness {
    /**
     * Silence is believed only after this many further ticks. Each has been through the same scheduler as the reader,
     * so a reader with bytes waiting for it would have run.
     */
    static final int CONFIRMATIONS = 3;

    static final long MAX_CONFIRMATION_GAP = 50_000_000;

    private final Engine engine;
    private long idleTimeout = NEVER;
    private long lastRead;
    private long lastWrite;
    private long lastPing;
    private long writeStarted = NEVER;

    /** Time since the last read in which this side was not running, and so cannot blame the peer. */
    private long excused;

    private int confirmations;
    private long nextConfirmation;

    Liveness(Engine engine) {
        this.engine = engine;
    }

    void onHandshakeDone(int idleTimeoutMillis) {
        if (idleTimeoutMillis > 0) {
            idleTimeout = idleTimeoutMillis * 1_000_000L;
        }
        lastWrite = lastRead;
    }

    void onRead(long now) {
        lastRead = now;
        excused = 0;
        confirmations = 0;
    }

    /** The client's own Ping may be stuck behind its data, so a silent server speaks up. */
    void onStreamData(long now) {
        if (!engine.settings.client() && now - Math.max(lastWrite, lastPing) >= idleTimeout / 2) {
            keepAlive(now);
        }
    }

    void onWriteStarted(long now) {
        writeStarted = now;
    }

    void onWriteDone(long now) {
        if (writeStarted != NEVER) {
            writeStarted = NEVER;
            lastWrite = now;
        }
    }

    long deadline(long now) {
        // With no write under way, look again before one that starts now could have stalled.
        long stall = Math.min(writeStarted, now) + engine.settings.writeStallTimeout();
        return Math.min(stall, Math.min(idleDeadline(), pingDeadline()));
    }

    void tick(long now, long lateness) {
        long stallTimeout = engine.settings.writeStallTimeout();
        if (writeStarted != NEVER) {
            writeStarted += Math.min(lateness, now - writeStarted);
            if (now - writeStarted >= stallTimeout) {
                engine.closing.end(Failure.local(
                        Failure.Kind.WRITE_STALLED,
                        "a write to the transport stalled for " + Engine.millis(stallTimeout)
                                + ": the peer is not reading"));
            }
        }
        if (confirmations == 0) {
            excused = Math.min(excused + lateness, now - lastRead);
        }
        if (now >= pingDeadline()) {
            keepAlive(now);
        }
        if (now >= idleDeadline()) {
            confirmSilence(now);
        }
    }

    private void confirmSilence(long now) {
        if (confirmations++ < CONFIRMATIONS) {
            nextConfirmation = now + Math.min(idleTimeout / 16, MAX_CONFIRMATION_GAP);
        } else {
            engine.closing.end(Failure.local(
                    Failure.Kind.IDLE,
                    "no byte arrived from the peer within the idle timeout of " + Engine.millis(idleTimeout)));
        }
    }

    private long idleDeadline() {
        if (idleTimeout == NEVER) {
            return NEVER;
        }
        return confirmations > 0 ? nextConfirmation : lastRead + excused + idleTimeout;
    }

    private long pingDeadline() {
        if (idleTimeout == NEVER || !engine.settings.client()) {
            return NEVER;
        }
        return Math.max(lastPing, Math.min(lastRead, lastWrite)) + idleTimeout / 2;
    }

    private void keepAlive(long now) {
        lastPing = now;
        engine.pings.keepAlive(now);
    }
}
