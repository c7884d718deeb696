package io.slic.internal.protocol;

import static io.slic.internal.protocol.Rig.MS;
import static io.slic.internal.protocol.Rig.SECOND;
import static io.slic.internal.wire.TestWire.BYTES_ACK;
import static io.slic.internal.wire.TestWire.PING;
import static io.slic.internal.wire.TestWire.frame;
import static io.slic.internal.wire.TestWire.numbers;
import static org.assertj.core.api.Assertions.assertThat;

import io.slic.internal.protocol.Resumption.State;
import io.slic.internal.support.BufferPool;
import io.slic.internal.wire.ProtocolViolation;
import io.slic.internal.wire.ResumeFrames;
import io.slic.internal.wire.TestWire;
import io.slic.internal.wire.TestWire.Raw;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A client and a server that can resume, with the test as their sockets. */
class ResumptionTest {
    private static final int WINDOW = 32 << 20;
    private static final long TIME = 60 * SECOND;

    private Rig client;
    private Rig server;

    @BeforeEach
    void connect() {
        connect(setup -> {});
    }

    @Test
    void bytesAreAcknowledgedAfterADelayOrAtOnceWhenTheyAreMany() {
        client.open(false, 100);
        long first = carry(client, server);
        server.pass(Resumption.ACK_DELAY - 1);
        client.open(false, 100);
        carry(client, server);
        server.expect();

        server.pass(1);
        long told = server.sent().getFirst().firstNumber();
        assertThat(told).isGreaterThan(2 * first);

        client.open(false, Resumption.ACK_EVERY - 1000);
        long more = carry(client, server);
        server.expect();
        client.open(false, 1000);
        more += carry(client, server);
        server.expect("Ack " + (told + more));
    }

    @Test
    void anAckFreesWhatWasKeptAndIsNotAcknowledgedItself() {
        client.open(false, 10_000);
        carry(client, server);
        assertThat(client.engine.resumption().isAllAcknowledged()).isFalse();

        server.pass(Resumption.ACK_DELAY);
        carry(server, client);

        assertThat(client.engine.resumption().isAllAcknowledged()).isTrue();
        client.pass(10 * Resumption.ACK_DELAY);
        client.expect();
    }

    @Test
    void anAckOfMoreThanWasSentIsAProtocolError() {
        client.receive(numbers(BYTES_ACK, 100_000));

        assertThat(client.cause().message()).contains("the peer claims 100000 bytes");
    }

    @Test
    void dataWaitsWhileTooMuchIsUnacknowledged() {
        assertThat(fillLog())
                .isBetween((long) Resumption.MOST_UNACKNOWLEDGED, Resumption.MOST_UNACKNOWLEDGED + 200_000L);
        client.wakeups.clear();

        client.receive(numbers(BYTES_ACK, 1 << 20));

        assertThat(client.wakeups).contains("transmittable");
        assertThat(client.engine.hasOutput()).isTrue();
    }

    @Test
    void aShortHeapLeavesRoomForOnlyALittleUnacknowledged() {
        client.setup.heap.total.addAndGet(client.setup.heap.heap / 8 * 3);

        assertThat(fillLog()).isBetween((long) Resumption.LEAST_UNACKNOWLEDGED, 3L * Resumption.LEAST_UNACKNOWLEDGED);
    }

    @Test
    void heapThatOthersFreeCountsFromTheNextAckWhichWakesTheWriter() {
        long heldByOthers = client.setup.heap.heap / 8 * 3;
        client.setup.heap.total.addAndGet(heldByOthers);
        fillLog();
        client.wakeups.clear();

        client.setup.heap.total.addAndGet(-heldByOthers);
        assertThat(client.engine.hasOutput()).isFalse();

        client.receive(numbers(BYTES_ACK, 1));
        assertThat(client.wakeups).contains("transmittable");
        assertThat(client.engine.hasOutput()).isTrue();
    }

    @Test
    void aPeerThatAsksForRepliesAndAcknowledgesNothingIsCutOff() {
        fillLog();
        byte[] pings = TestWire.join(
                Collections.nCopies(1000, frame(PING, new byte[8])).toArray(byte[][]::new));
        long replies = 0;
        while (client.cause() == null && replies < 2L * Resumption.MOST_BEYOND_THE_LIMIT) {
            client.receive(pings);
            replies += client.sentBytes().length;
        }

        assertThat(client.cause().message()).contains("without acknowledging");
        assertThat(replies).isGreaterThan(Resumption.MOST_BEYOND_THE_LIMIT);
    }

    @Test
    void whatArrivesOnTheOldSocketAfterTheRequestIsNotTakenTwice() throws ProtocolViolation {
        Stream stream = client.open(false, 1);
        carry(client, server);
        server.write(server.engine.accept(), 3000);
        byte[] late = server.sentBytes();
        ResumeFrames.Request request = client.engine.resumption().nextRequest();
        client.receive(Arrays.copyOf(late, 1000));

        assertThat(server.engine.resume(request, server.now)).isTrue();
        takeAnswer();

        assertThat(client.cause()).isNull();
        assertThat(client.read(stream, 10_000)).isEqualTo(3000);
        assertThat(server.engine.resumption().suspensions()).isEqualTo(1);
        assertThat(server.engine.resumption().why()).contains("another socket");
        client.pass(Resumption.ACK_DELAY);
        carry(client, server);
        assertThat(server.cause()).isNull();
        assertThat(server.engine.resumption().isAllAcknowledged()).isTrue();
    }

    @Test
    void aRequestThatIsLateOrClaimsTooMuchChangesNothing() {
        ResumeFrames.Request late = client.engine.resumption().nextRequest();
        ResumeFrames.Request next = client.engine.resumption().nextRequest();

        assertThat(server.engine.resume(new ResumeFrames.Request(next.token(), 9, next.received() + 1), 0))
                .isFalse();
        assertThat(server.engine.resume(next, 0)).isTrue();
        assertThat(server.engine.resume(next, 0)).isFalse();
        assertThat(server.engine.resume(late, 0)).isFalse();
    }

    @ParameterizedTest
    @CsvSource({"100000, 0, not kept", "0, 100000, the peer claims"})
    void anAnswerWithImpossibleCountsIsAProtocolError(long from, long received, String words) {
        cut(client);

        assertThat(client.engine.resume(new ResumeFrames.Answer(from, received), 0))
                .isFalse();

        assertThat(client.cause().message()).contains(words);
        assertThat(client.engine.resume(new ResumeFrames.Answer(0, 0), 0)).isFalse();
    }

    @Test
    void theTimeRunsFromTheFirstCutAndNothingIsSentMeanwhile() {
        client.open(false, 1);
        carry(client, server);
        for (Rig side : List.of(client, server)) {
            side.pass(10 * MS);
            cut(side);
            side.pass(TIME / 2);
            cut(side);
            side.open(false, 1);
            side.pass(TIME / 2 - 1);
            assertThat(side.engine.isSuspended()).isTrue();
            assertThat(side.engine.hasOutput()).isFalse();
            assertThat(side.engine.resumption().suspensions()).isEqualTo(1);

            side.pass(1);

            assertThat(side.cause().message()).contains("the socket was closed", "60000 ms ran out");
        }
    }

    @Test
    void aClientThatNeverSpokeAfterTheHandshakeIsAwaitedOnlyForTheHandshakeTimeout() {
        cut(client);
        cut(server);

        client.pass(5 * SECOND);
        server.pass(5 * SECOND);

        assertThat(client.engine.isSuspended()).isTrue();
        assertThat(server.engine.isEnded()).isTrue();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aServerThatShedsLoadGivesUpASuspendedConnectionWhenItsHeapFills(boolean sheds) {
        connect(setup -> setup.shedsLoad = sheds);
        cut(server);
        server.pass(SECOND);
        assertThat(server.engine.admitsPeer()).isTrue();
        assertThat(server.cause()).isNull();

        server.setup.heap.total.addAndGet(server.setup.heap.heap);
        server.pass(SECOND);

        assertThat(server.engine.admitsPeer()).isEqualTo(!sheds);
        assertThat(Optional.ofNullable(server.cause())
                        .map(Ending::message)
                        .orElse("")
                        .contains("short of memory"))
                .isEqualTo(sheds);
    }

    @Test
    void onceResumingIsForbiddenTheLossOfTheSocketIsFinal() {
        server.engine.forbidResuming("it is shutting down");
        assertThat(server.cause()).isNull();
        cut(server);
        assertThat(server.engine.isEnded()).isTrue();

        cut(client);
        client.engine.forbidResuming("the server no longer knows it");
        assertThat(client.cause().message()).contains("no longer knows it");
    }

    @Test
    void aBusyClientSuspectsAPathThatAnswersNoPingAndForgivesItWhenBytesCome() {
        client.open(false, 1);
        carry(client, server);
        client.pass(SilenceWatch.HEARTBEAT - 1);
        client.expect();
        client.pass(1);
        Raw ping = client.expect("Ping").getFirst();
        client.pass(SilenceWatch.LEAST_PATIENCE - 1);
        assertThat(client.engine.isSuspended()).isFalse();
        client.wakeups.clear();

        client.pass(1);
        assertThat(client.engine.resumption().state()).isEqualTo(State.SUSPECT);
        assertThat(client.engine.resumption().why()).isEqualTo("the path went silent");
        assertThat(client.wakeups).contains("connectionChanged");

        client.wakeups.clear();
        client.answer(ping);
        assertThat(client.engine.isSuspended()).isFalse();
        assertThat(client.wakeups).contains("connectionChanged");
    }

    @Test
    void aLongerPathIsGivenMoreTime() {
        client = new Rig(true, ResumptionTest::resumable);
        server = new Rig(false, ResumptionTest::resumable);
        carry(client, server);
        client.now = 100 * MS;
        carry(server, client);
        client.open(false, 1);
        client.sent();

        client.pass(SilenceWatch.HEARTBEAT + SilenceWatch.LEAST_PATIENCE + 400 * MS - 1);
        assertThat(client.engine.isSuspended()).isFalse();
        client.pass(1);
        assertThat(client.engine.isSuspended()).isTrue();
    }

    @Test
    void theHeartbeatStopsOnceTheConnectionHasBeenQuietForAWhile() {
        client.open(false, 1);
        int pings = 0;
        for (int second = 0; second < 30; second++) {
            for (Raw sent : client.sent()) {
                if (sent.type() == PING) {
                    client.answer(sent);
                    pings++;
                }
            }
            client.pass(SECOND);
        }

        assertThat(pings).isEqualTo(14);
        assertThat(client.engine.isSuspended()).isFalse();
        assertThat(client.engine.deadline(client.now)).isGreaterThan(client.now + TIME);
    }

    @Test
    void aServerDoesNotWatchThePath() {
        server.open(false, 1);
        server.sent();

        server.pass(10 * SECOND);

        server.expect();
        assertThat(server.engine.isSuspended()).isFalse();
    }

    @Test
    void aPingThatWaitedForANewSocketIsNoMeasureOfThePath() throws ProtocolViolation {
        client.engine.pings().probe(client.now);
        client.sent();
        cut(client);
        client.pass(10 * SECOND);

        assertThat(server.engine.resume(client.engine.resumption().nextRequest(), server.now))
                .isTrue();
        takeAnswer();
        assertThat(client.engine.pendingBytes()).isEqualTo(BufferPool.LARGE);
        carry(client, server);
        carry(server, client);

        assertThat(client.engine.pings().probesAnswered()).isEqualTo(1);
        assertThat(client.engine.pings().latestRoundTrip()).isZero();
    }

    @Test
    void anAbortTellsThePeerNotToWait() {
        client.open(false, 1);
        carry(client, server);
        client.engine.closing().abort();

        server.engine.receive(client.engine.farewell(), server.now);

        assertThat(server.cause().message()).contains("the peer gave it up");
    }

    @Test
    void thereIsNoFarewellWithoutASocketOrInsideAReplay() throws ProtocolViolation {
        client.open(false, 100);
        client.sent();
        cut(client);
        assertThat(client.engine.farewell()).isNull();

        server.engine.resume(client.engine.resumption().nextRequest(), server.now);
        takeAnswer();
        assertThat(client.engine.farewell()).isNull();

        client.sent();
        assertThat(client.engine.farewell()).isNotNull();
        assertThat(Rig.client().engine.farewell()).isNull();
    }

    @Test
    void aCloseIsAcknowledgedAtOnceAndItsSenderCanResumeUntilThen() {
        client.engine.closing().close(0, client.now);
        assertThat(client.engine.farewell()).isNotNull();
        carry(client, server);
        assertThat(client.engine.canResume()).isTrue();
        assertThat(client.engine.farewell()).isNull();
        assertThat(server.engine.farewell()).isNull();

        Raw ack = server.sent().getFirst();
        client.receive(frame(ack.type(), ack.body()));

        assertThat(ack.type()).isEqualTo(BYTES_ACK);
        assertThat(client.engine.canResume()).isFalse();
    }

    @Test
    void withAPeerThatDoesNotOfferItNothingIsKept() {
        Rig alone = Rig.client(setup -> setup.resumeMillis = 1000);

        assertThat(alone.engine.resumption()).isNull();
        assertThat(alone.engine.counters().chunkBytes).isZero();
    }

    private static void resumable(Rig.Setup setup) {
        setup.resumeMillis = (int) (TIME / MS);
        setup.window = WINDOW;
        setup.maxWindow = WINDOW;
        setup.frameSize = 32 * 1024;
    }

    private void connect(Consumer<Rig.Setup> ofServer) {
        client = new Rig(true, ResumptionTest::resumable);
        server = new Rig(false, ofServer.andThen(ResumptionTest::resumable));
        carry(client, server);
        carry(server, client);
    }

    /** Returns how many bytes the client has sent when it stops. */
    private long fillLog() {
        Stream stream = client.engine.open(false);
        long sent = 0;
        while (client.write(stream, Rig.STREAM_QUEUE) > 0) {
            sent += client.sentBytes().length;
        }
        return sent;
    }

    /** Gives the client the server's first bytes on a new socket. */
    private void takeAnswer() throws ProtocolViolation {
        byte[] bytes = server.sentBytes();
        Raw answer = TestWire.split(ByteBuffer.wrap(bytes)).getFirst();
        assertThat(client.engine.resume(ResumeFrames.Answer.decode(ByteBuffer.wrap(answer.body())), client.now))
                .isTrue();
        client.receive(Arrays.copyOfRange(bytes, frame(answer.type(), answer.body()).length, bytes.length));
    }

    private static long carry(Rig from, Rig to) {
        byte[] bytes = from.sentBytes();
        to.receive(bytes);
        return bytes.length;
    }

    private static void cut(Rig side) {
        side.engine.onLinkEnded(null, side.now);
    }
}
