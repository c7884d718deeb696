package io.slic.rpc;

import static io.slic.rpc.CallTest.failure;
import static io.slic.rpc.Fixtures.CALL;
import static io.slic.rpc.Fixtures.ECHO;
import static io.slic.rpc.Fixtures.eventually;
import static io.slic.rpc.Fixtures.inBackground;
import static io.slic.rpc.Fixtures.noise;
import static io.slic.rpc.Fixtures.text;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.testkit.DuplexPair;
import io.slic.testkit.FaultyConnection;
import io.slic.testkit.RecordingConnection;
import io.slic.testkit.SlicPair;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.SynchronousQueue;
import java.util.zip.Deflater;
import java.util.zip.DeflaterOutputStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Streaming, limits and compression. */
class PayloadTest {
    private static final Handler MEASURE =
            request -> text("" + request.payload().bytes().length);

    @AutoClose
    private final Fixtures fixtures = new Fixtures();

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 498, 499, 500, 509, 510, 1011, 1012, 16_383, 16_384, 65_536, 3_000_000})
    void anEchoOfAnySizeComesBackWhole(int size) throws IOException {
        RpcConnection server = fixtures.serving(ECHO);
        byte[] bytes = noise(size);

        for (Payload payload : List.of(Payload.of(bytes), Payload.of(new ByteArrayInputStream(bytes)))) {
            assertThat(Arrays.mismatch(
                            server.call(CALL.withPayload(payload)).payload().bytes(), bytes))
                    .isEqualTo(-1);
        }
        eventually().until(() -> server.slic().statistics().openStreams() == 2);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 200, 10_000})
    void aSmallCallTakesOneFrameEachWay(int size) throws IOException {
        DuplexPair transport = DuplexPair.inMemory();
        var wire = RecordingConnection.of(transport.client());
        SlicPair pair = fixtures.own(SlicPair.over(DuplexPair.of(wire, transport.server())));
        Handler echo = request -> Response.of(Payload.of(request.payload().bytes()));
        var unused = inBackground(() -> RpcConnection.open(pair.server(), echo, RpcOptions.defaults()));
        Caller server = RpcConnection.open(pair.client(), new Router(), RpcOptions.defaults());

        for (int i = 0; i < 20; i++) {
            assertThat(server.call(CALL.withPayload(Payload.of(noise(size))))
                            .payload()
                            .bytes())
                    .hasSize(size);
        }

        // The control streams' frames are the only ones that end nothing.
        assertThat(wire.transcript().lines().filter(line -> line.contains(" Stream #")))
                .hasSize(2);
        assertThat(wire.transcript().lines().filter(line -> line.contains(" StreamLast #")))
                .hasSize(40);
    }

    @Test
    void aLargeResponseArrivesWithNoFurtherWordFromTheCaller() throws IOException {
        DuplexPair transport = DuplexPair.inMemory();
        var callers = FaultyConnection.of(transport.client());
        SlicPair pair = fixtures.own(SlicPair.over(DuplexPair.of(callers, transport.server())));
        Handler large = request -> {
            callers.stallWrites();
            return Response.of(Payload.of(noise(3 << 20)));
        };
        var unused = inBackground(() -> RpcConnection.open(pair.server(), large, RpcOptions.defaults()));
        Caller server = RpcConnection.open(pair.client(), new Router(), RpcOptions.defaults());

        assertThat(server.call(CALL).payload().bytes()).hasSize(3 << 20);
        callers.resume();
    }

    @Test
    void aPayloadCanBeReadInPartsOfAnySize() throws IOException {
        byte[] bytes = noise(2_000_000);
        InputStream echo = fixtures.serving(ECHO).call(CALL.withPayload(Payload.of(bytes))).payload().stream();
        var parts = new ByteArrayOutputStream();

        for (int size : new int[] {0, 1, 600, 70_000, 3, 1_000_000}) {
            byte[] part = echo.readNBytes(size);
            assertThat(part).hasSize(size);
            parts.writeBytes(part);
        }
        parts.writeBytes(echo.readAllBytes());

        assertThat(Arrays.mismatch(parts.toByteArray(), bytes)).isEqualTo(-1);
    }

    @Test
    void theResponseIsReadWhileTheRequestIsStillBeingWritten() throws Exception {
        var next = new SynchronousQueue<Integer>();
        Payload conversation = Payload.writtenBy(out -> {
            for (int value; (value = next.take()) >= 0; ) {
                out.write(value);
            }
        });

        InputStream replies = fixtures.serving(ECHO).call(CALL.withPayload(conversation)).payload().stream();

        for (int value : new int[] {7, 255, -1}) {
            next.put(value);
            assertThat(replies.read()).isEqualTo(value);
        }
    }

    @Test
    void aServerThatNeedsNoMoreStopsTheWriterWithNoError() throws Exception {
        Caller server = fixtures.serving(request -> text("enough"));
        var stopped = new CountDownLatch(2);
        Payload.Writer endless = out -> {
            while (true) {
                out.write(new byte[1000]);
            }
        };
        Payload.Writer stuck = out -> new CountDownLatch(1).await();

        for (Payload.Writer writer : List.of(endless, stuck)) {
            Payload payload = Payload.writtenBy(out -> {
                try {
                    writer.writeTo(out);
                } finally {
                    stopped.countDown();
                }
            });
            assertThat(server.call(CALL.withPayload(payload)).payload().text()).isEqualTo("enough");
        }
        stopped.await();
    }

    @Test
    void aRequestThatFailsIsNeverTakenForWholeEvenIfItsWriterClosedTheStream() throws Exception {
        var reading = new CountDownLatch(1);
        var seen = new CompletableFuture<Object>();
        Caller server = fixtures.serving(request -> {
            reading.countDown();
            try {
                seen.complete(request.payload().text());
            } catch (IOException cut) {
                seen.complete(cut);
            }
            return Response.empty();
        });
        Payload failing = Payload.writtenBy(out -> {
            try (out) {
                out.write('x');
                reading.await();
                throw new IOException("the disk broke");
            }
        });

        assertThatThrownBy(() -> server.call(CALL.withPayload(failing))).hasRootCauseMessage("the disk broke");
        assertThat(seen.get()).isInstanceOf(IOException.class);
    }

    @Test
    void aResponseThatFailsIsNeverTakenForWholeEvenIfItsWriterClosedTheStream() throws IOException {
        var begun = new CountDownLatch(1);
        Caller server = fixtures.serving(request -> Response.of(Payload.writtenBy(out -> {
            try (out) {
                out.write('x');
                begun.await();
                throw new IOException("the disk broke");
            }
        })));

        Payload payload = server.call(CALL).payload();
        begun.countDown();

        assertThatThrownBy(payload::bytes).hasMessageContaining("the peer aborted");
        assertThatThrownBy(payload::bytes).isInstanceOf(IOException.class);
        eventually().until(() -> fixtures.log.size() == 1);
    }

    @Test
    void aStreamedPayloadIsSentOnceAndItsSourceIsClosedEvenIfItNeverLeaves() throws Exception {
        RpcConnection server = fixtures.serving(ECHO);
        server.close();
        var closed = new CountDownLatch(1);
        Request request = CALL.withPayload(Payload.of(new ByteArrayInputStream(noise(1)) {
            @Override
            public void close() {
                closed.countDown();
            }
        }));

        assertThatThrownBy(() -> server.call(request)).hasMessageContaining("never processed");
        assertThat(closed.getCount()).isZero();
        assertThatIllegalStateException().isThrownBy(() -> server.call(request));
    }

    @Test
    void aPayloadAboveTheLimitOrNotTextIsInvalidData() throws IOException {
        Caller server = fixtures.serving(MEASURE);
        Payload largest = Payload.of(new byte[Payload.DEFAULT_LIMIT]);
        Payload bomb = Payload.of(deflate(new byte[Payload.DEFAULT_LIMIT + 1]));

        assertThat(server.call(CALL.withPayload(largest)).payload().text()).isEqualTo("4194304");
        assertThat(failure(server, compressed(1).withPayload(bomb)))
                .hasMessage("status 6 (InvalidData): the payload is longer than the limit of 4194304 bytes");
        assertThat(failure(
                        fixtures.serving(request -> text(request.payload().text())),
                        CALL.withPayload(Payload.of(noise(99)))))
                .hasMessage("status 6 (InvalidData): the payload is not UTF-8");
        assertThat(fixtures.log).isEmpty();
    }

    @Test
    void deflateIsReadInBothDirections() throws IOException {
        Caller server = fixtures.serving(request -> {
            assertThat(request.fields()).isEmpty();
            return Response.of(Payload.of(deflate(request.payload().bytes()))).withField(2, new byte[] {1});
        });
        byte[] bytes = TestWire.join(noise(100_000), new byte[100_000]);

        Response response = server.call(compressed(1).withPayload(Payload.of(deflate(bytes))));

        assertThat(response.payload().bytes()).isEqualTo(bytes);
        assertThat(response.fields()).isEmpty();
        assertThat(server.call(compressed(1)).payload().bytes()).isEmpty();
    }

    @Test
    void brokenDeflateIsInvalidData() throws IOException {
        Caller server = fixtures.serving(MEASURE);
        byte[] good = deflate(noise(500));

        for (byte[] bad : List.of(Arrays.copyOf(good, 400), Arrays.copyOf(good, 600), new byte[] {7})) {
            assertThat(failure(server, compressed(1).withPayload(Payload.of(bad))))
                    .hasMessageStartingWith("status 6 (InvalidData): the deflated payload ");
        }
    }

    @Test
    void brotliIsNotSupportedInEitherDirection() throws IOException {
        Caller server = fixtures.serving(request -> text("?").withField(2, new byte[] {2}));

        for (Request request : List.of(compressed(2), CALL)) {
            assertThat(failure(server, request))
                    .hasMessageStartingWith("status 10 ")
                    .hasMessageContaining("Brotli");
        }
    }

    private static Request compressed(int format) {
        return CALL.withField(2, new byte[] {(byte) format});
    }

    private static byte[] deflate(byte[] bytes) throws IOException {
        var deflated = new ByteArrayOutputStream();
        try (var out = new DeflaterOutputStream(deflated, new Deflater(Deflater.BEST_SPEED, true))) {
            out.write(bytes);
        }
        return deflated.toByteArray();
    }
}
