package io.slic.internal.protocol;

import static io.slic.internal.protocol.Rig.SECOND;
import static io.slic.internal.wire.Frame.NO_CODE;
import static io.slic.internal.wire.TestWire.CLOSE;
import static io.slic.internal.wire.TestWire.GO_AWAY;
import static io.slic.internal.wire.TestWire.READS_CLOSED;
import static io.slic.internal.wire.TestWire.RECEIPT;
import static io.slic.internal.wire.TestWire.WRITES_CLOSED;
import static io.slic.internal.wire.TestWire.data;
import static io.slic.internal.wire.TestWire.last;
import static io.slic.internal.wire.TestWire.numbers;
import static org.assertj.core.api.Assertions.assertThat;

import io.slic.internal.protocol.Ending.Kind;
import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DeliveryTest {
    @ParameterizedTest
    @CsvSource({"1, false", "0, true"})
    void aReplyIsProvedByTheReceiptBeforeCloseAndNotByTheEndOfTheTransport(int received, boolean reported) {
        Rig rig = replied(Rig.server(Rig::fullyExtended));
        rig.receive(numbers(RECEIPT, received), numbers(CLOSE, 0));
        endInOrder(rig);
        assertThat(rig.engine.takeLoss() != null).isEqualTo(reported);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 15})
    void anOlderPeersCloseStandsForAReceiptOnlyIfItRunsItsCourse(int extensions) {
        Rig orderly = replied(Rig.server(setup -> setup.peerExtensions = extensions));
        orderly.receive(numbers(CLOSE, 0));
        endInOrder(orderly);
        assertThat(orderly.engine.takeLoss()).isNull();

        Rig broken = replied(Rig.server(setup -> setup.peerExtensions = extensions));
        broken.receive(numbers(CLOSE, 0));
        broken.engine.closing().onTransportFailed(new IOException("reset"));
        assertThat(broken.engine.takeLoss().message())
                .isEqualTo("delivery of a reply is unconfirmed: the connection was lost: reset");
    }

    @Test
    void aReplyThatItsReaderDeclinedIsNoLoss() {
        Rig rig = replied(Rig.server(Rig::fullyExtended));
        rig.receive(numbers(READS_CLOSED, 0));
        rig.engine.closing().onInputEnded();
        assertThat(rig.engine.takeLoss()).isNull();
    }

    @Test
    void receiptsGoBeforeKeepAlivesAndCloseAndWithAnEarlyAnswer() {
        Rig client = Rig.client(setup -> {
            Rig.fullyExtended(setup);
            setup.idleMillis = 2000;
        });
        client.receive(data(1, 1), data(1, 1));
        client.pass(SECOND);
        client.expect("Receipt 2", "Ping");
        client.engine.accept().output().finish();
        client.receive(data(1, 1));
        client.expect("Last 1 0", "Receipt 3");

        Rig server = Rig.server(Rig::fullyExtended);
        server.receive(last(2, 1));
        server.engine.closing().close(0, 0);
        server.expect("Receipt 1", "Close 0");
    }

    @Test
    void aReceiptForMoreThanWasSentIsAnError() {
        Rig rig = replied(Rig.server(Rig::fullyExtended));
        rig.receive(numbers(RECEIPT, 2));
        assertThat(rig.cause().message()).contains("a Receipt for 2 frames, of 1 sent");
    }

    @Test
    void ofRequestsThatCrossThePeersCloseOnlyTheProvedOnesAreDelivered() {
        Rig rig = Rig.client(Rig::fullyExtended);
        Stream arrived = rig.open(true, 1);
        Stream crossing = rig.open(true, 1);
        arrived.close();
        crossing.close();
        rig.sent();
        rig.receive(numbers(RECEIPT, 1), numbers(CLOSE, 0));
        assertThat(arrived.firstFailure()).isNull();
        assertThat(crossing.firstFailure().kind()).isEqualTo(Kind.CLOSED);
        assertThat(rig.engine.takeLoss().message()).startsWith("delivery of a stream is unconfirmed");
    }

    @Test
    void aRefusedRequestIsReportedByCloseUnlessACallOnItHasThrownOrItWasAborted() {
        Rig rig = Rig.client(Rig::extended);
        Stream read = rig.open(false, 1);
        Stream aborted = rig.open(false, 1);
        Stream unwatched = rig.open(false, 1);
        read.output().finish();
        aborted.output().finish();
        rig.sent();
        rig.receive(numbers(GO_AWAY, 0, 2));
        assertThat(read.input().report().neverProcessed()).isTrue();
        aborted.abort(NO_CODE);
        assertThat(rig.engine.takeLoss()).isNull();
        unwatched.close();
        assertThat(rig.engine.takeLoss().message()).isEqualTo("a request was refused: the peer is shutting down");
        assertThat(rig.engine.takeLoss()).isNull();
    }

    @Test
    void aPlainPeerRefusesARequestByAbortingIt() {
        Rig rig = Rig.client();
        rig.open(false, 1).close();
        rig.sent();
        rig.receive(numbers(WRITES_CLOSED, 0), numbers(READS_CLOSED, 0));
        assertThat(rig.engine.takeLoss().message()).startsWith("a request was refused");
    }

    @Test
    void aStopIsReportedIfBytesWereUnsentAndNoAnswerComes() {
        Rig rig = Rig.client();
        Stream whole = rig.open(true, 1);
        Stream cut = rig.open(true, 1);
        Stream call = rig.open(false, 1);
        rig.sent();
        rig.write(cut, 1);
        rig.write(call, 1);
        whole.close();
        call.output().finish();
        rig.receive(numbers(READS_CLOSED, 2), numbers(READS_CLOSED, 6), numbers(READS_CLOSED, 0), last(0, 1));
        assertThat(rig.engine.takeLoss()).isNull();
        cut.close();
        assertThat(rig.engine.takeLoss().message()).startsWith("a one-way stream was refused");
    }

    @Test
    void lossesOfManyCausesAreEachReportedOnce() {
        Rig rig = Rig.client(Rig::extended);
        Stream told = null;
        for (int i = 0; i < 20; i++) {
            told = rig.open(true, 1);
            rig.sent();
            rig.write(told, 1);
            told.close();
            rig.receive(numbers(READS_CLOSED, told.id(), i));
        }
        told.output().report();
        assertThat(rig.engine.takeLoss().code()).isZero();
        assertThat(rig.engine.takeLoss()).isNull();
    }

    @ParameterizedTest
    @CsvSource({"9, false, WritesClosed 2", "10, false, Last 2 0", "0, true, Last 2 0"})
    void closingAStreamInTheMiddleOfAWriteAbortsIt(int rest, boolean explicitEnd, String frame) {
        Rig rig = Rig.client();
        Stream stream = rig.open(true, 1);
        stream.output().onWriteCutShort(10);
        rig.write(stream, rest);
        rig.sent();
        if (explicitEnd) {
            stream.output().finish();
        }
        stream.close();
        rig.expect(frame);
    }

    private static Rig replied(Rig server) {
        server.receive(last(0, 1));
        server.engine.accept().close();
        server.expect("ReadsClosed 0", "Last 0 0");
        return server;
    }

    private static void endInOrder(Rig server) {
        server.engine.closing().onInputEnded();
        server.engine.closing().onOutputShutDown();
        assertThat(server.engine.isEnded()).isTrue();
    }
}
