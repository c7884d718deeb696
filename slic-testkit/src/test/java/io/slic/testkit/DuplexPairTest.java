package io.slic.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;

class DuplexPairTest {
    @Test
    void aWriteBlocksAtTheCapacity() throws Exception {
        try (var pair = DuplexPair.inMemory(3)) {
            var write = new FutureTask<Void>(() -> {
                pair.client().write(ByteBuffer.allocate(5));
                return null;
            });
            Thread writer = Thread.startVirtualThread(write);
            await().until(() -> writer.getState() == Thread.State.WAITING);
            assertThat(pair.server().read(ByteBuffer.allocate(9))).isEqualTo(3);
            write.get();
            assertThat(pair.server().read(ByteBuffer.allocate(9))).isEqualTo(2);
        }
    }

    @Test
    void thePeerOfAClosedEndReadsTheRestAndCannotWrite() throws IOException {
        try (var pair = DuplexPair.inMemory()) {
            pair.client().write(ByteBuffer.allocate(5));
            pair.client().close();
            assertThat(pair.server().read(ByteBuffer.allocate(9))).isEqualTo(5);
            assertThat(pair.server().read(ByteBuffer.allocate(9))).isEqualTo(-1);
            assertThatIOException()
                    .isThrownBy(() -> pair.server().write(ByteBuffer.allocate(1)))
                    .withMessageContaining("broken pipe");
        }
    }

    @Test
    void aShapedLinkIsNeverFasterThanAsked() throws IOException {
        try (var pair = DuplexPair.shaped(Duration.ofMillis(100), 8_000_000, 20_000)) {
            long start = System.nanoTime();
            pair.client().write(ByteBuffer.allocate(60_000));
            assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThanOrEqualTo(Duration.ofMillis(40));
            ByteBuffer received = ByteBuffer.allocate(60_000);
            while (received.hasRemaining()) {
                assertThat(pair.server().read(received)).isPositive();
            }
            assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThanOrEqualTo(Duration.ofMillis(110));
        }
    }

    @Test
    void badArgumentsAreNamed() {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> DuplexPair.inMemory(0))
                .withMessageContaining("capacity");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> DuplexPair.shaped(Duration.ofSeconds(-1), 1))
                .withMessageContaining("delay");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> DuplexPair.shaped(Duration.ZERO, 0))
                .withMessageContaining("bitsPerSecond");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> DuplexPair.shaped(Duration.ZERO, 1, 0))
                .withMessageContaining("queueSize");
    }
}
