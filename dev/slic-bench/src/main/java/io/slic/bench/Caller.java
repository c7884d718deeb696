package io.slic.bench;

import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.HdrHistogram.Recorder;

/** Makes one call after another and checks each reply. One thread at a time drives it; any may count and stop it. */
final class Caller {
    private final Plan plan;
    private final int id;
    private final byte[] request;
    private final Recorder latencies;
    private final AtomicLong calls = new AtomicLong();
    private final CompletableFuture<Long> done = new CompletableFuture<>();
    private volatile boolean stopped;
    private int untilTimed;
    private long sentAt;

    /**
     * What a caller does.
     *
     * @param limit after how many calls it stops by itself
     * @param timeEvery one call in this many is timed
     */
    record Plan(Request kind, long limit, int timeEvery) {
        /** Timing every call would make the callers' threads contend for the histogram. */
        static final Plan FLAT_OUT = new Plan(Request.CALL, Long.MAX_VALUE, 17);

        static final Plan ALL_TIMED = new Plan(Request.CALL, Long.MAX_VALUE, 1);

        private static final Plan ONCE = new Plan(Request.CALL, 1, 1);

        static Plan counted(Request kind, long calls) {
            return new Plan(kind, calls, Integer.MAX_VALUE);
        }
    }

    /** One call that blocks and returns the reply. */
    interface BlockingCall {
        byte[] call(byte[] request) throws Exception;
    }

    Caller(Plan plan, int id, Recorder latencies) {
        this.plan = plan;
        this.id = id;
        this.request = plan.kind.encode(id);
        this.latencies = latencies;
        this.untilTimed = id % plan.timeEvery;
    }

    /** A caller of one call, which is timed from the given {@link System#nanoTime}. */
    static Caller once(int id, Recorder latencies, long dueAt) {
        var caller = new Caller(Plan.ONCE, id, latencies);
        caller.sentAt = dueAt;
        return caller;
    }

    /** Makes all the calls on this thread. */
    void run(BlockingCall blocking) throws Exception {
        while (advance()) {
            replied(blocking.call(request));
        }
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
        if (untilTimed == 0 && (count > 0 || sentAt == 0)) {
            sentAt = System.nanoTime();
        }
        return true;
    }

    int id() {
        return id;
    }

    byte[] request() {
        return request;
    }

    boolean holdsStreams() {
        return plan.kind == Request.HOLD;
    }

    void replied(byte[] reply) {
        Tasks.check(Arrays.equals(request, reply), "a reply differs from its request");
        timeAndCount();
    }

    /** Ends a call whose reply has been checked. */
    void timeAndCount() {
        if (untilTimed-- == 0) {
            latencies.recordValue(System.nanoTime() - sentAt);
            untilTimed = plan.timeEvery - 1;
        }
        count();
    }

    /** Ends such a call, and leaves it out of the latencies. */
    void count() {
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
