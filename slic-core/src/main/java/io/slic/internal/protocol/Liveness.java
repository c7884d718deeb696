package io.slic.internal.protocol;

import static io.slic.internal.protocol.Engine.NEVER;

import org.jspecify.annotations.Nullable;

/** The idle timeout, the keep-alive Pings that hold it off, and the timeout of a stalled transport write. */
final class Liveness {
    /**
     * Silence is believed only after this many further ticks. Each has been through the same scheduler as the reader,
     * so a reader with bytes waiting for it would have run.
     */
    static final int CONFIRMATIONS = 3;

    static final long MAX_CONFIRMATION_GAP = 50_000_000;

    /** A timer this late means a sleep or the like, in which the path may have died. */
    static final long LONG_PAUSE = 4_000_000_000L;

    private static final long MIN_WAKING_TIMEOUT = 1_000_000_000;
    private static final long MAX_WAKING_TIMEOUT = 3_000_000_000L;
    private static final int WAKING_ROUND_TRIPS = 4;

    private final boolean client;
    private final long stallTimeout;
    private final Pings pings;
    private final Wakeups wakeups;
    private long idleTimeout = NEVER;
    private long lastRead;
    private long lastWrite;
    private long lastPing;
    private long writeStarted = NEVER;

    /** When to look for a stalled write, if the idle timer would not look in time. */
    private long stallLook = NEVER;

    /** Time since the last read in which this side was not running, and so cannot blame the peer. */
    private long excused;

    /**
     * The first Ping since a long pause, until it is answered. Other bytes may have waited in a buffer since before the
     * path died, so each only buys another short timeout.
     */
    private long wakingPing = NEVER;

    private int confirmations;
    private long nextConfirmation;

    Liveness(Settings settings, Pings pings, Wakeups wakeups) {
        this.client = settings.client();
        this.stallTimeout = settings.writeStallTimeout();
        this.pings = pings;
        this.wakeups = wakeups;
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
        if (!client && now - Math.max(lastWrite, lastPing) >= idleTimeout / 2) {
            keepAlive(now);
        }
    }

    void onPong(long payload) {
        if (payload >= wakingPing) {
            wakingPing = NEVER;
        } else if (wakingPing != NEVER) {
            // The short timeout follows the round trip, which this Pong may have lowered.
            wakeups.deadlineMoved();
        }
    }

    void onWriteStarted(long now) {
        writeStarted = now;
        if (stallLook == NEVER && idleTimeout > stallTimeout) {
            stallLook = now + stallTimeout;
            wakeups.deadlineMoved();
        }
    }

    void onWriteDone(long now) {
        if (writeStarted != NEVER) {
            writeStarted = NEVER;
            lastWrite = now;
        }
    }

    /** The old socket's silence, and its unfinished write, are not held against the new one. */
    void onLinkReplaced(long now) {
        onRead(now);
        lastWrite = now;
        writeStarted = NEVER;
        wakingPing = NEVER;
    }

    /** This side was away. The peer is asked at once, and has a short time from now to show that it is there. */
    void onResumed(long now) {
        if (idleTimeout != NEVER) {
            wakingPing = pings.nextPayload();
            excused = now - lastRead;
            confirmations = 0;
            keepAlive(now);
            wakeups.deadlineMoved();
        }
    }

    long deadline() {
        long stall = writeStarted == NEVER ? stallLook : Math.min(stallLook, writeStarted + stallTimeout);
        return Math.min(stall, Math.min(idleDeadline(), pingDeadline()));
    }

    /** Returns why the connection must end, or null. */
    @Nullable
    Ending tick(long now, long lateness) {
        if (writeStarted != NEVER) {
            writeStarted += Math.min(lateness, now - writeStarted);
            if (now - writeStarted >= stallTimeout) {
                return Ending.local(
                        Ending.Kind.WRITE_STALLED,
                        "a write to the transport stalled for " + Ending.millis(stallTimeout)
                                + ": the peer is not reading");
            }
        }
        if (now >= stallLook) {
            stallLook = NEVER;
        }
        if (lateness >= LONG_PAUSE && wakingPing == NEVER) {
            onResumed(now);
        } else if (confirmations == 0) {
            excused = Math.min(excused + lateness, now - lastRead);
        }
        if (now >= pingDeadline()) {
            keepAlive(now);
        }
        return now >= idleDeadline() ? confirmSilence(now) : null;
    }

    private @Nullable Ending confirmSilence(long now) {
        if (confirmations++ < CONFIRMATIONS) {
            nextConfirmation = now + Math.min(idleTimeout / 16, MAX_CONFIRMATION_GAP);
            return null;
        }
        String limit = wakingPing == NEVER
                ? "the idle timeout of " + Ending.millis(idleTimeout)
                : Ending.millis(allowedSilence()) + " after this process had slept or paused";
        return Ending.local(Ending.Kind.IDLE, "no byte arrived from the peer within " + limit);
    }

    private long idleDeadline() {
        if (idleTimeout == NEVER) {
            return NEVER;
        }
        return confirmations > 0 ? nextConfirmation : lastRead + excused + allowedSilence();
    }

    private long allowedSilence() {
        if (wakingPing == NEVER) {
            return idleTimeout;
        }
        long roundTrip = pings.hasLatestRoundTrip() ? pings.shortestRoundTrip() : 0;
        long base = Math.clamp(idleTimeout / 8, MIN_WAKING_TIMEOUT, MAX_WAKING_TIMEOUT);
        return Math.min(idleTimeout, base + WAKING_ROUND_TRIPS * roundTrip);
    }

    private long pingDeadline() {
        if (idleTimeout == NEVER || !client) {
            return NEVER;
        }
        return Math.max(lastPing, Math.min(lastRead, lastWrite)) + idleTimeout / 2;
    }

    private void keepAlive(long now) {
        lastPing = now;
        pings.keepAlive(now);
    }
}
