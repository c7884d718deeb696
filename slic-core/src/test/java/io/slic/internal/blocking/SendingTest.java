package io.slic.internal.blocking;

import static io.slic.internal.io.GuardedEngine.NO_TIMEOUT;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.slic.internal.io.GuardedEngine;
import io.slic.internal.io.IoPolicy;
import io.slic.internal.io.ReadyThreads;
import io.slic.internal.io.SocketDriver;
import io.slic.internal.protocol.Budget;
import io.slic.internal.protocol.Engine;
import io.slic.internal.protocol.HeapAccount;
import io.slic.internal.protocol.Settings;
import io.slic.internal.spi.Link;
import io.slic.internal.support.BufferPool;
import io.slic.internal.support.Deadline;
import io.slic.internal.support.PooledBuffer;
import io.slic.internal.support.Slice;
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
import org.junit.jupiter.api.Timeout;

/** Which frames share a write to the socket, and who makes it. The test plays the selector. */
class SendingTest {
    private static final int WINDOW = 64 * 1024;
    private static final long HOUR = Duration.ofHours(1).toNanos();

    /** The frames of each write to the link. */
    private final List<String> writes = new ArrayList<>();

    @AutoClose
    private final SocketChannel unconnected;

    private final IoPolicy policy = new IoPolicy(false, 0);
    private final OtherThreads ready = new OtherThreads();

    /** The buffers of the latest gathering write. */
    private List<ByteBuffer> gathered = List.of();

    private Runnable duringWrite = () -> {};
    private final GuardedEngine guard;
    private final SocketDriver driver;
    private long now;

    SendingTest() throws IOException {
        unconnected = SocketChannel.open();
        var own = new Parameters(4, 0, 0, WINDOW, WINDOW, 0, Parameters.CreditTerms.NONE);
        var settings = new Settings(true, true, own, WINDOW, WINDOW, WINDOW, false, HOUR, HOUR, HOUR);
        guard = new GuardedEngine(
                "test",
                wakeups -> new Engine(settings, new Budget(0, null), new HeapAccount(1 << 30), wakeups),
                ending -> new IOException(ending.toString()));
        driver = new SocketDriver(guard, new RecordingLink(), policy, () -> now, ready, null, () -> {});
        guard.setTransmitter(driver);
    }

    @BeforeEach
    void shakeHands() throws IOException {
        guard.run(driver.frameWriter::allowAnswer);
        guard.run(guard.engine::start);
        driver.pumpOnce(0);
        receive(TestWire.frame(TestWire.ACK, TestWire.parameters(0, 8, 3, WINDOW, 4, WINDOW)));
        // Batches grow to their full size with the first few.
        for (int i = 0; i < 2; i++) {
            open().write(ByteBuffer.allocate(1), NO_TIMEOUT);
            driver.pumpOnce(0);
        }
        guard.tick();
        writes.clear();
    }

    @Test
    void aLoneMessageLeavesOnItsWritersThreadWithItsEnd() throws IOException {
        send(10);

        assertThat(writes).containsExactly("[Last 8 10]");
    }

    @Test
    void messagesWaitForTheOtherStreamsThatWereWoken() throws IOException {
        policy.onArrival(100, 5);
        send(1);
        send(2);
        send(3);
        send(4);
        assertThat(writes).isEmpty();

        send(5);
        assertThat(writes).containsExactly("[Last 8 1, Last 12 2, Last 16 3, Last 20 4, Last 24 5]");
    }

    @Test
    void aBatchThatHasGrownOldLeavesWithoutTheRest() throws IOException {
        policy.onArrival(100, 5);
        send(1);
        now += Duration.ofMillis(1).toNanos();
        send(2);

        assertThat(writes).containsExactly("[Last 8 1, Last 12 2]");
    }

    @Test
    void whoeverHasTheTurnSendsForThoseThatWait() throws IOException {
        policy.onArrival(100, 5);
        send(1);
        driver.pumpOnce(0);

        assertThat(writes).containsExactly("[Last 8 1]");
    }

    @Test
    void theLastOfTheReadyThreadsSendsForAll() throws IOException {
        leaveOneToReadyThreads();
        ready.exist = false;
        send(3);
        ready.behind.forEach(Runnable::run);

        assertThat(writes).containsExactly("[Last 12 2, Last 16 3]");
    }

    @Test
    void aTaskBehindReadyThreadsThatWriteNothingSendsWhatWasLeftToThem() throws IOException {
        leaveOneToReadyThreads();
        send(3);
        ready.exist = false;
        assertThat(ready.behind).singleElement().satisfies(Runnable::run);

        assertThat(writes).containsExactly("[Last 12 2, Last 16 3]");
    }

    @Test
    void whatWasLeftToReadyThreadsLeavesEvenIfNoneEverRuns() throws IOException {
        leaveOneToReadyThreads();
        await().until(() -> guard.now() >= guard.nextTick());
        guard.tick();
        driver.pumpOnce(0);

        assertThat(writes).containsExactly("[Last 12 2]");
    }

    @Test
    void aWriterAlsoSendsWhatCameDuringItsWrite() throws IOException {
        BlockingStream other = open();
        duringWrite = () -> {
            duringWrite = () -> {};
            other.change(stream -> stream.output().write(Slice.of(new byte[2])));
        };
        send(1);

        assertThat(writes).containsExactly("[Last 8 1]", "[Stream 12 2]");
    }

    @Test
    void bytesInThePoolsBuffersReachTheLinkUncopiedAndAreGivenBackAfterwards() throws IOException {
        PooledBuffer owner = requireNonNull(BufferPool.outgoing());
        BlockingStream stream = open();
        stream.write(
                List.of(Slice.of(new byte[5]), new Slice(owner.bytes().slice(0, 5_000), owner)),
                false,
                Deadline.never());
        assertThat(owner.isShared()).as("while it waits in the stream").isTrue();
        stream.finish();

        assertThat(writes).containsExactly("[Last 8 5005]");
        owner.bytes().put(0, (byte) 1);
        assertThat(gathered.getLast().get(0)).isOne();
        owner.bytes().put(0, (byte) 2);
        assertThat(gathered.getLast().get(0)).isEqualTo((byte) 2);
        assertThat(owner.isShared()).isFalse();
        owner.release();
    }

    @Test
    void aHeaderALargeBodyAndTheEndShareFrames() throws IOException {
        open().write(List.of(Slice.of(new byte[5]), Slice.of(new byte[20_000])), true, Deadline.never());

        assertThat(writes).containsExactly("[Last 8 20005]");
    }

    @Test
    void aTryStopsWhereTheCreditEnds() throws IOException {
        ByteBuffer message = ByteBuffer.allocate(WINDOW + 7);

        assertThat(open().tryToWrite(List.of(Slice.of(message)), true)).isFalse();
        assertThat(message.remaining()).isEqualTo(7);
        assertThat(writes).isNotEmpty().noneMatch(frames -> frames.contains("Last"));
    }

    @Test
    @Timeout(10)
    void aTryWaitsForNobodyToFrameItsBytes() throws IOException {
        policy.onArrival(100, 5);

        assertThat(open().tryToWrite(List.of(Slice.of(new byte[20_000])), true)).isTrue();
        assertThat(writes).isEmpty();

        driver.pumpOnce(0);
        assertThat(writes).containsExactly("[Last 8 20000]");
    }

    @Test
    void theReceiptOfARequestLeavesWithItsReply() throws IOException {
        BlockingStream call = readRequest();
        driver.pumpOnce(0);
        assertThat(writes).isEmpty();

        call.write(List.of(Slice.of(new byte[2])), true, Deadline.never());
        assertThat(writes).containsExactly("[ReadsClosed 1, Last 1 2]");
    }

    @Test
    void theReceiptLeavesAloneWhenTheReplyTakesLong() throws IOException {
        readRequest();
        await().until(() -> guard.now() >= guard.nextTick());
        guard.tick();
        driver.pumpOnce(0);

        assertThat(writes).containsExactly("[ReadsClosed 1]");
    }

    private void leaveOneToReadyThreads() throws IOException {
        send(1);
        writes.clear();
        ready.exist = true;
        open().write(List.of(Slice.of(new byte[2])), true, Deadline.never());
        assertThat(writes).isEmpty();
    }

    private BlockingStream readRequest() throws IOException {
        receive(TestWire.last(1, 3));
        BlockingStream call = guard.get(() -> new BlockingStream(guard, guard.engine.accept()));
        assertThat(call.read(ByteBuffer.allocate(9), NO_TIMEOUT)).isEqualTo(3);
        return call;
    }

    private void receive(byte[] frame) {
        guard.run(() -> guard.engine.receive(ByteBuffer.wrap(frame), guard.now()));
    }

    private void send(int size) throws IOException {
        BlockingStream stream = open();
        stream.write(ByteBuffer.allocate(size), NO_TIMEOUT);
        stream.finish();
    }

    private BlockingStream open() {
        return guard.get(() -> new BlockingStream(guard, guard.engine.open(false)));
    }

    private static final class OtherThreads implements ReadyThreads {
        final List<Runnable> behind = new ArrayList<>();
        boolean exist;

        @Override
        public boolean exist() {
            return exist;
        }

        @Override
        public void runBehind(Runnable task) {
            behind.add(task);
        }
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
            writes.add(TestWire.split(source).toString());
            duringWrite.run();
            return true;
        }

        @Override
        public boolean canGather() {
            return true;
        }

        @Override
        public boolean write(ByteBuffer[] sources) {
            gathered = List.of(sources);
            ByteBuffer all = ByteBuffer.allocate(BufferPool.LARGE);
            gathered.forEach(all::put);
            return write(all.flip());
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
