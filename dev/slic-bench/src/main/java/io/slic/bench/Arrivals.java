package io.slic.bench;

import java.util.ArrayDeque;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.HdrHistogram.Recorder;

/**
 * Calls that arrive at random, as a seeded Poisson process, whether or not earlier ones have been answered. Each is timed
 * from when it was due, so a stall counts against every call that it held up.
 */
final class Arrivals implements Traffic {
    private static final long SEED = 1;
    /** Within every contender's stream limit. Later calls wait their turn, and the wait counts as their latency. */
    private static final int MOST_UNANSWERED = 900;

    private final Recorder latencies = new Recorder(2);
    private final AtomicLong calls = new AtomicLong();
    private final Thread thread;
    private volatile boolean stopped;

    Arrivals(Contender.Client client, int perSecond) {
        thread = Tasks.startOnPlatformThread(() -> run(client, 1e9 / perSecond));
    }

    private void run(Contender.Client client, double meanGapNanos) {
        var random = new SplittableRandom(SEED);
        var unanswered = new ArrayDeque<Caller>();
        for (long due = System.nanoTime(); !stopped; due += (long) (random.nextExponential() * meanGapNanos)) {
            for (long delay; (delay = due - System.nanoTime()) > 0; ) {
                LockSupport.parkNanos(delay);
            }
            if (unanswered.size() == MOST_UNANSWERED) {
                unanswered.removeFirst().await();
            }
            Caller caller = Caller.once((int) calls.getAndIncrement(), latencies, due);
            client.startCalls(caller);
            while (!unanswered.isEmpty() && unanswered.getFirst().calls() > 0) {
                unanswered.removeFirst();
            }
            unanswered.addLast(caller);
        }
        unanswered.forEach(Caller::await);
    }

    @Override
    public long calls() {
        return calls.get();
    }

    @Override
    public Recorder latencies() {
        return latencies;
    }

    @Override
    public void stop() throws InterruptedException {
        stopped = true;
        thread.join();
    }
}
