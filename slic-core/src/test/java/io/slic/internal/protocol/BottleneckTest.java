package io.slic.internal.protocol;

import static io.slic.internal.protocol.Rig.MS;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A path with a round trip of 15 ms, which with the allowance for jitter makes a period of 20. */
class BottleneckTest {
    private static final long PERIOD = 20 * MS;

    private final Rig rig = Rig.client(setup -> setup.handshakeTime = 15 * MS);
    private final Counters counters = rig.engine.counters();
    private final Bottleneck path = new Bottleneck(rig.engine.pings(), counters);

    @Test
    void theWindowIsTwiceWhatArrivesInAPeriod() {
        path.onFrame(0, true, 5 * PERIOD);
        counters.bytesReceived += 1000;
        path.onFrame(0, true, 6 * PERIOD);
        assertThat(path.window()).isEqualTo(2000);

        counters.bytesReceived += 1000;
        path.onFrame(0, true, 8 * PERIOD);
        assertThat(path.window()).isEqualTo(1000);
    }

    @ParameterizedTest
    @CsvSource({"0, false", "1, true"})
    void aPongThatTakesOverTwoPeriodsShowsAQueue(long beyond, boolean congested) {
        rig.now = 5 * PERIOD;
        path.onFrame(0, true, rig.now);

        answerAfter(2 * PERIOD + beyond);

        path.onFrame(0, false, rig.now + 40 * PERIOD - 1);
        assertThat(path.isCongested()).isEqualTo(congested);
        path.onFrame(0, false, rig.now + 40 * PERIOD);
        assertThat(path.isCongested()).isFalse();
    }

    @Test
    void soDoesOneThatIsStillAwaited() {
        path.onFrame(0, true, 5 * PERIOD);

        path.onFrame(4, true, 7 * PERIOD + 1);

        assertThat(path.isCongested()).isTrue();
    }

    @Test
    void aSharedPathIsProbedAtMostOnceInFourPeriods() {
        rig.now = 5 * PERIOD;
        path.onFrame(0, true, rig.now);
        answerAfter(PERIOD);

        path.onFrame(4, true, 9 * PERIOD);
        rig.expect();
        path.onFrame(0, true, 9 * PERIOD + 1);
        rig.expect("Ping");
    }

    private void answerAfter(long delay) {
        rig.now += delay;
        rig.answer(rig.expect("Ping").getFirst());
        path.onPong(rig.now);
    }
}
