package io.slic.rpc.internal.wire;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TimeLeftTest {
    private static final Instant SENT = Instant.parse("2030-01-01T00:00:00Z");
    private static final Duration LEFT = Duration.ofSeconds(2);

    private final Fields sent = TimeLeft.addTo(withDeadline(Fields.NONE, SENT.plus(LEFT)), LEFT.toNanos());

    @ParameterizedTest
    @ValueSource(longs = {-3_600_000, -1, 200, 3_000, 3_600_000})
    void theTimeLeftHoldsWhateverTheReceiversClockSays(long aheadMillis) throws MalformedException {
        Instant now = SENT.plusMillis(aheadMillis);
        assertThat(deadlineAt(sent, now)).isEqualTo(now.plus(LEFT));
    }

    @Test
    void whereTheClocksAgreeTheDeadlineArrivesAsItWasSet() throws MalformedException {
        assertThat(deadlineAt(sent, SENT.plusMillis(20))).isEqualTo(SENT.plus(LEFT));
    }

    @Test
    void itIsNotBelievedOnceAProxyHasChangedTheDeadline() throws MalformedException {
        assertThat(deadlineAt(withDeadline(sent, SENT.plusSeconds(1)), SENT)).isEqualTo(SENT.plusSeconds(1));
    }

    private static Fields withDeadline(Fields fields, Instant deadline) {
        return fields.with(StandardFields.DEADLINE, StandardFields.encodeDeadline(deadline));
    }

    private static Instant deadlineAt(Fields fields, Instant now) throws MalformedException {
        Fields received = TimeLeft.apply(fields, InstantSource.fixed(now));
        assertThat(received.toMap()).containsOnlyKeys(StandardFields.DEADLINE);
        return StandardFields.decodeDeadline(received.get(StandardFields.DEADLINE));
    }
}
