package io.slic.internal.io;

/**
 * Decides who sends on one socket, and when to poll it. It has no clock and does no I/O.
 *
 * <ol>
 *   <li>A writer sends on its own thread when no other stream is about to.
 *   <li>Otherwise whoever has the turn sends one batch for all.
 *   <li>On a short link the socket is polled for a bounded time after work, while that pays.
 * </ol>
 *
 * <p>Polling pays while bytes arrive a quarter faster than they did in the rest before it. That is not so when the load
 * comes at its own pace, or when the peer needs our core. It also stops when either keeps losing its own. Times are those of
 * {@link System#nanoTime}, and spells and rests end at round ones, so that two peers on one machine try together.
 *
 * <p>The selector and the pump use it by turns. Where they overlap, or a writer asks meanwhile, a race spoils only an
 * estimate.
 */
public final class IoPolicy {
    /** A batch that is so old or so large has taken a few times as long to make as the system call that sends it. */
    static final long FULL_BATCH_TIME = 40_000;

    static final int FULL_BATCH_BYTES = 64 * 1024;

    static final long LONGEST_ROUND_TRIP = 2_000_000;

    /** A longer wait for bytes is not worth polling through. Each stream that the peer is working on adds to it. */
    static final long LONGEST_SILENCE = 300_000;

    private static final long SILENCE_PER_STREAM = 10_000;

    /** The rate without polling is measured over at least so many arrivals, with no gap as long as {@link #IDLE}. */
    static final int SMALLEST_SAMPLE = 32;

    /** A connection that has been silent so long is neither polled nor measured. */
    static final long IDLE = 20_000_000;

    private static final double LEAST_GAIN = 1.25;

    /** How far a first spell may fall behind the rate that would pay. */
    static final long ADVANCE = 8_000_000;

    /** What spells have gained beyond that rides out a collection or a burst of compiling. */
    static final long MOST_SAVED = 64_000_000;

    /** A spell that has gained nothing by then would take long to use its advance up. */
    static final long TRIAL = 16_000_000;

    /** After so many failures in a row trials are brief, so that they stay out of the slowest percent of calls. */
    private static final int MANY_FAILURES = 32;

    private static final long BRIEF_TRIAL = 2_000_000;

    /**
     * A longer silence is a stall: this side or the peer had no core. Stalls may take a quarter of the time, and run so
     * far ahead of that. One alone, as of a collection, never does.
     */
    private static final long MOST_STALLED = 8_000_000;

    /** Time without stalls is put by up to this, so that a burst of them ends only a spell that has never run well. */
    private static final long MOST_UNSTALLED = 12_000_000;

    /** A spell ends after about half a second, so that the rate without it is measured afresh. */
    static final long SPELL = 1 << 29;

    static final long SHORTEST_REST = 1 << 22;
    static final long LONGEST_REST = 1 << 30;
    private static final long REST_WITHOUT_TRIAL = 1 << 28;

    /** Doubling the rests instead would leave the polling code of a new JVM cold. */
    private static final long REST_PER_FAILURE = 1 << 24;

    /** A woken thread may start another, as an accept loop does, and that one queues behind the pump. */
    private static final int YIELDS_AFTER_WORK = 3;

    /** Each yield wakes an idle carrier, which may take the pump to the core where the peer polls. */
    private static final long BETWEEN_IDLE_YIELDS = 50_000;

    /** What a pump does after a poll. */
    enum Next {
        POLL_AGAIN,
        /** Lets the threads that the work woke run on this carrier. */
        YIELD,
        /** Sleeps for a moment, to be woken on a free core in case it shares one with its peer. */
        PAUSE,
        STOP
    }

    private final boolean mayPoll;

    private int streamsWoken;
    private long batchStart;

    /** Since the sample began, or since the last poll. */
    private long bytes;

    private long sampleStart;
    private int arrivals;
    private long lastArrival;
    private long failures;
    private long restEnd;

    private double earningsPerByte;
    private long saved;
    private long stalled;
    private long spellEnd;
    private long lastPoll;
    private long silentSince;
    private long lastYield;
    private int emptyPolls;

    public IoPolicy(boolean mayPoll, long now) {
        this.mayPoll = mayPoll;
        restEnd = now;
        startSample(now);
    }

    /**
     * Whether a writer should send what waits now. The streams that the latest bytes woke are likely to write too, and a
     * pump that has yielded to the writer is about to send.
     */
    boolean sendsAtOnce(boolean polling, int waitingStreams, long waitingBytes, long now) {
        if (waitingStreams <= 1) {
            batchStart = now;
        }
        if (now - batchStart >= FULL_BATCH_TIME || waitingBytes >= FULL_BATCH_BYTES) {
            return true;
        }
        boolean alone = streamsWoken <= 1;
        return polling ? alone && waitingBytes >= FrameWriter.SMALLEST_LOAN : alone || waitingStreams >= streamsWoken;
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
        if ((now - sampleStart) / arrivals > longestSilence()) {
            startSample(now);
            return false;
        }
        earningsPerByte = (now - sampleStart) / LEAST_GAIN / bytes;
        startSample(now);
        saved = Math.max(saved, ADVANCE);
        stalled = Math.min(stalled, 0);
        spellEnd = roundEnd(now + SPELL / 2, SPELL);
        lastPoll = now;
        silentSince = now;
        emptyPolls = 0;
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
        stalled = 0;
        startRest(now);
    }

    /** Keeps the account of a spell. Bytes earn the time that they may take, and all the time that passes is spent. */
    Next afterPoll(boolean sent, long now) {
        boolean received = bytes > 0;
        saved = Math.min(saved + (long) (bytes * earningsPerByte) - (now - lastPoll), MOST_SAVED);
        if (received) {
            long gap = now - lastArrival;
            stalled = Math.max(
                    -MOST_UNSTALLED,
                    stalled - gap / 4 + (gap < longestSilence() ? 0 : Math.min(gap, MOST_STALLED / 2)));
            lastArrival = now;
        }
        bytes = 0;
        lastPoll = now;
        if (stalled == -MOST_UNSTALLED && saved > ADVANCE) {
            failures = 0;
        } else if (stalled > MOST_STALLED) {
            onPollingFailed(now);
            return Next.STOP;
        }
        long trial = failures < MANY_FAILURES ? TRIAL : BRIEF_TRIAL;
        boolean failedTrial = failures > 0 && saved < ADVANCE && now - sampleStart > trial;
        if (saved <= 0 || failedTrial || now - spellEnd >= 0 || now - lastArrival > IDLE) {
            failures = saved > ADVANCE ? 0 : failures + 1;
            startRest(now);
            return Next.STOP;
        }
        emptyPolls = sent || received ? 0 : emptyPolls + 1;
        // Up to the first empty poll, the time went to the threads that the work woke.
        if (emptyPolls <= 1) {
            silentSince = now;
        } else if (now - silentSince > longestSilence()) {
            // The next is further off, or each side's pause would bring on the other's.
            silentSince = now + longestSilence();
            return Next.PAUSE;
        }
        if (emptyPolls > YIELDS_AFTER_WORK && now - lastYield < BETWEEN_IDLE_YIELDS) {
            return Next.POLL_AGAIN;
        }
        lastYield = now;
        return Next.YIELD;
    }

    private long longestSilence() {
        return LONGEST_SILENCE + streamsWoken * SILENCE_PER_STREAM;
    }

    private void startRest(long now) {
        restEnd =
                roundEnd(now, Long.highestOneBit(Math.clamp(failures * REST_PER_FAILURE, SHORTEST_REST, LONGEST_REST)));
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
