package io.slic.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.slic.DuplexConnection;
import io.slic.SlicException;
import io.slic.SlicStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/**
 * The rules of {@link DuplexConnection} as JUnit Jupiter tests. To check a transport, extend this class and implement
 * {@link #connect}. Each rule is tried from both ends, on a new pair, and fails if it blocks for 20 seconds. Needs JUnit
 * Jupiter and AssertJ, and is for JUnit's thread alone.
 */
public abstract class DuplexConnectionContract {
    private static final Duration LIMIT = Duration.ofSeconds(20);
    private static final Duration SETTLE = Duration.ofMillis(30);
    private static final int MAX_BUFFERED = 256 * 1024 * 1024;

    /** Creates the suite. */
    protected DuplexConnectionContract() {}

    /**
     * Connects two ends of the transport under test.
     *
     * @return a new pair, which the suite closes
     * @throws Exception if connecting failed
     */
    protected abstract DuplexPair connect() throws Exception;

    /**
     * {@return whether {@code close} can wake a blocked read or write} Override this to skip those two rules for a
     * transport that blocks in native code, such as the pipes of a process.
     */
    protected boolean closeWakesBlockedCalls() {
        return true;
    }

    @TestFactory
    Stream<DynamicTest> bytesArriveWithNoFurtherCall() {
        return fromBothEnds((near, far) -> {
            near.write(ByteBuffer.wrap(new byte[] {42}));
            ByteBuffer roomy = ByteBuffer.allocate(100);
            assertThat(far.read(roomy)).isEqualTo(1);
            assertThat(roomy.flip()).isEqualTo(ByteBuffer.wrap(new byte[] {42}));
        });
    }

    @TestFactory
    Stream<DynamicTest> everyKindOfBufferWorksWithinItsBounds() {
        return fromBothEnds((near, far) -> {
            ByteBuffer data = bytes(300);
            for (ByteBuffer target : List.of(ByteBuffer.allocate(400), ByteBuffer.allocateDirect(400))) {
                ByteBuffer direct = ByteBuffer.allocateDirect(300).put(0, data, 0, 300);
                for (ByteBuffer whole : List.of(data, data.asReadOnlyBuffer(), direct)) {
                    ByteBuffer source = whole.slice(10, 250).position(20).limit(220);
                    var write = start(() -> near.write(source));
                    ByteBuffer window = target.slice(7, 300).position(3);
                    fill(far, window.limit(50));
                    fill(far, window.limit(203));
                    write.join();
                    assertThat(source.position()).as("position after write").isEqualTo(220);
                    assertThat(target.slice(10, 200)).isEqualTo(data.slice(30, 200));
                    target.put(0, new byte[400]);
                }
            }
        });
    }

    @TestFactory
    Stream<DynamicTest> theCallerMayReuseItsBuffer() {
        return fromBothEnds((near, far) -> {
            ByteBuffer data = bytes(100);
            var write = start(() -> {
                ByteBuffer reused = ByteBuffer.allocate(1);
                for (int i = 0; i < data.limit(); i++) {
                    near.write(reused.clear().put(0, data.get(i)));
                }
            });
            assertThat(read(far, 100)).isEqualTo(data);
            write.join();
        });
    }

    @TestFactory
    Stream<DynamicTest> bothDirectionsCarryBulkAtOnce() {
        return fromBothEnds((near, far) -> {
            int size = 300_000;
            var out = start(() -> near.write(bytes(size)));
            var back = start(() -> far.write(bytes(size + 1)));
            var arrival = start(() -> assertThat(read(far, size)).isEqualTo(bytes(size)));
            assertThat(read(near, size + 1)).isEqualTo(bytes(size + 1));
            arrival.join();
            out.join();
            back.join();
        });
    }

    @TestFactory
    Stream<DynamicTest> aBlockedReadDelaysNoWrite() {
        return fromBothEnds((near, far) -> {
            var read = blockedRead(near);
            send(near, far);
            far.write(bytes(1));
            read.join();
        });
    }

    @TestFactory
    Stream<DynamicTest> aBlockedWriteDelaysNoRead() {
        return fromBothEnds((near, far) -> {
            blockedWrite(near);
            send(far, near);
        });
    }

    @TestFactory
    Stream<DynamicTest> halfCloseWorksOrIsRefused() {
        return fromBothEnds((near, far) -> {
            if (near.supportsHalfClose()) {
                var finish = start(() -> {
                    near.write(bytes(1000));
                    near.shutdownOutput();
                });
                assertThat(read(far, 1000)).isEqualTo(bytes(1000));
                assertThat(far.read(ByteBuffer.allocate(1))).isEqualTo(-1);
                assertThat(far.read(ByteBuffer.allocate(1))).as("a second end").isEqualTo(-1);
                finish.join();
                assertThatIOException().as("a write after shutdownOutput").isThrownBy(() -> near.write(bytes(1)));
            } else {
                assertThatThrownBy(near::shutdownOutput).isInstanceOf(UnsupportedOperationException.class);
            }
            send(far, near);
        });
    }

    @TestFactory
    Stream<DynamicTest> closeLosesNothingOnceBothOutputsAreShutDown() {
        return fromBothEnds((near, far) -> {
            assumeTrue(near.supportsHalfClose() && far.supportsHalfClose(), "no half-close");
            var finish = start(() -> {
                assertThat(far.read(ByteBuffer.allocate(1))).isEqualTo(-1);
                far.write(bytes(50_000));
                far.shutdownOutput();
                far.close();
            });
            near.shutdownOutput();
            finish.endsWithin(SETTLE);
            assertThat(read(near, 50_000)).isEqualTo(bytes(50_000));
            assertThat(near.read(ByteBuffer.allocate(1))).isEqualTo(-1);
            finish.join();
        });
    }

    @TestFactory
    Stream<DynamicTest> callsFailAfterCloseButCloseRepeats() {
        return fromBothEnds((near, far) -> {
            near.close();
            near.close();
            assertThatIOException().as("a read after close").isThrownBy(() -> near.read(ByteBuffer.allocate(1)));
            assertThatIOException().as("a write after close").isThrownBy(() -> near.write(bytes(1)));
        });
    }

    @TestFactory
    Stream<DynamicTest> thePeerLearnsOfClose() {
        return fromBothEnds((near, far) -> {
            var read = Background.start(true, () -> {
                try {
                    return far.read(ByteBuffer.allocate(1));
                } catch (IOException reset) {
                    return -1;
                }
            });
            near.close();
            assertThat(read.join()).isEqualTo(-1);
        });
    }

    @TestFactory
    Stream<DynamicTest> closeWakesABlockedRead() {
        return fromBothEnds((near, far) -> {
            assumeTrue(closeWakesBlockedCalls(), "close cannot wake this transport");
            var read = blockedRead(near);
            near.close();
            assertThatIOException().isThrownBy(read::join);
        });
    }

    @TestFactory
    Stream<DynamicTest> closeWakesABlockedWrite() {
        return fromBothEnds((near, far) -> {
            assumeTrue(closeWakesBlockedCalls(), "close cannot wake this transport");
            var write = blockedWrite(near);
            near.close();
            assertThatIOException().isThrownBy(write::join);
        });
    }

    @TestFactory
    Stream<DynamicTest> slicEchoesAndClosesCleanly() {
        return fromBothEnds((near, far) -> {
            try (var pair = SlicPair.over(DuplexPair.of(near, far))) {
                var serving = start(() -> pair.server().serve(s -> s.input().transferTo(s.output())));
                SlicStream stream = pair.client().openStream();
                var request = start(() -> {
                    stream.output().write(bytes(200_000));
                    stream.output().close();
                });
                assertThat(ByteBuffer.wrap(stream.input().readAllBytes())).isEqualTo(bytes(200_000));
                request.join();
                pair.client().close();
                serving.join();
                assertThat(pair.server().whenEnded().join().reason()).isEqualTo(SlicException.Reason.CLOSED);
            }
        });
    }

    private interface Rule {
        void check(DuplexConnection near, DuplexConnection far) throws IOException;
    }

    private interface Step {
        void run() throws IOException;
    }

    private Stream<DynamicTest> fromBothEnds(Rule rule) {
        return Stream.of(
                DynamicTest.dynamicTest("client", () -> check(rule, true)),
                DynamicTest.dynamicTest("server", () -> check(rule, false)));
    }

    private void check(Rule rule, boolean fromClient) throws Exception {
        DuplexPair pair = connect();
        DuplexConnection near = fromClient ? pair.client() : pair.server();
        DuplexConnection far = fromClient ? pair.server() : pair.client();
        try {
            var run = start(() -> rule.check(near, far));
            assertThat(run.endsWithin(LIMIT)).as("no call blocks for " + LIMIT).isTrue();
            run.join();
        } finally {
            // Side by side and within a limit, since a transport that broke a rule may hang here too.
            for (var close : List.of(start(near::close), start(far::close))) {
                close.endsWithin(LIMIT);
            }
        }
    }

    private static Background<Boolean> start(Step step) {
        Callable<Boolean> call = () -> {
            step.run();
            return true;
        };
        return Background.start(true, call);
    }

    private static Background<Boolean> blockedRead(DuplexConnection end) throws IOException {
        var read = start(() -> assertThat(end.read(ByteBuffer.allocate(1))).isEqualTo(1));
        assertThat(read.endsWithin(SETTLE)).as("a read ends with nothing sent").isFalse();
        return read;
    }

    private static Background<Boolean> blockedWrite(DuplexConnection end) throws IOException {
        var written = new AtomicLong();
        var write = start(() -> {
            ByteBuffer chunk = ByteBuffer.allocate(64 * 1024);
            while (written.addAndGet(chunk.capacity()) < MAX_BUFFERED) {
                end.write(chunk.clear());
            }
        });
        long before;
        do {
            before = written.get();
            assertThat(write.endsWithin(SETTLE))
                    .as("writes end with nothing read")
                    .isFalse();
        } while (before == 0 || before != written.get());
        return write;
    }

    private static void send(DuplexConnection from, DuplexConnection to) throws IOException {
        var write = start(() -> from.write(bytes(100)));
        assertThat(read(to, 100)).isEqualTo(bytes(100));
        write.join();
    }

    private static ByteBuffer read(DuplexConnection end, int size) throws IOException {
        ByteBuffer target = ByteBuffer.allocate(size);
        fill(end, target);
        return target.flip();
    }

    private static void fill(DuplexConnection end, ByteBuffer target) throws IOException {
        while (target.hasRemaining()) {
            int before = target.position();
            int count = end.read(target);
            assertThat(count).as("the count that read returns").isPositive().isEqualTo(target.position() - before);
        }
    }

    /** The same bytes for the same size. */
    private static ByteBuffer bytes(int size) {
        byte[] bytes = new byte[size];
        new Random(size).nextBytes(bytes);
        return ByteBuffer.wrap(bytes);
    }
}
