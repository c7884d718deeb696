package io.slic.internal.driver;

import static io.slic.internal.driver.GuardedEngine.NO_TIMEOUT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.awaitility.Awaitility.await;

import io.slic.internal.protocol.Budget;
import io.slic.internal.protocol.Engine;
import io.slic.internal.protocol.Settings;
import io.slic.internal.wire.Frame;
import io.slic.internal.wire.Parameters;
import io.slic.internal.wire.TestWire;
import java.io.IOException;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SelectableChannel;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import javax.net.ssl.SSLSession;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A batch that waits for a writer's next piece must leave for anybody who needs it to. The test plays the selector. */
class HeldBatchTest {
    private static final int PIECE = BulkTraffic.PIECE;
    private static final int WINDOW = 8 * PIECE;
    private static final long HOUR = Duration.ofHours(1).toNanos();

    /** The frames of each write to the link. */
    private final List<List<TestWire.Raw>> writes = new ArrayList<>();

    @AutoClose
    private final SocketChannel unconnected;

    private final GuardedEngine guard;
    private final SocketDriver driver;
    private BlockingStream stream;

    HeldBatchTest() throws IOException {
        unconnected = SocketChannel.open();
        var settings = new Settings(true, true, new Parameters(0, 0, 0, 1024, 1024, 0), 1024, WINDOW, HOUR, HOUR, HOUR);
        guard = new GuardedEngine(
                "test",
                wakeups -> new Engine(settings, new Budget(0, null), wakeups),
                ending -> new IOException(ending.toString()),
                null);
        driver = new SocketDriver(guard, new RecordingLink(), null, () -> {});
        guard.setMover(driver);
    }

    @BeforeEach
    void holdAPiece() throws IOException {
        guard.run(driver.outbound::allowAnswer);
        guard.run(guard.engine::start);
        driver.pumpOnce();
        byte[] ack = TestWire.frame(TestWire.ACK, TestWire.parameters(0, 2, 3, WINDOW, 4, PIECE));
        guard.run(() -> guard.engine.receive(ByteBuffer.wrap(ack), guard.now()));
        driver.pumpOnce();
        guard.tick();
        writes.clear();

        stream = open();
        writeInAHurry(PIECE);
        driver.pumpOnce();
        assertThat(writes).isEmpty();
    }

    @Test
    void itLeavesWhenItIsFull() throws IOException {
        while (writes.isEmpty()) {
            writeInAHurry(PIECE);
        }

        assertThat(writes.getFirst()).hasSizeGreaterThan(1).allMatch(frame -> frame.rest().length == PIECE);
    }

    @Test
    void aLargerPieceFillsItAndGoesOnInTheNext() throws IOException {
        writeInAHurry(WINDOW - PIECE);
        stream.flush(NO_TIMEOUT);

        assertThat(writes.stream()
                        .flatMap(List::stream)
                        .mapToInt(frame -> frame.rest().length)
                        .sum())
                .isEqualTo(WINDOW);
    }

    @Test
    void itLeavesWhenItsTimeIsUp() {
        await().until(() -> guard.now() >= guard.nextTick());
        guard.tick();
        driver.pumpOnce();

        assertOneWriteOf(TestWire.STREAM);
        assertThat(guard.nextTick()).isGreaterThan(HOUR / 2);
    }

    @Test
    void itLeavesOnAFlush() throws IOException {
        stream.flush(NO_TIMEOUT);

        assertOneWriteOf(TestWire.STREAM);
    }

    @Test
    void itLeavesBeforeAReaderLooksForTheAnswer() {
        assertThatIOException()
                .isThrownBy(() -> stream.read(ByteBuffer.allocate(1), 0))
                .withMessageContaining("timed out");

        assertOneWriteOf(TestWire.STREAM);
    }

    @Test
    void itLeavesAheadOfTheEndOfItsStream() throws IOException {
        stream.finish();

        assertOneWriteOf(TestWire.STREAM, TestWire.LAST);
    }

    @Test
    void itLeavesAheadOfAnAbort() {
        stream.abort(Frame.NO_CODE);
        driver.pumpOnce();

        assertOneWriteOf(TestWire.STREAM, TestWire.WRITES_CLOSED, TestWire.READS_CLOSED);
    }

    @Test
    void anotherStreamsMessageWaitsForNoMorePieces() throws IOException {
        open().write(ByteBuffer.allocate(1), NO_TIMEOUT);
        writeInAHurry(PIECE);

        assertOneWriteOf(TestWire.STREAM, TestWire.STREAM, TestWire.STREAM);
    }

    @Test
    void aFlushAfterTheConnectionHasEndedTellsOfTheLoss() {
        guard.fail(new IOException("reset"));
        guard.run(guard.engine::onTransportReleased);

        assertThatIOException().isThrownBy(() -> stream.flush(NO_TIMEOUT)).withMessageContaining("reset");
    }

    private BlockingStream open() {
        return guard.get(() -> new BlockingStream(guard, guard.engine.open(false)));
    }

    /** A latest piece in the future makes the next one look prompt, however slow this machine is. */
    private void writeInAHurry(int size) throws IOException {
        guard.run(() -> guard.cork.expectsMoreAfter(0, guard.now() + HOUR));
        stream.write(ByteBuffer.allocate(size), NO_TIMEOUT);
    }

    private void assertOneWriteOf(Integer... types) {
        assertThat(writes).hasSize(1);
        assertThat(writes.getFirst()).map(TestWire.Raw::type).containsExactly(types);
    }

    private final class RecordingLink implements Link {
        @Override
        public Optional<SelectableChannel> channel() {
            return Optional.of(unconnected);
        }

        @Override
        public int read(ByteBuffer target) {
            return 0;
        }

        @Override
        public boolean write(ByteBuffer source) {
            writes.add(TestWire.split(source));
            return true;
        }

        @Override
        public boolean supportsHalfClose() {
            return true;
        }

        @Override
        public boolean shutdownOutput() {
            return true;
        }

        @Override
        public boolean prefersDirectBuffers() {
            return false;
        }

        @Override
        public Optional<SocketAddress> localAddress() {
            return Optional.empty();
        }

        @Override
        public Optional<SocketAddress> remoteAddress() {
            return Optional.empty();
        }

        @Override
        public Optional<SSLSession> sslSession() {
            return Optional.empty();
        }

        @Override
        public Optional<String> applicationProtocol() {
            return Optional.empty();
        }

        @Override
        public void close() {}
    }
}
