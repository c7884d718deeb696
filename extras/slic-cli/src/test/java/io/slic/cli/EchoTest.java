package io.slic.cli;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.SlicConnection;
import io.slic.SlicStream;
import io.slic.StreamHandler;
import io.slic.cli.console.StandardStreams;
import io.slic.cli.flags.Addresses;
import io.slic.tcp.SlicServer;
import io.slic.tcp.SlicTcp;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PipedInputStream;
import java.io.PipedOutputStream;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The echo, cat and perf commands. */
class EchoTest {
    @TempDir
    Path temp;

    @Test
    void echoDrainsOnSigtermWhileCatTalksToItOverAUnixSocket() throws Exception {
        try (Program echo = Program.start(temp, "echo --listen unix:echo.sock")) {
            assertThat(echo.nextLine()).isEqualTo("listening on unix:echo.sock");
            try (Program cat = Program.start(temp, "cat unix:echo.sock --trace")) {
                cat.input().write("before\n".getBytes(US_ASCII));
                cat.input().flush();
                assertThat(cat.nextLine()).isEqualTo("before");
                echo.terminate();
                cat.awaitLog("GoAway");
                cat.input().write("after\n".getBytes(US_ASCII));
                cat.input().close();
                Outcome outcome = cat.finish();
                assertThat(outcome.out()).isEqualTo("after");
                assertThat(outcome.status()).isZero();
            }
            assertThat(echo.finish().status()).isZero();
            assertThat(temp).isEmptyDirectory();
        }
    }

    @Test
    void echoCopiesAOneWayStreamAndItsAbort() throws IOException {
        try (SlicServer server = SlicServer.builder().start(EchoCommand::echo);
                SlicConnection connection = SlicTcp.connect(server.address())) {
            SlicStream note = connection.openUnidirectionalStream();
            note.output().write(7);
            SlicStream copy = connection.acceptStream();
            assertThat(copy.input().read()).isEqualTo(7);
            note.abort();
            assertThatThrownBy(() -> copy.input().read()).hasMessageContaining("abort");
        }
    }

    @Test
    void catEndsWhenTheServerHasAnsweredAndStoppedReading() throws IOException {
        try (var keyboard = new PipedOutputStream()) {
            assertThat(cat(stream -> stream.output().write('!'), new PipedInputStream(keyboard)))
                    .containsExactly('!');
        }
    }

    @Test
    void catGoesOnSendingAfterTheReplyHasEnded() throws IOException {
        var received = new CompletableFuture<Long>();
        StreamHandler sink = stream -> {
            stream.output().close();
            received.complete(stream.input().transferTo(OutputStream.nullOutputStream()));
        };
        assertThat(cat(sink, new ByteArrayInputStream(new byte[1 << 20]))).isEmpty();
        assertThat(received.join()).isEqualTo(1 << 20);
    }

    @Test
    void catFailsOnAnAbortedReplyOrAnUnreadableInput() throws IOException {
        assertThatThrownBy(() -> cat(SlicStream::abort, InputStream.nullInputStream()))
                .hasMessageContaining("abort");
        InputStream closed = InputStream.nullInputStream();
        closed.close();
        assertThatThrownBy(() -> cat(EchoCommand::echo, closed)).hasMessage("cannot read standard input");
    }

    @Test
    void perfMeasuresItsOwnServerOverTls() {
        Outcome outcome = Outcome.of(("perf --json --time 200ms --warmup 0 --callers 2 --size 100K --streams 1"
                        + " --cert ../../slic-tcp/src/test/resources/openssl/ed25519-open.p12 --ca ../../slic-tcp/src/test/resources/openssl/root.pem")
                .split(" "));
        assertThat(outcome.err()).contains("TLSv1.3", "calls/s", "MB/s");
        assertThat(outcome.out().replaceAll("[\\d.]{3,}|null", "N").strip())
                .isEqualTo(
                        "{'calls': {'seconds': N, CALLS}, 'bulk': {'seconds': N, BULK}, 'mixed': {'seconds': N, CALLS, BULK}}"
                                .replace("CALLS", "'callsPerSecond': N, 'p50Millis': N, 'p99Millis': N")
                                .replace("BULK", "'megabytesPerSecond': N")
                                .replace('\'', '"'));
    }

    @Test
    void perfNoticesChangedAndMissingBytes() throws IOException {
        StreamHandler changes = stream -> {
            byte[] bytes = stream.input().readNBytes(64);
            bytes[9]++;
            stream.output().write(bytes);
        };
        StreamHandler drops = stream -> stream.output().write(stream.input().readAllBytes(), 0, 63);
        assertThat(perf(changes, "--streams").err()).contains("byte 9 came back changed");
        assertThat(perf(changes, "--callers").err()).contains("slic perf: ");
        assertThat(perf(drops, "--streams").err()).contains("sent 64 bytes and got 63 back");
    }

    private static Outcome perf(StreamHandler handler, String without) throws IOException {
        try (SlicServer server = SlicServer.builder().start(handler)) {
            Outcome outcome = Outcome.of("perf", Addresses.format(server.address()), without, "0");
            assertThat(outcome.status()).isEqualTo(1);
            assertThat(outcome.out()).isEmpty();
            return outcome;
        }
    }

    private static byte[] cat(StreamHandler handler, InputStream in) throws IOException {
        var out = new ByteArrayOutputStream();
        try (SlicServer server = SlicServer.builder().start(handler);
                SlicConnection connection = SlicTcp.connect(server.address())) {
            StandardStreams.exchange(connection.openStream(), in, out);
        }
        return out.toByteArray();
    }
}
