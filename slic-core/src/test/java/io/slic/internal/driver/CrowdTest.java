package io.slic.internal.driver;

import static io.slic.internal.driver.Crowd.MEMORY_NANOS;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class CrowdTest {
    private final Crowd crowd = new Crowd();

    @Test
    void aLoneCallerIsNoCrowdHoweverFastItCalls() {
        for (long now = 0; now < 2 * MEMORY_NANOS; now += MEMORY_NANOS / 100) {
            crowd.onArrival(1, now);
            assertThat(crowd.isPresent()).isFalse();
        }
    }

    @Test
    void itOutlastsArrivalsForOneStreamOrNone() {
        crowd.onArrival(2, 5 * MEMORY_NANOS);
        crowd.onArrival(0, 5 * MEMORY_NANOS + 1);
        crowd.onArrival(1, 6 * MEMORY_NANOS - 1);

        assertThat(crowd.isPresent()).isTrue();
    }

    @Test
    void arrivalsForOneStreamDoNotProlongIt() {
        crowd.onArrival(2, 0);
        crowd.onArrival(1, MEMORY_NANOS - 1);
        crowd.onArrival(1, MEMORY_NANOS);

        assertThat(crowd.isPresent()).isFalse();
    }
}
