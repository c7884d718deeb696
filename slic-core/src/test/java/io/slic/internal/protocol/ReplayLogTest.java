package io.slic.internal.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import io.slic.internal.support.BufferPool;
import io.slic.internal.support.PooledBuffer;
import java.nio.ByteBuffer;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReplayLogTest {
    private final Counters counters = new Counters();
    private final ReplayLog log = new ReplayLog(counters);

    @ParameterizedTest
    @CsvSource({"1, true", "256, true", "257, false"})
    void aSmallRestDoesNotKeepItsChunk(int rest, boolean freed) {
        log.add(ByteBuffer.allocate(30_000), null);

        log.acknowledge(30_000 - rest);

        assertThat(log.unacknowledged()).isEqualTo(rest);
        assertThat(counters.chunkBytes < 30_000).isEqualTo(freed);
    }

    @ParameterizedTest
    @CsvSource({"0, false", "1, true"})
    void onlyABatchThatFillsMostOfItsBufferStaysInIt(int beyondThreeQuarters, boolean stays) {
        PooledBuffer buffer = BufferPool.direct(BufferPool.LARGE);
        log.add(buffer.bytes().slice(0, buffer.bytes().capacity() / 4 * 3 + beyondThreeQuarters), buffer);
        byte before = buffer.bytes().get(0);
        buffer.bytes().put(0, (byte) ~before);

        var replayed = ByteBuffer.allocate(1);
        log.rewind(0);
        log.replayTo(replayed);
        log.clear();
        buffer.release();

        assertThat(replayed.get(0) != before).isEqualTo(stays);
        assertThat(counters.chunkBytes).isZero();
    }
}
