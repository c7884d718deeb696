package io.slic.internal.protocol;

import static io.slic.internal.protocol.Rig.MS;
import static io.slic.internal.protocol.Rig.SECOND;
import static io.slic.internal.wire.TestWire.CONNECTION_RETURN;
import static io.slic.internal.wire.TestWire.CONNECTION_WINDOW;
import static io.slic.internal.wire.TestWire.DRAW;
import static io.slic.internal.wire.TestWire.PING;
import static io.slic.internal.wire.TestWire.REFUSED;
import static io.slic.internal.wire.TestWire.WINDOW;
import static io.slic.internal.wire.TestWire.data;
import static io.slic.internal.wire.TestWire.draw;
import static io.slic.internal.wire.TestWire.drawLast;
import static io.slic.internal.wire.TestWire.join;
import static io.slic.internal.wire.TestWire.last;
import static io.slic.internal.wire.TestWire.numbers;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import io.slic.internal.wire.TestWire.Raw;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** First flights, and the connection's credit that pays for them. */
class ConnectionCreditTest {
    private static final int FRAME = 32 * 1024;
    private static final int INITIAL_WINDOW = 64 * 1024;
    private static final int FLIGHT = 1 << 20;
    private static final int CREDIT = 2 << 20;

    private static Consumer<Rig.Setup> credit(int credit) {
        return setup -> {
            plain(setup);
            Rig.withCredit(setup, credit, FLIGHT);
        };
    }

    private static void plain(Rig.Setup setup) {
        setup.window = INITIAL_WINDOW;
        setup.peerWindow = INITIAL_WINDOW;
        setup.frameSize = FRAME;
        setup.peerFrameSize = FRAME;
        setup.largestMessage = FLIGHT;
    }

    @Test
    void aLargeMessageLeavesWithNoWordFromThePeer() {
        Rig rig = Rig.client(credit(CREDIT));
        Stream stream = rig.engine.open(false);

        assertThat(sendAllThatFits(rig, stream)).isEqualTo(FLIGHT);
    }

    @Test
    void largeMessagesLeaveCreditForSmallOnes() {
        Rig rig = Rig.client(credit(FLIGHT));

        assertThat(sendAllThatFits(rig, rig.engine.open(false))).isEqualTo(FLIGHT - ConnectionCredit.RESERVE);
        rig.open(false, 100).output().finish();
        rig.expect("DrawLast 4 100");
    }

    @Test
    void aStreamThatFindsNoCreditAnnouncesItselfAndSendsOnItsOwn() {
        Rig rig = Rig.client(credit(1000));
        rig.open(false, 1000);
        rig.expect("Draw 0 1000");
        Stream second = rig.engine.open(false);

        assertThat(rig.write(second, FLIGHT))
                .as("what a stream may always write")
                .isEqualTo(INITIAL_WINDOW);
        second.output().finish();
        rig.expect("Draw 4 0");
        assertThat(rig.engine.pendingBytes()).isZero();
        rig.receive(numbers(WINDOW, 4, FRAME));
        rig.expect("Stream 4 " + FRAME);
        rig.receive(numbers(WINDOW, 4, FRAME));
        rig.expect("Last 4 " + FRAME);
    }

    @Test
    void creditForBytesThatNeverLeftIsNotLost() {
        Rig rig = Rig.client(credit(1000));
        rig.open(false, 1000).abort(-1);

        rig.open(false, 1000);
        rig.expect("Draw 0 1000");
    }

    @Test
    void creditComesBackAsBytesArriveThoughNobodyReads() {
        Rig rig = Rig.server(credit(CREDIT));
        for (int i = 0; i < FLIGHT / FRAME; i++) {
            rig.receive(draw(0, FRAME));
        }

        assertThat(granted(rig.sent())).isBetween(FLIGHT - CREDIT / 8L, (long) FLIGHT);
    }

    @Test
    void droppedDataIsPaidForToo() {
        Rig rig = Rig.server(credit(CREDIT));
        rig.receive(draw(0, 1));
        rig.engine.accept().input().close(-1);
        for (int i = 0; i < FLIGHT / FRAME; i++) {
            rig.receive(draw(0, FRAME));
        }

        assertThat(granted(rig.sent())).isBetween(FLIGHT - CREDIT / 8L, FLIGHT + 1L);
    }

    @Test
    void aBlockedStreamGetsCreditForTheRestOfItsMessage() {
        Rig rig = Rig.server(credit(1000));
        rig.receive(draw(0, 1000), draw(0, 0));

        assertThat(rig.sent()).map(Raw::toString).contains("Window 0 " + (FLIGHT - 1000));
    }

    @Test
    void aBlockedStreamGetsNoMoreThanAWindowWhileOtherFlightsMayFillThePath() {
        Rig rig = Rig.server(credit(CREDIT));
        rig.receive(draw(0, 0));

        assertThat(rig.sent()).map(Raw::toString).contains("Window 0 " + INITIAL_WINDOW);
    }

    @Test
    void aSenderThatRunsShortGetsMoreCreditUpToHalfTheBudget() {
        Rig rig = Rig.server(credit(CREDIT).andThen(setup -> setup.budget = new Budget(3L * CREDIT, null)));
        rig.receive(draw(0, 0));

        assertThat(granted(rig.sent())).isEqualTo(CREDIT / 2 + ConnectionCredit.RESERVE);
    }

    @Test
    void creditThatIsReturnedOrNeverAgreedIsNoLongerCounted() {
        Rig rig = Rig.server(credit(CREDIT));
        rig.receive(numbers(CONNECTION_RETURN, 1000));
        assertThat(rig.engine.counters().promisedBytes).isEqualTo(CREDIT - 1000);
        rig.engine.closing().abort();
        assertThat(rig.engine.counters().promisedBytes).isZero();

        Rig withPlainPeer = Rig.server(credit(CREDIT).andThen(setup -> setup.peerExtensions = 0));
        assertThat(withPlainPeer.engine.counters().promisedBytes).isZero();
    }

    @Test
    void creditThatLiesIdleGoesBack() {
        Rig rig = Rig.client(credit(CREDIT));
        rig.receive(numbers(CONNECTION_WINDOW, 5000));
        rig.pass(2 * SECOND);

        rig.expect("ConnectionReturn 5000");
        rig.pass(10 * SECOND);
        rig.expect();
    }

    @Test
    void aQueueOnThePathShrinksTheCreditOfStreamsThatShareIt() {
        assertThat(creditKeptWithPongsAfter(20 * MS)).isGreaterThan(CREDIT * 7L / 8);
        assertThat(creditKeptWithPongsAfter(300 * MS)).isLessThan(CREDIT / 2);
    }

    /** Eight messages arrive side by side at 3 MB/s, on a path with a round trip of 20 ms. */
    private static long creditKeptWithPongsAfter(long delay) {
        Rig rig = Rig.client(credit(CREDIT).andThen(setup -> {
            setup.handshakeTime = 20 * MS;
            setup.peerStreams = 8;
            setup.streams = 8;
            Rig.withCredit(setup, CREDIT, FLIGHT);
        }));
        for (int i = 0; i < 8; i++) {
            rig.open(false, 1);
        }
        rig.sent();
        long credit = CREDIT;
        Raw ping = null;
        long pongDue = 0;
        for (int frame = 0; frame < 200; frame++) {
            rig.pass(10 * MS);
            if (ping != null && rig.now >= pongDue) {
                rig.answer(ping);
                ping = null;
            }
            rig.receive(draw(4L * (frame % 8), FRAME));
            List<Raw> sent = rig.sent();
            credit += granted(sent) - FRAME;
            for (Raw each : sent) {
                if (each.type() == PING) {
                    ping = each;
                    pongDue = rig.now + delay;
                }
            }
        }
        assertThat(rig.cause()).isNull();
        return credit;
    }

    @Test
    void aPlainPeerGetsCreditBehindARequestOnceALargeReplyHasBeenSeen() {
        Rig rig = Rig.client(ConnectionCreditTest::plain);
        Stream first = rig.open(false, 1);
        rig.expect("Stream 0 1");
        for (int i = 0; i < 10; i++) {
            rig.receive(i < 9 ? data(0, FRAME) : last(0, FRAME));
            rig.read(first, FRAME);
        }
        rig.sent();

        rig.open(false, 1);
        List<Raw> sent = rig.sent();
        assertThat(sent).map(Raw::type).endsWith(WINDOW);
        assertThat(INITIAL_WINDOW + sent.getLast().secondNumber()).isBetween(10L * FRAME, 12L * FRAME);
    }

    @Test
    void aRefusedStreamWasNeverProcessed() {
        Rig rig = Rig.client(credit(CREDIT));
        Stream stream = rig.open(false, 1);
        rig.sent();
        rig.receive(numbers(REFUSED, 0));

        assertThat(stream.input().failure().neverProcessed()).isTrue();
        assertThat(rig.engine.freeSlots(false)).isEqualTo(rig.setup.peerStreams);
    }

    static List<Arguments> violations() {
        return List.of(
                arguments("above the connection's credit", draw(0, 5001)),
                arguments("above the credit on stream 0", data(0, 1)),
                arguments("a first flight that it does not have", join(draw(0, 0), draw(0, 0))),
                arguments("a first flight that it does not have", join(drawLast(0, 1), draw(0, 0))),
                arguments("above the credit on stream 0", join(draw(0, 0), draw(0, 1))),
                arguments("a connection window update of 0", numbers(CONNECTION_WINDOW, 0)),
                arguments("past 2^31-1", numbers(CONNECTION_WINDOW, Integer.MAX_VALUE)),
                arguments("more credit returned than the connection has", numbers(CONNECTION_RETURN, 5001)),
                arguments("which its sender opened", join(draw(0, 1), numbers(REFUSED, 0))));
    }

    @ParameterizedTest
    @MethodSource("violations")
    void aBrokenRuleEndsTheConnection(String message, byte[] frames) {
        Rig rig = Rig.server(credit(5000));
        rig.receive(frames);

        assertThat(rig.cause().toString()).contains(message);
    }

    @Test
    void theFramesAreUnknownWithoutTheExtension() {
        Rig rig = Rig.server(Rig::fullyExtended);
        rig.receive(draw(0, 1));

        assertThat(rig.cause().toString()).contains("unknown frame type " + DRAW);
    }

    @Test
    void allTheCreditMayBeReturned() {
        Rig rig = Rig.server(credit(5000));

        rig.receive(numbers(CONNECTION_RETURN, 5000));

        assertThat(rig.cause()).isNull();
        assertThat(rig.engine.counters().promisedBytes).isZero();
    }

    @Test
    void creditThatIsBeingUsedStaysUntilItsUseEnds() {
        Rig rig = Rig.client(credit(1000));
        rig.receive(numbers(CONNECTION_WINDOW, 100_000));
        rig.open(false, 50_000);
        rig.sent();

        rig.pass(SECOND);
        rig.expect();
        rig.pass(5 * SECOND);
        rig.expect("ConnectionReturn 50000");
    }

    private static long sendAllThatFits(Rig rig, Stream stream) {
        long total = 0;
        for (int taken; (taken = rig.write(stream, FLIGHT)) > 0; rig.sent()) {
            total += taken;
        }
        rig.sent();
        return total;
    }

    private static long granted(List<Raw> sent) {
        return sent.stream()
                .filter(frame -> frame.type() == CONNECTION_WINDOW)
                .mapToLong(Raw::firstNumber)
                .sum();
    }
}
