package io.slic.rpc;

import static io.slic.rpc.Fixtures.CALL;
import static io.slic.rpc.Fixtures.ECHO;
import static io.slic.rpc.Fixtures.LONG;
import static io.slic.rpc.Fixtures.PLAIN;
import static io.slic.rpc.Fixtures.eventually;
import static io.slic.rpc.Fixtures.inBackground;
import static io.slic.rpc.TestWire.describeControl;
import static io.slic.rpc.TestWire.describeResponse;
import static io.slic.rpc.TestWire.frame;
import static io.slic.rpc.TestWire.header;
import static io.slic.rpc.TestWire.items;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.SlicConnection;
import io.slic.SlicOptions;
import io.slic.SlicStream;
import io.slic.StreamEndedException;
import io.slic.tcp.NeverProcessedException;
import io.slic.tcp.OutcomeUnknownException;
import io.slic.testkit.SlicPair;
import java.io.IOException;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The test is the peer, and writes the bytes of icerpc itself. Our side is the server, which may call too. */
class PeerTest {
    private static final byte[] GOOD = header("/test", "call", 0);

    @AutoClose
    private final Fixtures fixtures = new Fixtures();

    private SlicPair pair;
    private SlicConnection peer;
    private SlicStream peerControl;
    private SlicStream ourControl;

    @BeforeEach
    void connect() throws IOException {
        pair = fixtures.own(SlicPair.inMemory(PLAIN));
        peer = pair.client();
    }

    static List<byte[]> badHeaders() {
        return List.of(
                items(0),
                Arrays.copyOf(GOOD, 1),
                Arrays.copyOf(GOOD, GOOD.length - 1),
                items((1L << 62) - 1),
                header("/test", "call", 1, 9, new byte[16_384 - 19]),
                header("test", "call", 0),
                header("/test", new byte[] {(byte) 0xED, (byte) 0xA0, (byte) 0x80}, 0),
                header("/test", "call", 0, 0),
                header("/test", "call", 1L << 40),
                header("/test", "call", 1, 9, 1L << 40),
                header("/test", "call", 3, 9, "", 8, "", 9, ""));
    }

    @ParameterizedTest
    @MethodSource("badHeaders")
    void aBadRequestHeaderFailsOnlyItsStream(byte[] bad) throws IOException {
        open(ECHO);

        assertThatThrownBy(() -> answer(bad)).isInstanceOf(StreamEndedException.class);
        assertThat(answer(header("/test", "call", 1, 9, new byte[16_383 - 19]))).isEqualTo("0 {} ");
        assertThat(fixtures.log).isEmpty();
    }

    @Test
    void aBadResponseHeaderFailsOnlyItsCall() throws IOException {
        RpcConnection ours = open(ECHO);
        for (byte[] bad : List.of(new byte[0], items(16_384), header(1, 0), header(0, "text", 0))) {
            var call = inBackground(() -> ours.call(CALL));
            try (SlicStream stream = peer.acceptStream()) {
                stream.output().write(bad);
            }
            assertThatThrownBy(call::join)
                    .hasCauseInstanceOf(OutcomeUnknownException.class)
                    .hasMessageContaining("the response header");
        }
        assertThat(ours.isOpen()).isTrue();
    }

    @Test
    void aStandardFieldThatDoesNotDecodeIsInvalidData() throws IOException {
        open(ECHO);

        assertThat(answer(header("/test", "call", 1, 0, items(2, "k", "", "k", ""))))
                .startsWith("6 'the Context");
        assertThat(answer(header("/test", "call", 1, 1, new byte[20]))).startsWith("6 'the TraceContext");
        assertThat(answer(header("/test", "call", 1, 2, ""))).startsWith("6 'the CompressionFormat");
        assertThat(answer(header("/test", "call", 1, 3, new byte[7]))).startsWith("6 'the Deadline");
    }

    @Test
    void theServerKeepsTheDeadlineUntilItsResponseHeaderAndNoLonger() throws IOException {
        var runs = new AtomicInteger();
        open(request -> {
            runs.incrementAndGet();
            return request.operation().equals("echo")
                    ? ECHO.handle(request)
                    : Fixtures.text(request.payload().text());
        });

        assertThat(answer(withDeadline("call", Instant.EPOCH))).startsWith("8 ");
        assertThat(runs).hasValue(0);

        Instant soon = Instant.now().plusSeconds(1);
        SlicStream streaming = send(withDeadline("echo", soon));
        assertThat(describeResponse(send(withDeadline("call", soon)).input().readAllBytes()))
                .startsWith("8 ");
        streaming.output().write(0xAB);
        streaming.output().close();
        assertThat(describeResponse(streaming.input().readAllBytes())).isEqualTo("0 {} ab");
    }

    @Test
    void aRequestThatIsAbortedWhileItIsReadGetsTruncatedPayload() throws Exception {
        var reading = new CountDownLatch(1);
        open(request -> {
            reading.countDown();
            return Fixtures.text(request.payload().text());
        });
        SlicStream stream = send(GOOD);
        reading.await();

        stream.output().abort();

        assertThat(describeResponse(stream.input().readAllBytes())).startsWith("7 ");
        assertThat(fixtures.log).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aWriterThatWasInterruptedDoesNotEndItsRequestCleanly(boolean returns) throws IOException {
        RpcConnection ours = open(ECHO);
        var call = inBackground(() -> ours.call(CALL.withPayload(Payload.writtenBy(out -> {
            try {
                new CountDownLatch(1).await();
            } catch (InterruptedException stop) {
                if (!returns) {
                    throw stop;
                }
            }
        }))));
        SlicStream stream = peer.acceptStream();
        stream.output().write(header(0, 0));
        call.join();

        stream.output().abort();

        stream.input().setTimeout(Duration.ofSeconds(20));
        assertThatThrownBy(stream.input()::readAllBytes).isInstanceOf(StreamEndedException.class);
    }

    static List<byte[]> badSettings() {
        return List.of(
                frame(1, 1, 7),
                frame(0),
                frame(0, 1, 0, 62),
                frame(0, 1, 0, 1 << 20),
                frame(0, 2, 5, 1, 5, 1),
                frame(0, 0, 0),
                TestWire.join(new byte[1], items(1025)));
    }

    @ParameterizedTest
    @MethodSource("badSettings")
    void badSettingsAbortTheConnection(byte[] bad) throws IOException {
        peer.openUnidirectionalStream().output().write(bad);

        assertThatThrownBy(() -> RpcConnection.open(pair.server()))
                .isInstanceOf(ProtocolException.class)
                .hasMessageContaining("Settings");
        peer.whenEnded().join();
    }

    @Test
    void aPeerThatSpeaksOnlySlicIsNamed() throws IOException {
        send(GOOD);

        assertThatThrownBy(() -> RpcConnection.open(pair.server())).hasMessageContaining("does not speak icerpc");
    }

    @Test
    void aPeerThatAllowsNoControlStreamIsNamed() throws IOException {
        try (var plain = SlicPair.inMemory(
                SlicOptions.builder().maxUnidirectionalStreams(0).build())) {
            assertThatThrownBy(() -> RpcConnection.open(plain.client())).hasMessageContaining("does not speak icerpc");
        }
    }

    @Test
    void aBrokenControlStreamEndsTheConnectionAndCallsSayWhy() throws IOException {
        RpcConnection ours = open(ECHO);
        var call = inBackground(() -> ours.call(CALL));
        peer.acceptStream();

        peerControl.output().write(frame(9, 0));

        assertThatThrownBy(call::join).hasMessageContaining("a frame of type 9 where icerpc has GoAway");
    }

    @Test
    void aStreamAfterOurGoAwayIsNeitherServedNorAnswered() throws Exception {
        var runs = new AtomicInteger();
        RpcConnection ours = open(request -> Fixtures.text("" + runs.incrementAndGet()));
        assertThat(answer(GOOD)).isEqualTo("0 {} 31");
        var shutdown = inBackground(() -> ours.shutdown(LONG));
        assertThat(describeControl(ourControl.input().readNBytes(7))).isEqualTo("Settings 0 GoAway 4 6");

        SlicStream late = send(GOOD);
        late.output().close();
        late.output().flush();
        peerControl.output().write(frame(1, 1, 7));
        eventually().until(() -> late.output().state() == SlicStream.State.FINISHED);

        assertThat(late.input().state()).isEqualTo(SlicStream.State.OPEN);
        assertThat(late.input().available()).isZero();
        late.abort();
        assertThat(ourControl.input().read()).isEqualTo(-1);
        peerControl.output().close();
        assertThat(shutdown.join()).isTrue();
        assertThat(runs).hasValue(1);
    }

    @Test
    void aGoAwayRefusesOnlyTheRequestsAtOrAboveItsIds() throws Exception {
        RpcConnection ours = open(ECHO);
        var served = inBackground(() -> ours.call(CALL).payload().text());
        SlicStream first = peer.acceptStream();
        var refused = inBackground(() -> ours.call(CALL));
        peer.acceptStream();
        ours.call(CALL.asOneWay());
        peer.acceptStream();

        peerControl.output().write(frame(1, 5, 7));

        assertThatThrownBy(refused::join).hasCauseInstanceOf(NeverProcessedException.class);
        first.output().write(TestWire.join(header(0, 0), new byte[] {'!'}));
        first.close();
        assertThat(served.join()).isEqualTo("!");
        assertThat(describeControl(ourControl.input().readAllBytes())).isEqualTo("Settings 0 GoAway 0 6");
        peerControl.output().close();
        assertThatThrownBy(ours::close).hasMessageStartingWith("a one-way request may not have been delivered");
        assertThat(ours.shutdown(LONG)).isTrue();
    }

    @Test
    void ourGoAwayWaitsUntilOurOneWayRequestsAreRead() throws Exception {
        RpcConnection ours = open(ECHO);
        ours.call(CALL.asOneWay());
        var shutdown = inBackground(() -> ours.shutdown(LONG));
        SlicStream oneWay = peer.acceptStream();
        eventually().until(() -> !ours.isOpen());
        peer.ping();

        assertThat(describeControl(
                        ourControl.input().readNBytes(ourControl.input().available())))
                .isEqualTo("Settings 0");
        oneWay.input().readAllBytes();
        assertThat(describeControl(ourControl.input().readNBytes(4))).isEqualTo(" GoAway 0 6");
        peerControl.output().write(frame(1, 1, 11));
        assertThat(ourControl.input().read()).isEqualTo(-1);
        peer.close(); // In place of the end of its control stream.
        assertThat(shutdown.join()).isTrue();
    }

    private RpcConnection open(Handler handler) throws IOException {
        peerControl = peer.openUnidirectionalStream();
        peerControl.output().write(frame(0, 1, 0x4A7FFF, 1L << 40));
        RpcConnection ours = RpcConnection.open(pair.server(), handler);
        ourControl = peer.acceptStream();
        return ours;
    }

    private SlicStream send(byte[] bytes) throws IOException {
        SlicStream stream = peer.openStream();
        stream.output().write(bytes);
        return stream;
    }

    private String answer(byte[] request) throws IOException {
        SlicStream stream = send(request);
        stream.output().close();
        return describeResponse(stream.input().readAllBytes());
    }

    private static byte[] withDeadline(String operation, Instant deadline) {
        long ticks = deadline.toEpochMilli() * 10_000 + 621_355_968_000_000_000L;
        return header(
                "/test",
                operation,
                1,
                3,
                ByteBuffer.allocate(8).putLong(Long.reverseBytes(ticks)).array());
    }
}
