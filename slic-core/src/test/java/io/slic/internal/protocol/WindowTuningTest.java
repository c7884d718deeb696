package io.slic.internal.protocol;

import static io.slic.internal.protocol.Rig.MS;
import static io.slic.internal.protocol.Rig.SECOND;
import static io.slic.internal.wire.Frame.NO_CODE;
import static io.slic.internal.wire.TestWire.CREDIT_RETURN;
import static io.slic.internal.wire.TestWire.PING;
import static io.slic.internal.wire.TestWire.PONG;
import static io.slic.internal.wire.TestWire.STREAM;
import static io.slic.internal.wire.TestWire.WINDOW;
import static io.slic.internal.wire.TestWire.data;
import static io.slic.internal.wire.TestWire.frame;
import static io.slic.internal.wire.TestWire.numbers;
import static org.assertj.core.api.Assertions.assertThat;

import io.slic.internal.wire.TestWire;
import io.slic.internal.wire.TestWire.Raw;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

/** A plain peer sends as fast as its credit allows, over a link with a bottleneck and an endless queue. */
class WindowTuningTest {
    private static final int INITIAL = 64 * 1024;
    private static final long MEGABIT = 125_000;

    private static final class Download {
        private record Arrival(long time, Runnable event) {}

        final Rig rig;
        final List<Stream> streams = new ArrayList<>();
        final long[] consumed = new long[8];
        final long roundTrip;
        final long bytesPerSecond;
        final Deque<Arrival> toUs = new ArrayDeque<>();
        final Deque<Arrival> toPeer = new ArrayDeque<>();
        long linkFreeAt;
        long longestQueue;
        int pings;
        int readPerMillisecond = Integer.MAX_VALUE;

        Download(long roundTrip, long bytesPerSecond, Consumer<Rig.Setup> changes) {
            this.roundTrip = roundTrip;
            this.bytesPerSecond = bytesPerSecond;
            rig = Rig.client(changes.andThen(setup -> {
                setup.window = INITIAL;
                setup.handshakeTime = roundTrip;
            }));
        }

        Stream start() {
            Stream stream = rig.open(false, 1);
            streams.add(stream);
            return stream;
        }

        /** Returns the share of the link that was used. */
        double run(long nanos) {
            Arrays.fill(consumed, 0);
            longestQueue = 0;
            pings = 0;
            ByteBuffer sink = ByteBuffer.allocate(1 << 20);
            for (long end = rig.now + nanos; rig.now < end; rig.wakeups.clear()) {
                rig.pass(MS);
                deliver(toPeer);
                deliver(toUs);
                for (int i = 0; i < streams.size(); i++) {
                    ReceiveSide input = streams.get(i).input();
                    int count = input.read(sink.clear().limit(Math.min(readPerMillisecond, 1 << 20)), rig.now);
                    consumed[i] += count;
                    if (count < readPerMillisecond) {
                        input.onApplicationWaits();
                    }
                }
                rig.sent().forEach(frame -> toPeer.add(new Arrival(rig.now + roundTrip / 2, () -> react(frame))));
            }
            assertThat(rig.cause()).isNull();
            return Arrays.stream(consumed).sum() / (bytesPerSecond * (nanos / 1e9));
        }

        private void deliver(Deque<Arrival> link) {
            while (!link.isEmpty() && link.peek().time() <= rig.now) {
                link.remove().event().run();
            }
        }

        private void react(Raw frame) {
            if (frame.type() == PING) {
                pings++;
                send(frame(PONG, frame.body()));
            } else if (frame.type() == STREAM || frame.type() == WINDOW) {
                for (long left = frame.type() == STREAM ? INITIAL : frame.secondNumber(); left > 0; left -= 2048) {
                    send(data(frame.firstNumber(), (int) Math.min(left, 2048)));
                }
            }
        }

        private void send(byte[] bytes) {
            linkFreeAt = Math.max(linkFreeAt, rig.now) + bytes.length * SECOND / bytesPerSecond;
            longestQueue = Math.max(longestQueue, linkFreeAt - rig.now);
            toUs.add(new Arrival(linkFreeAt + roundTrip / 2, () -> rig.receive(bytes)));
        }
    }

    @Test
    void oneStreamFillsALongLinkWithinASecondAndThenStopsProbing() {
        var download = new Download(100 * MS, 100 * MEGABIT, setup -> {});
        Stream stream = download.start();
        download.run(SECOND);
        assertThat(download.pings).isBetween(2, 8);
        assertThat(download.run(SECOND)).isGreaterThan(0.97);
        assertThat(download.run(2 * SECOND)).isGreaterThan(0.97);
        assertThat(download.pings).isZero();
        assertThat(stream.input().window().size()).isBetween(2_300_000, 2_800_000);
        stream.close();
        assertThat(download.rig.engine.budget().used()).isZero();
    }

    @Test
    void aSaturatedSlowLinkDoesNotGrowTheWindow() {
        var download = new Download(20 * MS, MEGABIT, setup -> {});
        Stream stream = download.start();
        assertThat(download.run(20 * SECOND)).isGreaterThan(0.97);
        assertThat(stream.input().window().size()).isEqualTo(INITIAL);
        assertThat(download.pings).isOne();
    }

    @Test
    void lateStreamsGetAnEqualShareAndTheQueueStaysShort() {
        var download = new Download(20 * MS, 100 * MEGABIT, setup -> {});
        download.start();
        download.run(SECOND);
        for (int i = 0; i < 3; i++) {
            download.start();
        }
        download.run(2 * SECOND);
        assertThat(download.run(2 * SECOND)).isGreaterThan(0.97);
        var shares = Arrays.stream(download.consumed, 0, 4).summaryStatistics();
        assertThat((double) shares.getMin() / shares.getMax()).isGreaterThan(0.8);
        assertThat(download.longestQueue).isLessThan(50 * MS);
    }

    @Test
    void onAFastLinkAStreamThatLagsCatchesUpAtOnce() {
        var download = new Download(MS / 10, 8000 * MEGABIT, setup -> {});
        download.start();
        download.run(50 * MS);
        download.start();
        download.run(30 * MS);
        download.run(20 * MS);
        var shares = Arrays.stream(download.consumed, 0, 2).summaryStatistics();
        assertThat((double) shares.getMin() / shares.getMax()).isGreaterThan(0.8);
    }

    @Test
    void anApplicationThatFallsBehindGetsNoGrowthAndGivesItBack() {
        var download = new Download(20 * MS, 100 * MEGABIT, setup -> {});
        Stream stream = download.start();
        download.readPerMillisecond = 500;
        download.run(SECOND);
        assertThat(stream.input().window().size()).isEqualTo(INITIAL);
        download.readPerMillisecond = Integer.MAX_VALUE;
        download.run(SECOND);
        assertThat(stream.input().window().size()).isGreaterThan(400_000);
        download.readPerMillisecond = 500;
        download.run(10 * SECOND);
        assertThat(stream.input().window().size()).isEqualTo(INITIAL);
    }

    @Test
    void aWindowStopsAtItsMaximum() {
        var download = new Download(100 * MS, 100 * MEGABIT, setup -> setup.maxWindow = 4 * INITIAL);
        Stream stream = download.start();
        download.run(2 * SECOND);
        assertThat(stream.input().window().size()).isEqualTo(4 * INITIAL);
    }

    @Test
    void aShortBudgetIsSharedOutAcrossConnectionsAndComesBack() {
        var shared = new Budget(1_500_000, null);
        var first = new Download(100 * MS, 100 * MEGABIT, setup -> setup.budget = new Budget(64 << 20, shared));
        var second = new Download(100 * MS, 100 * MEGABIT, setup -> setup.budget = new Budget(64 << 20, shared));
        Stream early = first.start();
        first.run(2 * SECOND);
        assertThat(early.input().window().size()).isEqualTo(INITIAL + 750_000);

        assertThat(shared.used()).isEqualTo(750_000);

        Stream late = second.start();
        for (int i = 0; i < 30; i++) {
            second.run(100 * MS);
            first.run(100 * MS);
        }
        assertThat(early.input().window().size() - INITIAL).isBetween(400_000, 600_000);
        assertThat(late.input().window().size() - INITIAL).isBetween(400_000, 600_000);

        first.rig.engine.closing().abort();
        second.run(2 * SECOND);
        assertThat(late.input().window().size()).isEqualTo(INITIAL + 750_000);
        late.abort(NO_CODE);
        assertThat(shared.used()).isZero();
    }

    @Test
    void aConnectionThatSitsOnItsCreditLeavesAsMuchAsItTook() {
        var shared = new Budget(1000, null);
        var hoarder = new Budget(5000, shared);
        assertThat(hoarder.take(5000)).isEqualTo(500);
        assertThat(hoarder.take(1)).isZero();
        assertThat(new Budget(5000, shared).take(5000)).isEqualTo(250);
        assertThat(new Budget(100, shared).take(5000)).isEqualTo(100);
    }

    @Test
    void returnedCreditGoesBackToTheBudget() {
        var download = new Download(100 * MS, 100 * MEGABIT, Rig::fullyExtended);
        Stream stream = download.start();
        download.run(SECOND);
        Rig rig = download.rig;
        assertThat(rig.engine.budget().used()).isGreaterThan(1_000_000);
        rig.read(stream, stream.input().available());
        rig.receive(numbers(CREDIT_RETURN, 0, stream.input().window().credit() - INITIAL));
        assertThat(rig.engine.budget().used()).isZero();
        assertThat(rig.engine.budget().claimants()).isZero();
        rig.receive(numbers(CREDIT_RETURN, 0, INITIAL + 1));
        assertThat(rig.cause().message()).contains("more credit returned than stream 0 has");
    }

    @Test
    void aSenderReturnsCreditOnceItIsIdleOrOnlyTrickles() {
        Rig rig = Rig.client(Rig::fullyExtended);
        Stream stream = rig.open(false, 1);
        rig.sent();
        rig.receive(numbers(WINDOW, 0, 100_001));
        rig.pass(SpareCredit.INTERVAL);
        rig.write(stream, 10_000);
        rig.sent();
        rig.pass(SpareCredit.INTERVAL);
        rig.write(stream, 100);
        rig.expect("Stream 0 100");
        rig.pass(SpareCredit.INTERVAL);
        rig.expect("CreditReturn 0 89900");
        assertThat(stream.output().room()).isEqualTo(4096);
        rig.pass(120 * SECOND);
        assertThat(rig.engine.deadline(rig.now)).isEqualTo(Engine.NEVER);
    }

    @Test
    void anOlderPeerIsNeverGivenCreditBack() {
        Rig rig = Rig.client(Rig::extended);
        rig.open(false, 1);
        rig.sent();
        rig.receive(numbers(WINDOW, 0, 100_000));
        rig.pass(10 * SECOND);
        rig.expect();
        rig.receive(numbers(CREDIT_RETURN, 0, 1));
        assertThat(rig.cause().message()).contains("unknown frame type 66: the credit-return extension");
    }

    @Test
    void creditIsGrantedAQuarterOfTheWindowAtATime() {
        Rig rig = Rig.server();
        rig.receive(data(0, 2048));
        Stream stream = rig.engine.accept();
        rig.read(stream, 1023);
        rig.expect();
        rig.read(stream, 1);
        rig.expect("Window 0 1024");
    }

    @Test
    void theFirstReplyCorrectsASlowHandshake() {
        Rig rig = twoCallsAfterASlowHandshake(5 * Rig.MS);
        rig.pass(15 * Rig.MS);

        rig.receive(TestWire.data(0, 1));

        assertThat(rig.engine.pings().shortestRoundTrip()).isEqualTo(20 * Rig.MS);
    }

    @Test
    void aCallThatIsNotAnsweredLeavesTheTimingToALaterOne() {
        Rig rig = twoCallsAfterASlowHandshake(51 * Rig.MS);
        rig.pass(20 * Rig.MS);

        rig.receive(TestWire.data(0, 1), TestWire.data(4, 1));

        assertThat(rig.engine.pings().shortestRoundTrip()).isEqualTo(20 * Rig.MS);
    }

    private static Rig twoCallsAfterASlowHandshake(long apart) {
        Rig rig = Rig.client(setup -> setup.handshakeTime = 50 * Rig.MS);
        rig.open(false, 1);
        rig.sent();
        rig.pass(apart);
        rig.open(false, 1);
        rig.sent();
        return rig;
    }
}
