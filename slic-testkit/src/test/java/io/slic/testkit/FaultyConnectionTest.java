package io.slic.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.DuplexConnection;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class FaultyConnectionTest {
    private static final Duration MOMENT = Duration.ofMillis(20);

    private final DuplexPair pair = DuplexPair.inMemory();
    private final FaultyConnection faulty = FaultyConnection.of(pair.client());
    private final DuplexConnection peer = pair.server();
    private final IOException failure = new IOException("injected");

    @AfterEach
    void close() throws IOException {
        faulty.close();
        pair.close();
    }

    @Test
    void fragmentsReads() throws IOException {
        write(peer, 5);
        faulty.fragment(3);
        assertThat(read(faulty)).isEqualTo(3);
        assertThat(read(faulty)).isEqualTo(2);
    }

    @Test
    void aStallHoldsCallsUntilResumed() throws IOException {
        var read = Background.start(false, () -> read(faulty));
        assertThat(read.endsWithin(MOMENT)).isFalse();
        faulty.stallReads().stallWrites();
        var write = Background.start(false, () -> write(faulty, 4));
        write(peer, 5);
        assertThat(read.endsWithin(MOMENT) || write.endsWithin(MOMENT)).isFalse();
        faulty.resume();
        assertThat(read.join()).isEqualTo(5);
        assertThat(read(peer)).isEqualTo(4);
    }

    @Test
    void silenceSwallowsWritesAndBlocksReadsUntilClose() throws IOException {
        faulty.goSilent().resume();
        write(faulty, 4);
        write(peer, 5);
        var read = Background.start(false, () -> read(faulty));
        assertThat(read.endsWithin(MOMENT)).isFalse();
        faulty.close();
        assertThatIOException().isThrownBy(read::join);
        assertThat(read(peer)).isEqualTo(-1);
    }

    @Test
    void cutsTheInputAtTheByte() throws IOException {
        faulty.cutInputAt(3);
        write(peer, 5);
        assertThat(read(faulty)).isEqualTo(3);
        assertThat(read(faulty)).isEqualTo(-1);
        assertThat(read(peer)).isEqualTo(-1);
        assertThat(faulty.bytesRead()).isEqualTo(3);
    }

    @Test
    void cutsTheOutputAtTheByte() throws IOException {
        faulty.cutOutputAt(3);
        assertThatIOException().isThrownBy(() -> write(faulty, 5)).withMessageContaining("cut after 3 bytes");
        assertThat(read(peer)).isEqualTo(3);
        assertThat(read(peer)).isEqualTo(-1);
    }

    @Test
    void failsAReadThatIsUnderWay() throws IOException {
        var read = Background.start(false, () -> read(faulty));
        assertThat(read.endsWithin(MOMENT)).isFalse();
        faulty.failReads(failure);
        assertThatThrownBy(read::join).isSameAs(failure);
    }

    @Test
    void failsWritesAlone() throws IOException {
        faulty.failWrites(failure);
        assertThatThrownBy(() -> write(faulty, 1)).isSameAs(failure);
        write(peer, 5);
        assertThat(read(faulty)).isEqualTo(5);
    }

    private static int read(DuplexConnection end) throws IOException {
        return end.read(ByteBuffer.allocate(100));
    }

    private static int write(DuplexConnection end, int size) throws IOException {
        end.write(ByteBuffer.allocate(size));
        return size;
    }
}
