package io.slic.internal.protocol;

import static io.slic.internal.protocol.Rig.MS;
import static io.slic.internal.protocol.Rig.SECOND;
import static io.slic.internal.wire.TestWire.INITIALIZE;
import static io.slic.internal.wire.TestWire.PING;
import static io.slic.internal.wire.TestWire.STREAM;
import static io.slic.internal.wire.TestWire.ascii;
import static io.slic.internal.wire.TestWire.data;
import static io.slic.internal.wire.TestWire.frame;
import static io.slic.internal.wire.TestWire.number;
import static org.assertj.core.api.Assertions.assertThat;

import io.slic.internal.protocol.Ending.Kind;
import io.slic.internal.wire.TestWire.Raw;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LivenessTest {
    private static final long GRACE = Liveness.CONFIRMATIONS * Liveness.MAX_CONFIRMATION_GAP;

    private static void oneSecond(Rig.Setup setup) {
        setup.idleMillis = 1000;
    }

    private static void halfAMinute(Rig.Setup setup) {
        setup.idleMillis = 30_000;
    }

    @Test
    void aClientPingsAtHalfTheTimeoutAndLivesOnPongs() {
        Rig rig = Rig.client(LivenessTest::oneSecond);
        for (int i = 0; i < 10; i++) {
            rig.pass(500 * MS - 1);
            rig.expect();
            rig.pass(1);
            rig.answer(rig.expect("Ping").getFirst());
        }
        assertThat(rig.cause()).isNull();
    }

    @Test
    void aClientPingsWhileItOnlyReadsOrOnlyWrites() {
        Rig reading = Rig.client(LivenessTest::oneSecond);
        reading.pass(400 * MS);
        reading.receive(data(1, 1));
        reading.pass(100 * MS);
        reading.expect("Ping");

        Rig writing = Rig.client(LivenessTest::oneSecond);
        writing.pass(400 * MS);
        writing.open(false, 1);
        writing.expect("Stream 0 1");
        writing.pass(100 * MS);
        writing.expect("Ping");
    }

    @Test
    void trafficBothWaysNeedsNoPing() {
        Rig rig = Rig.client(LivenessTest::oneSecond);
        for (int i = 0; i < 5; i++) {
            rig.pass(400 * MS);
            rig.receive(frame(PING, ascii("abcdefgh")));
            assertThat(rig.expect("Pong").getFirst().body()).isEqualTo(ascii("abcdefgh"));
        }
    }

    @Test
    void aServerIsSilentAndThenGivesUp() {
        Rig rig = Rig.server(LivenessTest::oneSecond);
        rig.pass(SECOND + GRACE - 1);
        rig.expect();
        assertThat(rig.cause()).isNull();
        rig.pass(1);
        assertThat(rig.cause().kind()).isEqualTo(Kind.IDLE);
        assertThat(rig.cause().message()).contains("1000 ms");
    }

    @Test
    void aShortTimeoutGetsAShortGrace() {
        Rig rig = Rig.server(setup -> setup.idleMillis = 160);
        rig.pass(190 * MS - 1);
        assertThat(rig.cause()).isNull();
        rig.pass(1);
        assertThat(rig.cause().kind()).isEqualTo(Kind.IDLE);
    }

    @Test
    void aServerPingsWhileOneSlowFrameArrives() {
        Rig rig = Rig.server(LivenessTest::oneSecond);
        rig.receive(new byte[] {STREAM}, number(101), number(0));
        for (int i = 0; i < 10; i++) {
            rig.pass(250 * MS);
            rig.receive(new byte[1]);
            rig.expect(i % 2 == 1 ? new String[] {"Ping"} : new String[0]);
        }
        assertThat(rig.cause()).isNull();
    }

    @Test
    void aReaderThatRunsJustAfterTheTimerSavesTheConnection() {
        Rig rig = Rig.server(LivenessTest::oneSecond);
        rig.pass(SECOND + GRACE - 1);
        rig.receive(frame(PING, new byte[8]));
        rig.pass(SECOND + GRACE - 1);
        assertThat(rig.cause()).isNull();
    }

    @Test
    void timeInWhichThisSideDidNotRunIsNotHeldAgainstThePeer() {
        Rig rig = Rig.client(LivenessTest::oneSecond);
        rig.now = 3 * SECOND;
        rig.engine.tick(rig.now, rig.now - 500 * MS);
        rig.expect("Ping");
        rig.pass(500 * MS + GRACE - 1);
        assertThat(rig.cause()).isNull();
        rig.pass(1);
        assertThat(rig.cause().kind()).isEqualTo(Kind.IDLE);
    }

    @ParameterizedTest
    @CsvSource({"true, true", "true, false", "false, true", "false, false"})
    void afterASleepADeadPathIsFoundInSecondsDespiteOldBytes(boolean client, boolean clockRan) {
        Rig rig = client ? Rig.client(LivenessTest::halfAMinute) : Rig.server(LivenessTest::halfAMinute);
        if (clockRan) {
            rig.now = 3600 * SECOND;
            rig.engine.tick(rig.now, rig.now - 30 * SECOND);
        } else {
            rig.engine.onResumed(rig.now);
        }
        rig.expect("Ping");
        rig.receive(data(client ? 1 : 0, 1));
        rig.pass(3 * SECOND + GRACE - 1);
        assertThat(rig.cause()).isNull();
        rig.pass(1);
        assertThat(rig.cause().message()).contains("3000 ms after this process had slept");
    }

    @Test
    void afterASleepALivePathIsKeptThoughItsPongComesBehindData() {
        Rig rig = Rig.client(LivenessTest::halfAMinute);
        rig.engine.onResumed(rig.now);
        Raw ping = rig.expect("Ping").getFirst();
        for (int i = 0; i < 5; i++) {
            rig.pass(2 * SECOND);
            rig.receive(data(1, 1));
        }
        rig.answer(ping);
        rig.pass(29 * SECOND);
        assertThat(rig.cause()).isNull();
    }

    @Test
    void anIdleConnectionHasNoTimerButItsPing() {
        Rig rig = Rig.client(LivenessTest::halfAMinute);
        assertThat(rig.engine.deadline(rig.now)).isEqualTo(15 * SECOND);
        Rig untimed = Rig.client();
        untimed.pass(120 * SECOND);
        assertThat(untimed.engine.deadline(untimed.now)).isEqualTo(Engine.NEVER);
    }

    @Test
    void aProbeIsAnsweredOnlyByAPingBehindAllDataAndFewAreUnderWay() {
        Rig rig = Rig.client();
        Pings pings = rig.engine.pings();
        Stream stream = rig.open(false, 1);
        rig.sent();
        var sent = new ArrayList<Raw>();
        for (int i = 1; i <= Pings.MAX_PROBES + 3; i++) {
            assertThat(pings.probe(rig.now)).isEqualTo(Math.min(i, Pings.MAX_PROBES + 1));
            rig.write(stream, 1);
            sent.addAll(rig.sent());
        }
        List<Raw> underWay = sent.stream().filter(frame -> frame.type() == PING).toList();
        assertThat(underWay).hasSize(Pings.MAX_PROBES);
        underWay.forEach(rig::answer);
        assertThat(pings.probesAnswered()).isEqualTo(Pings.MAX_PROBES);
        rig.answer(rig.expect("Ping").getFirst());
        assertThat(pings.probesAnswered()).isEqualTo(Pings.MAX_PROBES + 1);
    }

    @Test
    void aTimerThatIsAlwaysLateStillEndsASilentConnection() {
        Rig rig = Rig.server(LivenessTest::oneSecond);
        for (int i = 0; i <= 1 + Liveness.CONFIRMATIONS; i++) {
            rig.now = rig.engine.deadline(rig.now) + 5 * SECOND;
            rig.engine.tick(rig.now, 5 * SECOND);
        }
        assertThat(rig.cause().kind()).isEqualTo(Kind.IDLE);
    }

    @Test
    void unansweredPingsStayUnderIceRpcsLimit() {
        Rig rig = Rig.client(LivenessTest::oneSecond);
        int pings = 0;
        for (int i = 0; i < 200; i++) {
            rig.receive(data(1, 1));
            rig.pass(500 * MS);
            pings += rig.sent().size();
        }
        assertThat(pings).isEqualTo(Pings.MAX_UNANSWERED);
    }

    @Test
    void withNoIdleTimeoutNothingHappens() {
        Rig rig = Rig.client();
        rig.pass(3600 * SECOND);
        rig.expect();
        assertThat(rig.cause()).isNull();
    }

    @Test
    void aStalledWriteEndsTheConnectionNotCountingOurOwnPause() {
        Rig rig = Rig.client();
        rig.pass(7 * SECOND);
        rig.open(false, 1);
        rig.engine.transmit(ByteBuffer.allocate(100), rig.now);
        rig.now += 130 * SECOND;
        rig.engine.tick(rig.now, 30 * SECOND);
        rig.pass(20 * SECOND - 1);
        assertThat(rig.cause()).isNull();
        rig.pass(1);
        assertThat(rig.cause().kind()).isEqualTo(Kind.WRITE_STALLED);
    }

    @Test
    void callersShareOneProbe() {
        Rig rig = Rig.server();
        Pings pings = rig.engine.pings();
        assertThat(pings.hasLatestRoundTrip()).isFalse();
        rig.pass(MS);
        pings.probe(rig.now);
        pings.probe(rig.now);
        Raw ping = rig.expect("Ping").getFirst();
        rig.pass(7 * MS);
        rig.answer(ping);
        assertThat(rig.wakeups).contains("probeAnswered");
        assertThat(pings.probesAnswered()).isOne();
        assertThat(pings.hasLatestRoundTrip()).isTrue();
        assertThat(pings.latestRoundTrip()).isEqualTo(7 * MS);
        pings.probe(rig.now);
        assertThat(rig.expect("Ping").getFirst().body()).isNotEqualTo(ping.body());
    }

    @Test
    void onlyAQuietKeepAliveCanRaiseTheShortestRoundTrip() {
        Rig rig = Rig.client(setup -> {
            setup.idleMillis = 1000;
            setup.handshakeTime = 10 * MS;
        });
        rig.receive(data(1, 100));
        rig.pass(500 * MS);
        Raw busy = rig.expect("Ping").getFirst();
        rig.pass(80 * MS);
        rig.receive(data(1, Pings.QUIET_BYTES / 2));
        rig.open(false, Pings.QUIET_BYTES / 2);
        rig.sent();
        rig.answer(busy);
        assertThat(rig.engine.pings().shortestRoundTrip()).isEqualTo(10 * MS);

        rig.pass(500 * MS);
        Raw quiet = rig.expect("Ping").getFirst();
        rig.pass(60 * MS);
        rig.answer(quiet);
        assertThat(rig.engine.pings().shortestRoundTrip()).isEqualTo(60 * MS);
    }

    @Test
    void aServerEstimatesTheRoundTripFromTheClientsFirstFrame() {
        Rig rig = new Rig(false, setup -> {});
        rig.pass(3 * MS);
        rig.receive(frame(INITIALIZE, number(1), rig.peerParameters()));
        assertThat(rig.engine.pings().hasRoundTrip()).isFalse();
        rig.pass(40 * MS);
        rig.receive(data(0, 1));
        assertThat(rig.engine.pings().shortestRoundTrip()).isEqualTo(40 * MS);
    }
}
