package io.slic.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.slic.SlicStream;
import java.io.IOException;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(SlicExtension.class)
class ResumablePairTest {
    @Test
    void whatIsWrittenDuringACutArrivesAfterIt() throws IOException {
        try (var pair = ResumablePair.inMemory(Duration.ofMinutes(1))) {
            SlicStream sent = pair.client().openStream();
            sent.output().write(1);
            SlicStream received = pair.server().acceptStream();

            pair.cut();
            await().until(() -> pair.client().statistics().isSuspended());
            sent.output().write(2);
            sent.output().close();
            pair.mend();

            assertThat(received.input().readAllBytes()).containsExactly(1, 2);
            assertThat(pair.server().statistics().suspensions()).isOne();
        }
    }

    @Test
    void aCutThatLastsTooLongEndsBothSides() throws IOException {
        try (var pair = ResumablePair.inMemory(Duration.ofMillis(50))) {
            pair.cut();

            assertThat(pair.client().whenEnded().join()).hasMessageContaining("ran out");
            assertThat(pair.server().whenEnded().join()).hasMessageContaining("ran out");
        }
    }
}
