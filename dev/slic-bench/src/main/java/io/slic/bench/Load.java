package io.slic.bench;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.LongSupplier;

/** A workload that is set up for one contender. It is at rest between runs, while other contenders have their turn. */
interface Load {
    /** What a load that has just started gets, unmeasured, to wake its threads and grow its windows. */
    Duration SETTLE = Duration.ofMillis(250);

    /** One run: starts the load, measures it for this long, stops it and checks what arrived. */
    List<Figure> measure(Duration time) throws Exception;

    /** Runs the same code for the compiler's sake, starting and stopping included. */
    default void exercise(Duration time) throws Exception {
        measure(time);
    }

    /** A fixed time to warm up, for a load whose compilers cannot be watched or need not be. */
    default Optional<Duration> fixedWarmUp() {
        return Optional.empty();
    }

    /** Returns by how much a second the counter grows in this time. */
    static double rate(LongSupplier counter, Duration time) throws InterruptedException {
        long before = counter.getAsLong();
        long start = System.nanoTime();
        Thread.sleep(time);
        return (counter.getAsLong() - before) * 1e9 / (System.nanoTime() - start);
    }
}
