package io.slic.faults;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.SlicConnection;
import io.slic.SlicException.Origin;
import io.slic.SlicException.Reason;
import io.slic.SlicInputStream;
import io.slic.SlicOptions;
import io.slic.SlicStatistics;
import io.slic.SlicStream;
import io.slic.StreamEndedException;
import io.slic.WindowBudget;
import io.slic.testkit.SlicPair;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.ref.WeakReference;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Every slot, buffer and byte of budget comes back. */
class LeakTest extends FaultTest {
    private static final Duration PATIENCE = ofSeconds(10);

    static Stream<Arguments> withAndWithoutExtensions() {
        return Transport.times(new Boolean[] {true, false});
    }

    @ParameterizedTest
    @MethodSource("withAndWithoutExtensions")
    void theOnlySlotSurvivesEveryCancellation(Transport transport, boolean extensions) throws Exception {
        SlicPair pair = connect(
                transport,
                SMALL_WINDOW.toBuilder()
                        .maxBidirectionalStreams(1)
                        .extensions(extensions)
                        .build());
        int rounds = count(30, 1_000);
        for (int round = 0; round < rounds; round++) {
            pair.client().openStream(PATIENCE).close();
            for (Consumer<SlicStream> cancel : List.<Consumer<SlicStream>>of(SlicStream::close, SlicStream::abort)) {
                Ends before = request(pair);
                cancel.accept(before.opener());
                before.acceptor().whenCancelled().get();
                before.acceptor().close();

                Ends during = request(pair);
                var reply = Call.run(() -> finish(during.acceptor(), new byte[3 * WINDOW]));
                assertThat(during.opener().input().read()).isZero();
                cancel.accept(during.opener());
                assertEnded(reply.thrown(), Reason.STOPPED, Origin.PEER);

                Ends after = request(pair);
                finish(after.acceptor(), new byte[10]);
                after.acceptor().output().flush();
                cancel.accept(after.opener());
            }
        }
        awaitNoStreams(pair);
        assertThat(pair.server().statistics().totalStreams()).isEqualTo(6L * rounds);
        assertThat(pair.client().isOpen()).isTrue();
    }

    private static Ends request(SlicPair pair) throws IOException {
        SlicStream opener = pair.client().openStream(PATIENCE);
        finish(opener, new byte[] {7});
        SlicStream acceptor = pair.server().acceptStream(PATIENCE);
        assertThat(acceptor.input().readAllBytes()).containsExactly(7);
        return new Ends(opener, acceptor);
    }

    @ParameterizedTest
    @MethodSource("withAndWithoutExtensions")
    void aFinishedOneWayStreamKeepsItsSlotUntilItIsRead(Transport transport, boolean extensions) throws Exception {
        SlicPair pair = connect(
                transport,
                SlicOptions.builder()
                        .maxUnidirectionalStreams(1)
                        .extensions(extensions)
                        .build());
        finish(pair.client().openUnidirectionalStream(), new byte[] {1, 2});
        SlicInputStream input = pair.server().acceptStream().input();
        assertThat(input.read()).isEqualTo(1);
        pair.client().ping();
        assertThatThrownBy(() -> pair.client().openUnidirectionalStream(Duration.ZERO))
                .isInstanceOf(SocketTimeoutException.class);

        assertThat(input.read()).isEqualTo(2);
        assertThat(pair.client().openUnidirectionalStream(PATIENCE).isUnidirectional())
                .isTrue();
    }

    @OverEachTransport
    void everyWayOfEndingLeavesNothingBehind(Transport transport) throws Exception {
        var budget = WindowBudget.of(MIB);
        SlicPair pair = connect(
                transport,
                SlicOptions.builder()
                        .initialWindow(KIB)
                        .sharedWindowBudget(budget)
                        .build());
        var samples = new ConcurrentLinkedQueue<WeakReference<SlicStream>>();
        var budgetWasUsed = new AtomicBoolean();
        serve(pair.server(), stream -> {
            if (stream.id().orElseThrow() < 400) {
                samples.add(new WeakReference<>(stream));
            }
            answer(stream, () -> budgetWasUsed.compareAndSet(false, budget.used() > 0));
        });
        Random random = seededRandom();
        endStreams(pair, 500, random);
        long heapBefore = heapInUse();
        endStreams(pair, count(4_000, 1_000_000), random);

        for (SlicConnection side : List.of(pair.client(), pair.server())) {
            eventually(() -> side.statistics().windowBytes() == 0);
            assertThat(side.statistics())
                    .returns(0L, SlicStatistics::unreadBytes)
                    .returns(0L, SlicStatistics::unsentBytes)
                    .returns(0L, SlicStatistics::windowGrowthBytes);
            assertThat(side.isOpen()).isTrue();
        }
        assertThat(budgetWasUsed).isTrue();
        assertThat(budget.used()).isZero();
        assertThat(heapInUse() - heapBefore).isLessThan(8L * MIB);
        assertThat(samples).isNotEmpty().allMatch(sample -> sample.refersTo(null));
    }

    private static void endStreams(SlicPair pair, int count, Random random) throws Exception {
        List<Call<Void>> callers = new ArrayList<>();
        for (int i = 0; i < 10; i++) {
            var own = new Random(random.nextLong());
            callers.add(Call.run(() -> {
                for (int n = 0; n < count / 10; n++) {
                    call(pair.client(), own);
                }
            }));
        }
        Call.joinAll(callers);
        awaitNoStreams(pair);
    }

    private static void call(SlicConnection connection, Random random) throws IOException {
        try (SlicStream stream =
                random.nextInt(4) == 0 ? connection.openUnidirectionalStream() : connection.openStream()) {
            int way = random.nextInt(7);
            if (way == 0) {
                return;
            }
            stream.output().write(random.nextInt(5));
            stream.output().write(new byte[random.nextInt(20) == 0 ? 30 * KIB : 10]);
            if (random.nextBoolean()) {
                stream.output().flush();
            }
            switch (way) {
                case 1 -> stream.abort();
                case 2 -> stream.output().abort(5);
                case 3 -> stream.close();
                default -> stream.output().close();
            }
            if (!stream.isUnidirectional() && way != 4) {
                stream.input().transferTo(OutputStream.nullOutputStream());
            }
        } catch (StreamEndedException oneOfTheWays) {
            assertThat(oneOfTheWays.reason()).isIn(Reason.ABORTED, Reason.STOPPED, Reason.CLOSED);
        }
    }

    private static void answer(SlicStream stream, Runnable afterRead) throws IOException {
        int way = stream.input().read();
        switch (way) {
            case 0 -> stream.abort(9);
            case 1 -> stream.input().close();
            default -> {
                for (byte[] piece = new byte[KIB]; stream.input().read(piece) >= 0; ) {
                    afterRead.run();
                }
            }
        }
        if (!stream.isUnidirectional() && way != 0) {
            stream.output().write(new byte[way == 2 ? 5 * KIB : 10]);
            if (way == 3) {
                stream.output().abort();
            }
        }
    }
}
