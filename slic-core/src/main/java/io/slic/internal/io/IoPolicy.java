package io.slic.internal.io;

/**
 * Decides who sends on one socket, and when to poll it. It has no clock and does no I/O.
 *
 * <ol>
 *   <li>A writer sends on its own thread when no other stream is about to, or only a few are.
 *   <li>Otherwise whoever has the turn sends one batch for all.
 *   <li>On a short link the socket is polled for a bounded time after work, while that pays.
 * </ol>
 *
 * <p>Polling pays while bytes arrive a quarter faster than they did in the rest before it. That is not so when the load
 * comes at its own pace, or when either side has lost its core. Times are those of {@link System#nanoTime}, and spells
 * and rests end at round ones, so that two peers on one machine try together.
 *
 * <p>The selector and the pump use an instance by turns. Where they overlap, or a writer asks meanwhile, a race spoils only an
 * estimate.
 */
public final class IoPolicy {
    /** A batch that is so old or so large has taken a few times as long to make as the system call that sends it. */
    static final long FULL_BATCH_TIME = 40_000;

    static final int FULL_BATCH_BYTES = 64 * 1024;

    /** A batch that waits has to wake the selector, which costs more than a system call for each of so few. */
    private static final int FEW_STREAMS = 4;

    /** A flush that waits longer is behind threads that compute, or its carrier has lost its core. */
    static final long LATE_FLUSH = 1_000_000;

    /** After that writers send for themselves for so long, which keeps late batches to a few in a thousand. */
    static final long IMPATIENCE = 100_000_000;

    static final long LONGEST_ROUND_TRIP = 2_000_000;

    /**
     * A connection is busy while its batches or arrivals are no further apart. For polling, each stream that the arrivals
     * concern adds to it.
     */
    private static final long LONGEST_GAP = 300_000;

    private static final long GAP_PER_STREAM = 10_000;

    /** The rate without polling is measured over at least so many arrivals, with no gap as long as {@link #IDLE}. */
    static final int SMALLEST_SAMPLE = 32;

    /** A connection that has been silent so long is measured afresh. */
    static final long IDLE = 20_000_000;

    private static final double LEAST_GAIN = 1.25;

    /** How far a first spell may fall behind the rate that would pay. */
    static final long ADVANCE = 4_000_000;

    /** What spells have gained beyond that rides out a short collection. A pump that has lost its core wastes it all. */
    static final long MOST_SAVED = 12_000_000;

    /** A spell that has gained nothing by then would take long to use its advance up. */
    static final long TRIAL = 4_000_000;

    /** A spell ends after about half a second, so that the rate without it is measured afresh. */
    static final long SPELL = 1 << 29;

    static final long SHORTEST_REST = 1 << 22;
    static final long LONGEST_REST = 1 << 30;
    private static final long REST_WITHOUT_TRIAL = 1 << 28;

    /** Faster growth would leave the polling code of a new JVM cold. */
    private static final double REST_GROWTH = 1 + 1.0 / 16;

    /** A pump that has not polled for so long lacks a carrier or a core. Other traffic counts for as long. */
    static final long STALL = 10_000_000;

    /** The second carrier goes back to work when so long passes with no poll. */
    static final long NAP = 1_000_000;

    private final boolean mayPoll;

    private int streamsWoken;
    private long batchStart;
    private boolean busy;
    private boolean flushQueued;
    private long flushQueuedAt;
    private long impatientUntil;

    /** Since the sample began, or since the last poll. */
    private long bytes;

    private long sampleStart;
    private int arrivals;
    private long lastArrival;
    private int failures;
    private long restEnd;

    private double earningsPerByte;
    private long saved;
    private long spellEnd;
    private long lastPoll;

    public IoPolicy(boolean mayPoll, long now) {
        this.mayPoll = mayPoll;
        restEnd = now;
        impatientUntil = now;
        batchStart = now - IDLE;
        startSample(now);
    }

    /** With one core, polling would only keep the awaited work from being done. */
    static int mostPumps(int cores) {
        return cores > 1 ? cores : 0;
    }

    /** Whether the selector must take a connection back from its pump. */
    static boolean hasStalled(long lastPoll, long now) {
        return now - lastPoll >= STALL;
    }

    /**
     * Whether to keep a carrier asleep beside a pump. Of just two, the second would take the core of the pump or of its
     * peer, so it is woken only if another connection is busy too.
     */
    static boolean wantsStandby(int carriers, int pumps, long lastOtherTraffic, long now) {
        return carriers == 2 && pumps == 1 && now - lastOtherTraffic > STALL;
    }

    /**
     * Whether a writer should send what waits now. The streams that the latest bytes woke are likely to write too, and a
     * pump that has yielded to the writer is about to send.
     */
    boolean sendsAtOnce(boolean polling, int waitingStreams, long waitingBytes, long now) {
        if (waitingStreams <= 1) {
            busy = now - batchStart < LONGEST_GAP;
            batchStart = now;
        }
        if (now - batchStart >= FULL_BATCH_TIME || waitingBytes >= FULL_BATCH_BYTES) {
            return true;
        }
        return polling
                ? streamsWoken <= 1 && waitingBytes >= FrameWriter.SMALLEST_LOAN
                : streamsWoken <= FEW_STREAMS || waitingStreams >= streamsWoken;
    }

    /**
     * Asked after {@link #sendsAtOnce}. On a busy connection, threads that are ready to run are likely to write too, so a
     * writer may leave a small batch to them, unless they have lately been slow about it.
     */
    boolean mayLeaveToReadyThreads(int waitingStreams, long waitingBytes, long now) {
        return busy
                && waitingStreams > 0
                && waitingBytes < FrameWriter.SMALLEST_LOAN
                && now - batchStart < FULL_BATCH_TIME
                && !isFlushLate(now)
                && now - impatientUntil >= 0;
    }

    /** Bytes were left to ready threads. Returns whether to queue a flush behind them, as none is there yet. */
    boolean queuesFlush(long now) {
        if (flushQueued) {
            return false;
        }
        flushQueued = true;
        flushQueuedAt = now;
        return true;
    }

    /** The flush runs. It is needed if no writer has sent the bytes meanwhile. */
    void onFlush(boolean needed, long now) {
        if (needed && isFlushLate(now)) {
            impatientUntil = now + IMPATIENCE;
        }
        flushQueued = false;
    }

    /** Bytes have come, and concern so many streams. It is told before their threads are woken. */
    public void onArrival(int count, int streams) {
        bytes += count;
        if (streams > 0) {
            streamsWoken = streams;
        }
    }

    /** Asked when the selector has read bytes. After a yes it starts a pump, or calls {@link #onPollingImpossible}. */
    boolean startsPolling(long now) {
        if (now - lastArrival > IDLE) {
            startSample(now);
            return false;
        }
        lastArrival = now;
        if (!mayPoll || ++arrivals < SMALLEST_SAMPLE || now - restEnd < 0) {
            return false;
        }
        if ((now - sampleStart) / arrivals > LONGEST_GAP + streamsWoken * GAP_PER_STREAM) {
            startSample(now);
            return false;
        }
        earningsPerByte = (now - sampleStart) / LEAST_GAIN / bytes;
        startSample(now);
        saved = Math.max(saved, ADVANCE);

        spellEnd = roundEnd(now + SPELL / 2, SPELL);
        lastPoll = now;

        return true;
    }

    /** The link is long, or no pump could be had. That says nothing of whether polling would pay. */
    void onPollingImpossible(long now) {
        restEnd = roundEnd(now, REST_WITHOUT_TRIAL);
        startSample(now);
    }

    /** It did not pay, or the pump could not run. */
    void onPollingFailed(long now) {
        failures++;
        saved = 0;
        startRest(now);
    }

    /** Asked for each poll. Bytes earn the time that they may take, and all the time that passes is spent. */
    boolean keepsPolling(long now) {
        saved = Math.min(saved + (long) (bytes * earningsPerByte) - (now - lastPoll), MOST_SAVED);
        bytes = 0;
        lastPoll = now;
        if (saved == MOST_SAVED) {
            failures = 0;
        }
        boolean failedTrial = failures > 0 && saved < ADVANCE && now - sampleStart > TRIAL;
        if (saved <= 0 || failedTrial || now - spellEnd >= 0) {
            failures = saved > ADVANCE ? 0 : failures + 1;
            startRest(now);
            return false;
        }
        return true;
    }

    private boolean isFlushLate(long now) {
        return flushQueued && now - flushQueuedAt > LATE_FLUSH;
    }

    private void startRest(long now) {
        double length = Math.min(LONGEST_REST, SHORTEST_REST * Math.pow(REST_GROWTH, failures));
        restEnd = roundEnd(now, Long.highestOneBit((long) length));
        startSample(now);
    }

    private void startSample(long now) {
        sampleStart = now;
        lastArrival = now;
        arrivals = 0;
        bytes = 0;
    }

    /** The next multiple of a power of two. */
    private static long roundEnd(long time, long length) {
        return (time + length) & -length;
    }
}
