package io.slic.internal.protocol;

import static io.slic.internal.protocol.Rig.SECOND;
import static io.slic.internal.wire.TestWire.CLOSE;
import static io.slic.internal.wire.TestWire.GO_AWAY;
import static io.slic.internal.wire.TestWire.PING;
import static io.slic.internal.wire.TestWire.READS_CLOSED;
import static io.slic.internal.wire.TestWire.WRITES_CLOSED;
import static io.slic.internal.wire.TestWire.data;
import static io.slic.internal.wire.TestWire.frame;
import static io.slic.internal.wire.TestWire.last;
import static io.slic.internal.wire.TestWire.numbers;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.slic.internal.protocol.Closing.Phase;
import io.slic.internal.protocol.Ending.Kind;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ClosingTest {
    @Test
    void aPlainPeerMustConsumeEachFinishedStreamBeforeClose() {
        Rig rig = Rig.client();
        rig.open(true, 1).close();
        rig.open(false, 1).close();
        Stream unfinished = rig.open(false, 1);
        close(rig);
        rig.expect("Last 2 1", "Last 0 1", "ReadsClosed 0", "Stream 4 1");
        assertThat(rig.engine.openRefusal(false).kind()).isEqualTo(Kind.STREAM_REFUSED);
        rig.receive(numbers(READS_CLOSED, 2));
        rig.expect();
        rig.receive(numbers(READS_CLOSED, 0));
        rig.expect("Close 0");
        assertThat(unfinished.input().failure().message()).isEqualTo("this side closed the connection");
        finishAsClient(rig);
        assertThat(rig.engine.takeLoss()).isNull();
    }

    @Test
    void aPeerThatKeepsStreamsNeedOnlyAnswerAPing() {
        Rig rig = Rig.client(Rig::extended);
        Stream stream = rig.open(true, 1);
        stream.close();
        close(rig);
        rig.answer(rig.expect("Last 2 1", "Ping").getLast());
        rig.expect("Close 0");
        rig.engine.closing().onTransportFailed(new IOException("reset"));
        assertThat(rig.engine.takeLoss()).isNull();
        assertThat(stream.firstFailure()).isNull();
    }

    @Test
    void aPeerThatDiesJustBeforeCloseIsNoReceipt() {
        Rig rig = Rig.client(Rig::extended);
        rig.open(true, 1).close();
        close(rig);
        rig.sent();
        rig.engine.closing().onInputEnded();
        assertThat(rig.engine.takeLoss().message()).contains("unconfirmed", "no Close frame");
        assertThat(rig.engine.takeLoss()).isNull();
    }

    @Test
    void aMissingConfirmationIsReportedAtTheTimeout() {
        Rig rig = Rig.client();
        rig.pass(SECOND);
        rig.open(true, 1).close();
        close(rig);
        rig.sent();
        rig.pass(10 * SECOND - 1);
        assertThat(rig.engine.isEnded()).isFalse();
        rig.pass(1);
        assertThat(rig.engine.takeLoss().message())
                .isEqualTo("delivery of a stream is unconfirmed: the connection did not close within 10000 ms");
    }

    @Test
    void anAnsweredRequestCountsAsDelivered() {
        Rig rig = Rig.client();
        Stream stream = rig.open(false, 1);
        stream.output().finish();
        rig.sent();
        rig.receive(last(0, 5), numbers(CLOSE, 0));
        finishAsClient(rig);
        assertThat(rig.engine.takeLoss()).isNull();
        assertThat(rig.read(stream, 9)).isEqualTo(5);
    }

    @Test
    void theServerShutsDownOnlyAfterTheClient() {
        Rig rig = Rig.server();
        rig.receive(frame(PING, new byte[8]), numbers(CLOSE, 77), frame(99, new byte[1]));
        rig.expect("Pong");
        assertThat(rig.engine.closing().wantsOutputShutDown()).isFalse();
        rig.engine.closing().onInputEnded();
        assertThat(rig.engine.closing().wantsOutputShutDown()).isTrue();
        rig.engine.closing().onOutputShutDown();
        assertThat(rig.engine.isEnded()).isTrue();
        assertThat(rig.cause().code()).isEqualTo(77);
    }

    @Test
    void aPeerThatClosesAndNeverHangsUpIsDroppedAtTheTimeout() {
        Rig rig = Rig.server(setup -> setup.idleMillis = 2000);
        rig.pass(SECOND);
        rig.receive(numbers(CLOSE, 0));
        rig.pass(10 * SECOND - 1);
        assertThat(rig.engine.isEnded()).isFalse();
        rig.pass(1);
        assertThat(rig.engine.isEnded()).isTrue();
        assertThat(rig.cause().kind()).isEqualTo(Kind.CLOSED);
    }

    @ParameterizedTest
    @CsvSource({
        "0, false, the peer closed the connection",
        "1, false, the peer closed the connection (code 1: aborted)",
        "2, true, the peer closed the connection (code 2: refused)",
        "3, true, the peer closed the connection (code 3: server busy)",
        "4294967298, false, the peer closed the connection (code 4294967298)"
    })
    void onlyARefusalPromisesThatNothingWasProcessed(long code, boolean neverProcessed, String message) {
        Rig rig = Rig.client(Rig::extended);
        Stream sent = rig.open(false, 1);
        rig.sent();
        Stream unsent = rig.open(false, 1);
        rig.receive(numbers(CLOSE, code));
        rig.expect();
        assertThat(sent.input().failure().message()).isEqualTo(message);
        assertThat(sent.input().failure().neverProcessed()).isEqualTo(neverProcessed);
        assertThat(unsent.input().failure().neverProcessed()).isTrue();
    }

    @Test
    void nothingIsSentAfterThePeersCloseEvenForAKeptStream() {
        Rig rig = Rig.server(Rig::extended);
        rig.receive(last(2, 1), numbers(CLOSE, 0));
        assertThat(rig.read(rig.engine.accept(), 1)).isOne();
        rig.engine.pings().probe(rig.now);
        rig.expect();
    }

    @Test
    void anEndOfInputWhileOurCloseIsStillQueuedIsALostConnection() {
        Rig rig = Rig.server();
        rig.engine.closing().close(Ending.BUSY_CODE, 0);
        rig.engine.closing().onInputEnded();
        assertThat(rig.engine.isEnded()).isTrue();
    }

    @Test
    void aReplyIsUnconfirmedWhenTheConnectionBreaksDuringClose() {
        Rig rig = Rig.server();
        rig.receive(last(0, 1));
        rig.engine.accept().close();
        rig.sent();
        close(rig);
        rig.engine.closing().onInputEnded();
        assertThat(rig.engine.takeLoss().message()).contains("a reply is unconfirmed");
    }

    @Test
    void crossingClosesLoseNothing() {
        Rig rig = Rig.server(Rig::extended);
        rig.receive(data(2, 1));
        close(rig);
        rig.expect("Close 0");
        rig.receive(last(2, 1), last(0, 3));
        assertThat(rig.read(rig.engine.accept(), 9)).isEqualTo(2);
        Stream late = rig.engine.accept();
        assertThat(rig.write(late, 1)).isZero();
        rig.receive(data(6, 1), numbers(CLOSE, 0), last(10, 1));
        assertThat(rig.read(late, 9)).isEqualTo(3);
        assertThat(rig.engine.hasUnaccepted()).isFalse();
        rig.expect();
        assertThat(rig.cause().byPeer()).isFalse();
    }

    @Test
    void afterCloseAPlainPeersFramesAreDropped() {
        Rig rig = Rig.server();
        close(rig);
        rig.expect("Close 0");
        rig.receive(last(2, 1));
        assertThat(rig.engine.hasUnaccepted()).isFalse();
    }

    @Test
    void aClientWithNoHalfCloseGetsAReceiptForItsReplies() {
        Rig rig = Rig.client(setup -> setup.halfClose = false);
        rig.receive(last(1, 1));
        rig.engine.accept().close();
        close(rig);
        rig.answer(rig.expect("ReadsClosed 1", "Last 1 0", "Ping").getLast());
        rig.expect("Close 0");
        rig.engine.closing().onOutputShutDown();
        assertThat(rig.engine.isEnded()).isTrue();
        assertThat(rig.engine.takeLoss()).isNull();
    }

    @Test
    void aReplyInAWriteThatNeverReturnedIsLost() {
        Rig rig = Rig.server();
        rig.receive(last(0, 1));
        Stream stream = rig.engine.accept();
        stream.close();
        rig.engine.transmit(ByteBuffer.allocate(100), 0);
        rig.engine.closing().onTransportFailed(new IOException("broken pipe"));
        rig.engine.onTransportReleased();
        assertThat(stream.output().droppedBytes()).isTrue();
        assertThat(stream.output().failure()).isEqualTo(rig.cause());
        assertThat(rig.engine.takeLoss().message()).contains("a reply is unconfirmed", "broken pipe");
    }

    @Test
    void aOneWayStreamFinishedAfterTheConnectionWasLostIsReported() {
        Rig rig = Rig.client();
        Stream stream = rig.open(true, 1);
        rig.sent();
        rig.engine.closing().onInputEnded();
        assertThat(rig.engine.takeLoss()).isNull();
        stream.close();
        assertThat(rig.engine.takeLoss().kind()).isEqualTo(Kind.LOST);
    }

    @Test
    void aRefusalDropsWhatHasArrivedAndMustBeTrue() {
        Rig rig = Rig.server(Rig::extended);
        rig.receive(last(2, 1));
        rig.engine.closing().close(Ending.BUSY_CODE, 0);
        rig.receive(last(6, 1));
        rig.expect("Close 3");
        assertThat(rig.engine.hasUnaccepted()).isFalse();
        assertThat(rig.engine.counters().bufferedBytes).isZero();
        assertThat(rig.cause().neverProcessed()).isFalse();

        Rig served = Rig.server();
        served.receive(last(2, 1));
        served.engine.accept();
        assertThatIllegalStateException()
                .isThrownBy(() -> served.engine.closing().close(Ending.REFUSED_CODE, 0));
    }

    @Test
    void aDrainSendsGoAwayAndDropsLaterStreams() {
        Rig rig = Rig.server(Rig::extended);
        rig.receive(last(0, 1));
        assertThat(rig.engine.isOpen()).isTrue();
        rig.engine.closing().drain(SECOND);
        assertThat(rig.engine.isOpen()).isFalse();
        rig.receive(data(4, 1), numbers(WRITES_CLOSED, 4), last(2, 1), last(8, 1));
        rig.expect("GoAway 4 2");
        rig.engine.accept().close();
        rig.answer(rig.expect("ReadsClosed 0", "Last 0 0", "Ping").getLast());
        rig.expect("Close 0");
        assertThat(rig.engine.hasUnaccepted()).isFalse();
        assertThat(rig.engine.closing().wasDrainCutShort()).isFalse();
    }

    @Test
    void aDrainAbortsAPlainPeersNewStreamsAndEndsAtItsEarliestDeadline() {
        Rig rig = Rig.server();
        rig.receive(last(0, 1));
        rig.engine.closing().drain(3 * SECOND);
        rig.engine.closing().drain(SECOND);
        rig.engine.closing().drain(2 * SECOND);
        rig.receive(data(4, 1), last(2, 1));
        rig.pass(SECOND - 1);
        rig.expect("WritesClosed 4", "ReadsClosed 4");
        assertThat(rig.engine.closing().wasDrainCutShort()).isFalse();
        rig.pass(1);
        rig.expect("Close 0");
        assertThat(rig.engine.closing().wasDrainCutShort()).isTrue();
    }

    @Test
    void goAwayFailsExactlyTheStreamsThatWereNeverProcessed() {
        Rig rig = Rig.client(Rig::extended);
        Stream served = rig.open(false, 1);
        Stream refused = rig.open(false, 1);
        rig.open(true, 1).close();
        rig.sent();
        Stream unsent = rig.open(false, 1);
        rig.receive(data(1, 1), data(5, 1), numbers(GO_AWAY, 4, 2));
        rig.expect();
        assertThat(served.firstFailure()).isNull();
        assertThat(List.of(refused, unsent))
                .allMatch(stream -> stream.input().failure().neverProcessed());
        assertThat(rig.engine.counters().openStreams).isEqualTo(3);
        assertThat(rig.engine.isOpen()).isFalse();
        assertThat(rig.engine.openRefusal(true).message()).isEqualTo("the peer is shutting down");
        assertThat(rig.engine.takeLoss().message()).startsWith("a one-way stream was refused");
    }

    @Test
    void aCloseRefusesNewCallsAndKeepsOneWayStreamsUntilThen() {
        Rig rig = Rig.server(Rig::extended);
        rig.receive(last(0, 1));
        rig.engine.accept().close();
        close(rig);
        var ping = rig.expect("ReadsClosed 0", "Last 0 0", "Ping").getLast();
        rig.receive(last(2, 1), last(4, 1), last(8, 1));
        rig.expect("GoAway 4 6");
        assertThat(rig.engine.accept().id()).isEqualTo(2);
        assertThat(rig.engine.hasUnaccepted()).isFalse();
        rig.answer(ping);
        rig.expect("Close 0");
    }

    @Test
    void repliesThatKeepComingCannotHoldACloseUp() {
        Rig rig = Rig.server(Rig::extended);
        rig.receive(last(0, 1), last(4, 1), last(8, 1));
        rig.engine.accept().close();
        close(rig);
        var first = rig.sent().getLast();
        rig.engine.accept().close();
        rig.expect("ReadsClosed 4", "Last 4 0");
        rig.answer(first);
        var second = rig.expect("Ping").getLast();
        assertThat(rig.engine.accept().output().failure().kind()).isEqualTo(Kind.CLOSED);
        rig.answer(second);
        rig.expect("Close 0");
    }

    private static void close(Rig rig) {
        rig.engine.closing().close(0, rig.now);
    }

    private static void finishAsClient(Rig rig) {
        assertThat(rig.engine.closing().wantsOutputShutDown()).isTrue();
        rig.engine.closing().onOutputShutDown();
        assertThat(rig.engine.closing().phase()).isEqualTo(Phase.CLOSING);
        rig.engine.closing().onInputEnded();
        assertThat(rig.engine.isEnded()).isTrue();
    }
}
