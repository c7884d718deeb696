package io.slic.internal.protocol;

import static io.slic.internal.wire.TestWire.PING;
import static io.slic.internal.wire.TestWire.READS_CLOSED;
import static io.slic.internal.wire.TestWire.WINDOW;
import static io.slic.internal.wire.TestWire.WRITES_CLOSED;
import static io.slic.internal.wire.TestWire.data;
import static io.slic.internal.wire.TestWire.frame;
import static io.slic.internal.wire.TestWire.last;
import static io.slic.internal.wire.TestWire.numbers;
import static org.assertj.core.api.Assertions.assertThat;

import io.slic.internal.protocol.Ending.Kind;
import io.slic.internal.wire.TestWire;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StreamsTest {
    @Test
    void idsFollowTheOrderOfFirstFrames() {
        Rig rig = Rig.server();
        Stream first = rig.engine.open(false);
        rig.open(false, 2);
        rig.open(true, 3);
        rig.write(first, 1);
        rig.expect("Stream 1 2", "Stream 3 3", "Stream 5 1");
    }

    @ParameterizedTest
    @ValueSource(longs = {64, 16_384, 1L << 30, 1L << 32, (1L << 62) - 4})
    void idsCrossEveryWidth(long boundary) {
        Rig client = Rig.client();
        client.engine.streams().skipIds(boundary / 4 - 1);
        client.open(false, 1);
        Stream above = client.open(false, 2);
        client.expect("Stream " + (boundary - 4) + " 1", "Stream " + boundary + " 2");
        client.receive(last(boundary, 5), data(boundary - 3, 1), data(boundary + 1, 1));
        assertThat(above.input().available()).isEqualTo(5);
        assertThat(client.engine.accept().id()).isEqualTo(boundary - 3);
        assertThat(client.engine.accept().id()).isEqualTo(boundary + 1);
    }

    @Test
    void dataAndItsEndShareAFrameWithinThePeersFrameSize() {
        Rig rig = Rig.client();
        rig.open(false, 4000).output().finish();
        rig.expect("Stream 0 2048", "Last 0 1952");
    }

    @Test
    void anEarlyStopFollowsTheFirstFrame() {
        Rig rig = Rig.client(Rig::extended);
        Stream stream = rig.engine.open(false);
        stream.input().close(9);
        rig.expect();
        rig.write(stream, 1);
        rig.expect("Stream 0 1", "ReadsClosed 0 9");
    }

    @Test
    void aFreeingFrameLeavesBeforeTheSlotIsUsedAgain() {
        Rig rig = Rig.client(setup -> setup.peerStreams = 1);
        Stream stream = rig.open(false, 1);
        rig.sent();
        assertThat(rig.engine.freeSlots(false)).isZero();
        stream.abort(7);
        rig.open(false, 1);
        rig.expect("WritesClosed 0", "ReadsClosed 0", "Stream 4 1");
    }

    @Test
    void aStreamThatCarriedNothingIsNeverHeardOf() {
        Rig rig = Rig.client(Rig::extended);
        Stream stream = rig.engine.open(false);
        stream.close();
        rig.expect();
        assertThat(rig.engine.freeSlots(false)).isEqualTo(4);
        assertThat(stream.firstFailure()).isNull();
    }

    @Test
    void anEmptyStreamIsAnnouncedOnlyWhereAgreed() {
        Rig extended = Rig.client(Rig::extended);
        Stream flushed = extended.engine.open(false);
        flushed.output().announce();
        extended.engine.open(true).output().finish();
        extended.expect("Stream 0 0", "Last 2 0");
        flushed.output().announce();
        extended.expect();

        Rig plain = Rig.client();
        Stream stream = plain.engine.open(false);
        stream.output().announce();
        stream.output().finish();
        plain.expect();
        assertThat(stream.input().failure().kind()).isEqualTo(Kind.STREAM_UNANNOUNCED);
        assertThat(stream.input().failure().neverProcessed()).isTrue();
    }

    @Test
    void anEmptyOneWayStreamHoldsItsSlotUntilAccepted() {
        Rig rig = Rig.server(Rig::extended);
        rig.receive(last(2, 0));
        rig.expect();
        rig.engine.accept();
        rig.expect("ReadsClosed 2");
    }

    @Test
    void codesTravelBothWaysWhereAgreed() {
        Rig rig = Rig.client(Rig::extended);
        Stream ours = rig.open(false, 1);
        Stream theirs = rig.open(false, 1);
        theirs.output().finish();
        rig.sent();
        ours.abort(0);
        rig.expect("WritesClosed 0 0", "ReadsClosed 0 0");
        rig.receive(numbers(READS_CLOSED, 4, 5), numbers(WRITES_CLOSED, 4, 6));
        assertThat(theirs.output().failure().message()).isEqualTo("the peer stopped reading the stream (code 5)");
        assertThat(theirs.input().failure().code()).isEqualTo(6);
        assertThat(theirs.firstFailure()).isEqualTo(theirs.output().failure());
        assertThat(theirs.input().failure().isOwnDoing()).isFalse();
        assertThat(ours.input().failure().isOwnDoing()).isTrue();
        assertThat(ours.firstFailure().kind()).isEqualTo(Kind.STREAM_ABORTED);
    }

    @Test
    void aStreamAbortedBothWaysLeavesTheAcceptQueueButACancelledRequestStays() {
        Rig rig = Rig.server();
        rig.receive(data(0, 1), numbers(WRITES_CLOSED, 0), numbers(READS_CLOSED, 0), data(2, 1));
        rig.receive(numbers(WRITES_CLOSED, 2), last(4, 3), numbers(READS_CLOSED, 4));
        assertThat(rig.engine.accept().input().available()).isEqualTo(3);
        assertThat(rig.engine.hasUnaccepted()).isFalse();
    }

    @Test
    void anInputIsCutShortOnlyIfBytesWereLost() {
        Rig rig = Rig.server();
        rig.receive(last(0, 1), last(4, 1), data(8, 1));
        List<Stream> streams = List.of(rig.engine.accept(), rig.engine.accept(), rig.engine.accept());
        rig.read(streams.get(0), 1);
        rig.read(streams.get(2), 1);
        streams.forEach(Stream::close);
        assertThat(streams).map(stream -> stream.input().isCutShort()).containsExactly(false, true, true);
        assertThat(streams).allMatch(stream -> stream.firstFailure() == null);
    }

    @Test
    void anAbortedInputCancelsTheStream() {
        Rig rig = Rig.server();
        rig.receive(data(0, 1));
        Stream stream = rig.engine.accept();
        rig.receive(numbers(WRITES_CLOSED, 0));
        assertThat(stream.firstFailure().message()).isEqualTo("the peer aborted the stream");
    }

    @Test
    void finishingWakesABlockedWriter() {
        Rig rig = Rig.client();
        Stream stream = rig.open(false, 4096);
        rig.wakeups.clear();
        stream.output().finish();
        assertThat(rig.wakeups).contains("writable");
    }

    @Test
    void aLimitOfZeroRefusesAtOnce() {
        Rig rig = Rig.client(setup -> setup.peerStreams = 0);
        assertThat(rig.engine.openRefusal(false).message()).isEqualTo("the peer allows no bidirectional streams");
        assertThat(rig.engine.openRefusal(true).message()).isEqualTo("the peer allows no unidirectional streams");
        assertThat(rig.engine.openRefusal(true).neverProcessed()).isTrue();
    }

    @Test
    void urgentStreamsGoFirstAndEqualOnesTakeTurns() {
        Rig rig = Rig.client();
        Stream demoted = rig.open(false, 1);
        rig.open(false, 4000);
        Stream same = rig.open(false, 3000);
        Stream promoted = rig.open(false, 2);
        demoted.output().setUrgency(7);
        promoted.output().setUrgency(0);
        same.output().setUrgency(3);
        rig.receive(frame(PING, new byte[8]));
        rig.expect(
                "Pong", "Stream 0 2", "Stream 4 2048", "Stream 8 2048", "Stream 4 1952", "Stream 8 952", "Stream 12 1");
    }

    @Test
    void theQueueIsBoundedWhateverTheCredit() {
        Rig rig = Rig.client(setup -> {
            setup.peerStreams = 10;
            setup.peerWindow = Integer.MAX_VALUE;
        });
        List<Integer> taken = new ArrayList<>();
        for (int i = 0; i < 6; i++) {
            Stream stream = rig.engine.open(false);
            taken.add(rig.write(stream, 4 << 20) / 1024);
            assertThat(stream.output().isOutOfCredit()).isFalse();
        }
        assertThat(taken).containsExactly(1024, 64, 64, 64, 64, 64);
    }

    @Test
    void streamsThatSendTogetherShareTheQueue() {
        Rig rig = Rig.client(setup -> setup.peerWindow = Integer.MAX_VALUE);
        Stream first = rig.open(false, 5000);
        Stream second = rig.open(false, 5000);
        rig.sent();
        assertThat(rig.write(first, 1000)).isEqualTo(1000);
        assertThat(rig.write(first, 4 << 20)).isEqualTo(SendSide.SHARED_QUEUE / 2 - 1000);
        assertThat(rig.write(second, 4 << 20)).isEqualTo(SendSide.SHARED_QUEUE / 2);
    }

    @Test
    void aWriteTakesNoMoreThanTheCredit() {
        Rig rig = Rig.client();
        Stream stream = rig.engine.open(false);
        assertThat(rig.write(stream, 9999)).isEqualTo(4096);
        rig.sent();
        assertThat(stream.output().isOutOfCredit()).isTrue();
        rig.receive(numbers(WINDOW, 0, 10));
        assertThat(rig.write(stream, 9999)).isEqualTo(10);
    }

    @Test
    void flushingLastsUntilTheTransportWriteReturns() {
        Rig rig = Rig.client();
        Stream stream = rig.open(false, 1);
        assertThat(stream.output().isFlushing()).isTrue();
        rig.engine.transmit(ByteBuffer.allocate(100), 0);
        assertThat(stream.output().isFlushing()).isTrue();
        rig.engine.onTransmitted(0);
        assertThat(stream.output().isFlushing()).isFalse();
        assertThat(stream.output().lastSent()).isFalse();
    }

    @Test
    void anAbortLetsGoOfTheQueuedBytes() {
        Rig rig = Rig.client();
        Stream stream = rig.open(false, 4096);
        assertThat(stream.output().isOutOfCredit()).isTrue();
        stream.abort(0);
        assertThat(stream.output().isOutOfCredit()).isFalse();
    }

    @Test
    void aStreamThatHasGoneQuietGivesUpItsShareOfTheQueue() {
        Rig rig = Rig.client(setup -> setup.peerWindow = Integer.MAX_VALUE);
        rig.open(false, 1);
        Stream busy = rig.open(false, 1);
        rig.sent();
        rig.write(busy, 1);
        rig.sent();
        assertThat(busy.output().room()).isEqualTo(SendSide.SHARED_QUEUE);
    }

    @Test
    void closingAnInputIsThisSidesDoingAndEndsNoConnection() {
        assertThat(Ending.INPUT_CLOSED.isOwnDoing()).isTrue();
        assertThat(Ending.INPUT_CLOSED.kind().endsConnection()).isFalse();
        assertThat(Ending.local(Kind.IDLE, "").isOwnDoing()).isFalse();
    }

    @Test
    void whatArrivedBeforeAnAbortIsReadFirstOnlyIfThatWasAskedFor() {
        Rig rig = Rig.server();
        rig.receive(TestWire.data(0, 100), TestWire.data(4, 100));
        Stream keeping = rig.engine.accept();
        Stream dropping = rig.engine.accept();
        keeping.input().keepLastWords();

        rig.receive(TestWire.numbers(TestWire.WRITES_CLOSED, 0), TestWire.numbers(TestWire.WRITES_CLOSED, 4));

        assertThat(dropping.input().available()).isZero();
        assertThat(keeping.input().state()).isEqualTo(ReceiveSide.State.CLOSED);
        assertThat(keeping.firstFailure().kind()).isEqualTo(Ending.Kind.STREAM_ABORTED);
        assertThat(rig.engine.counters().windowBytes).isEqualTo(100);
        assertThat(rig.read(keeping, 60)).isEqualTo(60);
        assertThat(keeping.input().failure()).isNull();
        assertThat(rig.read(keeping, 60)).isEqualTo(40);
        assertThat(keeping.input().failure().kind()).isEqualTo(Ending.Kind.STREAM_ABORTED);
    }

    @Test
    void onlyAStreamThatWasSentWholeAndIsStillHeldCanBeWithdrawn() {
        Rig rig = Rig.client(Rig::fullyExtended);
        Stream whole = rig.open(true, 10);
        whole.output().finish();
        Stream open = rig.open(true, 10);
        assertThat(rig.engine.waitingStreams()).isEqualTo(2);
        rig.sent();

        assertThat(rig.engine.withdraw(open.id())).isFalse();
        assertThat(rig.engine.withdraw(open.id() + 4)).isFalse();
        rig.expect();
        assertThat(rig.engine.withdraw(whole.id())).isTrue();
        rig.expect("WritesClosed " + whole.id());
    }

    @Test
    void theLimitsOfBothSidesAndThePeersNextIdCanBeAskedFor() {
        Rig rig = Rig.server(setup -> setup.peerStreams = 7);
        rig.receive(TestWire.data(0, 1));

        assertThat(rig.engine.peerLimit(false)).isEqualTo(7);
        assertThat(rig.engine.peerStreamsAllowed()).isEqualTo(8);
        assertThat(rig.engine.nextPeerId(false)).isEqualTo(4);
        assertThat(rig.engine.nextPeerId(true)).isEqualTo(2);
    }
}
