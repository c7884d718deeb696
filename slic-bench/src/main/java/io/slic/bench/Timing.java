package io.slic.bench;

import java.lang.management.CompilationMXBean;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.function.LongSupplier;

/**
 * How long a trial warms up and measures.
 *
 * @param warmUp a fixed time, or zero to warm up until the JIT compiler is nearly idle
 */
record Timing(Duration warmUp, Duration measure) {
    private static final Duration STEP = Duration.ofMillis(250);
    private static final int STEPS_WATCHED = 4;
    private static final int MAX_STEPS = 60;
    private static final long QUIET_MILLIS = 100;

    /** Waits, while the load runs, for a second in which the compiler worked under a tenth of the time. */
    void awaitWarm() throws InterruptedException {
        if (warmUp.isPositive()) {
            Thread.sleep(warmUp);
            return;
        }
        CompilationMXBean compiler = ManagementFactory.getCompilationMXBean();
        long[] compiling = new long[MAX_STEPS];
        for (int step = 0; step < MAX_STEPS; step++) {
            Thread.sleep(STEP);
            compiling[step] = compiler.getTotalCompilationTime();
            if (step >= STEPS_WATCHED && compiling[step] - compiling[step - STEPS_WATCHED] < QUIET_MILLIS) {
                return;
            }
        }
    }

    /** For a load whose compiler cannot be watched, or need not be. */
    Timing orWarmUp(Duration fixed) {
        return warmUp.isPositive() ? this : new Timing(fixed, measure);
    }

    /** Returns by how much a second the counter grows over the measuring time. */
    double rate(LongSupplier counter) throws InterruptedException {
        return rate(counter, measure);
    }

    static double rate(LongSupplier counter, Duration time) throws InterruptedException {
        long before = counter.getAsLong();
        long start = System.nanoTime();
        Thread.sleep(time);
        return (counter.getAsLong() - before) * 1e9 / (System.nanoTime() - start);
    }
}
