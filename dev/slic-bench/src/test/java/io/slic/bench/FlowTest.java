package io.slic.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import java.nio.ByteBuffer;
import org.junit.jupiter.api.Test;

class FlowTest {
    private final Flow flow = Flow.create(Request.UPLOAD);

    @Test
    void acceptsReadsThatCrossAChunk() {
        flow.takeChunk();
        flow.takeChunk();
        ByteBuffer data =
                ByteBuffer.allocate(2 * Flow.CHUNK_SIZE).put(Flow.CHUNK).put(Flow.CHUNK);
        flow.arrived(data.slice(0, 70_000));
        flow.arrived(data.position(70_000));
        flow.end();
        flow.await();
        assertThat(flow.received()).isEqualTo(2 * Flow.CHUNK_SIZE);
    }

    @Test
    void refusesAChangedByte() {
        byte[] data = Flow.CHUNK.clone();
        data[1000]++;
        assertThatIllegalStateException().isThrownBy(() -> flow.arrived(ByteBuffer.wrap(data)));
    }

    @Test
    void refusesAGap() {
        flow.arrived(ByteBuffer.wrap(Flow.CHUNK, 0, 100));
        assertThatIllegalStateException().isThrownBy(() -> flow.arrived(ByteBuffer.wrap(Flow.CHUNK, 101, 100)));
    }

    @Test
    void refusesALostChunk() {
        flow.takeChunk();
        flow.takeChunk();
        flow.arrived(ByteBuffer.wrap(Flow.CHUNK));
        flow.end();
        assertThatIllegalStateException().isThrownBy(flow::await).withMessageContaining("65536 arrived");
    }
}
