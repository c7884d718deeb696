package io.slic.bench;

import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.HdrHistogram.Recorder;
import org.jspecify.annotations.Nullable;

/** Makes one call after another and checks each reply. One thread at a time drives it; any may count and stop it. */
final class Caller {
    private final Request kind;
    private final byte[] request;
    private final long limit;
    private final @Nullable Recorder latencies;
    private final AtomicLong calls = new AtomicLong();
    private final CompletableFuture<Long> done = new CompletableFuture<>();
    private volatile boolean stopped;
    private long sentAt;

    Caller(Request kind, int id, long limit, @Nullable Recorder latencies) {
        this.kind = kind;
        this.request = kind.encode(id);
        this.limit = limit;
        this.latencies = latencies;
    }

    /** One call that blocks and returns the reply. */
    interface BlockingCall {
        byte[] call(byte[] request) throws Exception;
    }

    /** Makes all the calls on this thread. */
    void run(BlockingCall blocking) throws Exception {
        while (advance()) {
            replied(blocking.call(request));
        }
    }

    /** Prepares the next request, or returns false when there is none. */
    boolean advance() {
        long count = calls.getPlain();
        if (stopped || count == limit) {
            done.complete(count);
            return false;
        }
        // Requests differ, so that a stale or misrouted reply shows.
        request[Request.SIZE - 1] = (byte) count;
        request[Request.SIZE - 2] = (byte) (count >> 8);
        if (latencies != null) {
            sentAt = System.nanoTime();
        }
        return true;
    }

    byte[] request() {
        return request;
    }

    boolean holdsStreams() {
        return kind == Request.HOLD;
    }

    void replied(byte[] reply) {
        Tasks.check(Arrays.equals(request, reply), "a reply differs from its request");
        if (latencies != null) {
            latencies.recordValue(System.nanoTime() - sentAt);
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
        Tasks.check(done.join() > 0, "a caller never got a reply");
    }
}
