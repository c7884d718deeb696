package io.slic.internal.protocol;

import static io.slic.internal.wire.TestWire.ACK;
import static io.slic.internal.wire.TestWire.CLOSE;
import static io.slic.internal.wire.TestWire.GO_AWAY;
import static io.slic.internal.wire.TestWire.INITIALIZE;
import static io.slic.internal.wire.TestWire.PING;
import static io.slic.internal.wire.TestWire.PONG;
import static io.slic.internal.wire.TestWire.READS_CLOSED;
import static io.slic.internal.wire.TestWire.STREAM;
import static io.slic.internal.wire.TestWire.VERSION;
import static io.slic.internal.wire.TestWire.WINDOW;
import static io.slic.internal.wire.TestWire.WRITES_CLOSED;
import static io.slic.internal.wire.TestWire.ascii;
import static io.slic.internal.wire.TestWire.data;
import static io.slic.internal.wire.TestWire.frame;
import static io.slic.internal.wire.TestWire.join;
import static io.slic.internal.wire.TestWire.last;
import static io.slic.internal.wire.TestWire.number;
import static io.slic.internal.wire.TestWire.numbers;
import static io.slic.internal.wire.TestWire.parameters;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import io.slic.internal.protocol.Ending.Kind;
import io.slic.internal.wire.TestWire.Raw;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Each broken rule ends the connection with a message that names it. */
class ProtocolErrorTest {
    private static final long MAX = (1L << 62) - 1;

    static List<Arguments> afterTheHandshake() {
        return List.of(
                arguments("unknown frame type 99", frame(99, new byte[1])),
                arguments("unknown frame type 200", frame(200, new byte[1])),
                arguments("unknown frame type 64", numbers(GO_AWAY, 1, 3)),
                arguments("after the handshake: Initialize", new byte[] {INITIALIZE}),
                arguments("after the handshake: InitializeAck", new byte[] {ACK}),
                arguments("after the handshake: Version", new byte[] {VERSION}),
                arguments("Close declares 0 bytes", frame(CLOSE)),
                arguments("bytes follow the last field of Close", numbers(CLOSE, 0, 0)),
                arguments("ends inside a number", frame(CLOSE, new byte[] {1})),
                arguments("ends inside a number", frame(WINDOW, number(0, 2))),
                arguments("Ping declares 7 bytes", frame(PING, new byte[7])),
                arguments("Ping declares 9 bytes", frame(PING, new byte[9])),
                arguments("a Pong that answers no Ping", frame(PONG, new byte[8])),
                arguments("Stream declares 0 bytes", frame(STREAM)),
                arguments("ends inside the stream ID", frame(STREAM, new byte[] {1})),
                arguments("Stream declares " + MAX, join(new byte[] {STREAM}, number(MAX))),
                arguments("an empty Stream frame", data(0, 0)),
                arguments("an empty first frame", last(4, 0)),
                arguments("an empty first frame", data(4, 0)),
                arguments("above MaxStreamFrameSize", join(new byte[] {STREAM}, number(2050), number(0))),
                arguments("above the credit", join(data(0, 2048), data(0, 2048))),
                arguments("after StreamLast", join(last(0, 0), data(0, 1))),
                arguments("after StreamLast", join(last(2, 0), last(2, 0))),
                arguments("8 is out of order", data(8, 1)),
                arguments("10 is out of order", data(10, 1)),
                arguments("16 is above the limit of 4", join(data(4, 1), data(8, 1), data(12, 1), data(16, 1))),
                arguments("18 is above the limit of 4", join(data(6, 1), data(10, 1), data(14, 1), data(18, 1))),
                arguments("Stream for stream 1, which was never opened", data(1, 1)),
                arguments("StreamLast for stream 1, which was never opened", last(1, 1)),
                arguments("never opened", numbers(WRITES_CLOSED, 4)),
                arguments("never opened", numbers(READS_CLOSED, 3)),
                arguments("never opened", numbers(WINDOW, 4, 1)),
                arguments("one-way stream 3 lacks", data(3, 1)),
                arguments("one-way stream 3 lacks", numbers(WRITES_CLOSED, 3)),
                arguments("one-way stream 2 lacks", numbers(WINDOW, 2, 1)),
                arguments("one-way stream 2 lacks", numbers(READS_CLOSED, 2)),
                arguments("a window update of 0", numbers(WINDOW, 0, 0)),
                arguments("past 2^31-1", numbers(WINDOW, 0, Integer.MAX_VALUE - 4095)),
                arguments("past 2^31-1", numbers(WINDOW, 0, MAX)),
                arguments("abort codes were not agreed", numbers(WRITES_CLOSED, 0, 7)),
                arguments("abort codes were not agreed", numbers(READS_CLOSED, 0, 7)));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource
    void afterTheHandshake(String rule, byte[] bytes) {
        Rig rig = Rig.server();
        rig.receive(data(0, 1), data(2, 1));
        Stream stream = rig.engine.accept();
        rig.receive(bytes);
        assertBroken(rig, rule);
        assertThat(stream.output().failure()).isEqualTo(rig.cause());
        assertThat(rig.engine.counters().openStreams).isZero();
    }

    static List<Arguments> inTheHandshake() {
        return List.of(
                arguments("expected Initialize, not StreamLast", last(0, 1)),
                arguments("expected Initialize, not InitializeAck", frame(ACK, parameters(3, 1024, 4, 1024))),
                arguments("expected Initialize, not Version", numbers(VERSION, 0)),
                arguments("InitialStreamWindowSize is missing", initialize(4, 1024)),
                arguments("MaxStreamFrameSize is missing", initialize(3, 1024)),
                arguments("MaxStreamFrameSize is repeated", initialize(3, 1024, 4, 1024, 4, 1024)),
                arguments("InitialStreamWindowSize is out of range", initialize(3, 1023, 4, 1024)),
                arguments("MaxStreamFrameSize is out of range", initialize(3, 1024, 4, 1023)),
                arguments("MaxStreamFrameSize is out of range", initialize(3, 1024, 4, 1 << 24)),
                arguments("IdleTimeout is out of range", initialize(2, 0, 3, 1024, 4, 1024)),
                arguments("MaxBidirectionalStreams is out of range", initialize(0, 1L << 31, 3, 1024, 4, 1024)),
                arguments("has bytes after its number", numbers(INITIALIZE, 1, 1, 0, 2, 5, 5)),
                arguments("a count of 536870912", numbers(INITIALIZE, 1, 1 << 29)),
                arguments("a count of 9", numbers(INITIALIZE, 1, 1, 77, 9)),
                arguments("Initialize declares 16384", join(new byte[] {INITIALIZE}, number(16_384))));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource
    void inTheHandshake(String rule, byte[] bytes) {
        Rig rig = new Rig(false, setup -> {});
        rig.receive(bytes);
        assertBroken(rig, rule);
    }

    @ParameterizedTest
    @CsvSource({"1, 2", "0, 3", "2, 2", "0, 0"})
    void goAwayMustNameOurSeries(long bidirectional, long unidirectional) {
        Rig rig = Rig.client(Rig::extended);
        rig.receive(numbers(GO_AWAY, bidirectional, unidirectional));
        assertBroken(rig, "wrong series");
    }

    @Test
    void goAwayComesOnce() {
        Rig rig = Rig.client(Rig::extended);
        rig.receive(numbers(GO_AWAY, 0, 2), numbers(GO_AWAY, 0, 2));
        assertBroken(rig, "a second GoAway");
    }

    @Test
    void aPongMustEchoItsPingAndComeOnce() {
        Rig wrong = Rig.client();
        wrong.engine.pings().probe(0);
        wrong.receive(frame(PONG, ascii("12345678")));
        assertBroken(wrong, "answers no Ping");

        Rig twice = Rig.client();
        twice.engine.pings().probe(0);
        Raw ping = twice.expect("Ping").getFirst();
        twice.answer(ping);
        twice.answer(ping);
        assertBroken(twice, "answers no Ping");
    }

    @Test
    void valuesAtTheirLimitsAreNoError() {
        Rig rig = Rig.server();
        rig.receive(data(0, 2048), data(0, 2048), numbers(WINDOW, 0, Integer.MAX_VALUE - 4096));
        rig.receive(numbers(READS_CLOSED, 0), numbers(WINDOW, 0, Integer.MAX_VALUE));
        assertThat(rig.cause()).isNull();
    }

    @Test
    void repliesToAPeerThatNeverReadsAreCapped() {
        Rig rig = Rig.server();
        rig.receive(data(0, 1), data(4, 1));
        int pings = 0;
        for (; !rig.engine.isEnded() && pings < 100_000; pings++) {
            rig.receive(frame(PING, new byte[8]));
        }
        assertBroken(rig, "without reading");
        assertThat(pings).isEqualTo((ControlQueue.BASE_LIMIT + 2 * ControlQueue.LIMIT_PER_STREAM) / 10 + 2);
    }

    private static byte[] initialize(long... pairs) {
        return frame(INITIALIZE, number(1), parameters(pairs));
    }

    private static void assertBroken(Rig rig, String rule) {
        assertThat(rig.engine.isEnded()).isTrue();
        assertThat(rig.cause().kind()).isEqualTo(Kind.PROTOCOL_ERROR);
        assertThat(rig.cause().message()).contains(rule);
        rig.expect();
    }
}
