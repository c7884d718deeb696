package io.slic.bench;

import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.HdrHistogram.Recorder;

/** Makes one call after another and checks each reply. One thread at a time drives it; any may count and stop it. */
final class Caller {
    private final Plan plan;
    private final byte[] request;
    private final Recorder latencies;
    private final AtomicLong calls = new AtomicLong();
    private final CompletableFuture<Long> done = new CompletableFuture<>();
    private volatile boolean stopped;
    private int untilTimed;
    private long sentAt;
    private long dueAt = System.nanoTime();

    /**
     * What a caller does.
     *
     * @param limit after how many calls it stops by itself
     * @param intervalNanos from the start of one call to that of the next, or 0 for no pause
     * @param timeEvery one call in this many is timed
     */
    record Plan(Request kind, long limit, long intervalNanos, int timeEvery) {
        /** Timing every call would make the callers' threads contend for the histogram. */
        static final Plan FLAT_OUT = new Plan(Request.CALL, Long.MAX_VALUE, 0, 17);

        static final Plan ALL_TIMED = paced(Duration.ZERO);

        static Plan paced(Duration interval) {
            return new Plan(Request.CALL, Long.MAX_VALUE, interval.toNanos(), 1);
        }

        static Plan counted(Request kind, long calls) {
            return new Plan(kind, calls, 0, Integer.MAX_VALUE);
        }
    }

    /** One call that blocks and returns the reply. */
    interface BlockingCall {
        byte[] call(byte[] request) throws Exception;
    }

    Caller(Plan plan, int id, Recorder latencies) {
        this.plan = plan;
        this.request = plan.kind.encode(id);
        this.latencies = latencies;
        this.untilTimed = id % plan.timeEvery;
    }

    /** Makes all the calls on this thread. */
    void run(BlockingCall blocking) throws Exception {
        while (advance()) {
            replied(blocking.call(request));
            for (long delay; (delay = nanosUntilDue()) > 0; ) {
                LockSupport.parkNanos(delay);
            }
        }
    }

    /** How long to wait before {@link #advance}. */
    long nanosUntilDue() {
        return plan.intervalNanos == 0 ? 0 : dueAt - System.nanoTime();
    }

    /** Prepares the next request, or returns false when there is none. There is always a first. */
    boolean advance() {
        long count = calls.getPlain();
        if ((stopped && count > 0) || count == plan.limit) {
            done.complete(count);
            return false;
        }
        // Requests differ, so that a stale or misrouted reply shows.
        request[Request.SIZE - 1] = (byte) count;
        request[Request.SIZE - 2] = (byte) (count >> 8);
        if (untilTimed == 0) {
            sentAt = System.nanoTime();
            dueAt = Math.max(dueAt + plan.intervalNanos, sentAt); // a caller that fell behind sends no burst
        }
        return true;
    }

    byte[] request() {
        return request;
    }

    boolean holdsStreams() {
        return plan.kind == Request.HOLD;
    }

    void replied(byte[] reply) {
        Tasks.check(Arrays.equals(request, reply), "a reply differs from its request");
        if (untilTimed-- == 0) {
            latencies.recordValue(System.nanoTime() - sentAt);
            untilTimed = plan.timeEvery - 1;
        }
        calls.setRelease(calls.getPlain() + 1);
    }

    long calls() {
        return calls.get();
    }

    void stop() {
        stopped = true;
    }

    /** Waits for the last reply. */
    void await() {
        done.join();
    }
}
