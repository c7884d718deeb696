package io.slic.internal.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

/** Replay one run with {@code -Dslic.seed=N -Dslic.seeds=1}. */
class SimulationTest {
    @Test
    void honestEnginesKeepEveryPromise() {
        long first = Long.getLong("slic.seed", new Random().nextLong(1L << 40));
        long count = Long.getLong("slic.seeds", Boolean.getBoolean("slic.long") ? 1_000_000 : 5000);
        System.out.println("simulating " + count + " seeds from " + first);
        long completed = 0;
        long resumptions = 0;
        for (long seed = first; seed < first + count; seed++) {
            try {
                var simulation = new Simulation(new SplittableRandom(seed));
                completed += simulation.run();
                resumptions += simulation.resumptions();
            } catch (AssertionError | RuntimeException failure) {
                throw new AssertionError("seed " + seed + ": " + failure, failure);
            }
        }
        assertThat(completed).as("directions read to their end").isGreaterThanOrEqualTo(count / 100 * 50);
        assertThat(resumptions).as("new sockets").isGreaterThanOrEqualTo(count / 100 * 10);
    }
}
