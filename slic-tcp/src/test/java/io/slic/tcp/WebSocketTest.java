package io.slic.tcp;

import static io.slic.tcp.Fixtures.ECHO;
import static io.slic.tcp.Fixtures.PATIENCE;
import static io.slic.tcp.Fixtures.call;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.SlicConnection;
import io.slic.SlicOptions;
import io.slic.internal.support.Quietly;
import io.slic.testkit.DuplexPair;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.WebSocket;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.FutureTask;
import javax.net.ssl.SSLHandshakeException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(60)
class WebSocketTest {
    private static final String UPGRADE =
            "Host: here\r\nUpgrade: WebSocket\r\nConnection: keep-alive, Upgrade\r\nSec-WebSocket-Version: 13\r\nSec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==\r\n";

    @ParameterizedTest
    @CsvSource({"ws, false", "ws, true", "wss, false", "wss, true"})
    void carriesLargeCallsWithEitherTlsOrBoth(String scheme, boolean inner) throws IOException {
        var bind = at(scheme + "://localhost:0/slic");
        var serving = SlicServer.builder().bind(bind.isSecure() ? bind.withTls(SlicTls.of(TestTls.server())) : bind);
        var dialling = SlicClient.builder();
        if (inner) {
            serving.tls(SlicTls.of(TestTls.server()).withClientCertificateRequired());
            dialling.tls(SlicTls.of(TestTls.client()));
        }
        byte[] request = new byte[5 << 20];
        new Random(1).nextBytes(request);
        try (SlicServer server = serving.start(ECHO)) {
            var address = at(server.address() + "?token=1");
            try (SlicClient client = dialling.addAddress(
                            address.isSecure() ? address.withTls(SlicTls.of(TestTls.anonymousClient())) : address)
                    .build()) {
                assertThat(Arrays.mismatch(client.call(request, PATIENCE, request.length), request))
                        .isEqualTo(-1);
                assertThat(client.connection().sslSession().isPresent()).isEqualTo(inner);
            }
        }
    }

    @Test
    void theOuterCertificateIsVerified() throws IOException {
        try (SlicServer server = SlicServer.builder()
                .bind(at("wss://localhost:0").withTls(SlicTls.of(TestTls.stranger())))
                .start(ECHO)) {
            assertThatThrownBy(() -> SlicTcp.connect(at(server.address().toString())))
                    .isInstanceOf(SSLHandshakeException.class);
        }
    }

    @Test
    void aRefusalNamesTheStatus() throws IOException {
        try (SlicServer server = serve()) {
            assertThatIOException()
                    .isThrownBy(() -> SlicTcp.connect(at(server.address() + "/other")))
                    .withMessageContaining("404 Not Found");
            assertThatIOException()
                    .isThrownBy(() -> SlicTcp.connect(
                            ((WebSocketAddress) server.address()).withHeader("Origin", "https://evil.example")))
                    .withMessageContaining("403 Forbidden");
        }
    }

    @ParameterizedTest
    @CsvSource({
        "GET /slic, '', 101",
        "GET /slic, Origin: https://app.example, 101",
        "GET /slic, Origin: http://here, 101",
        "GET /slic, Origin: null, 403",
        "GET /slic, Origin: https://app.example.evil, 403",
        "POST /slic, '', 405",
        "GET /, '', 404",
        "get /slic, '', 400"
    })
    void answersEachRequestAsHttpRequires(String start, String header, int status) throws IOException {
        try (SlicServer server = serve();
                var socket = new Socket(
                        InetAddress.getLoopbackAddress(),
                        ((WebSocketAddress) server.address()).socketAddress().getPort())) {
            socket.getOutputStream()
                    .write((start + " HTTP/1.1\r\n" + UPGRADE + (header.isEmpty() ? "" : header + "\r\n") + "\r\n")
                            .getBytes(US_ASCII));

            List<String> head = new BufferedReader(new InputStreamReader(socket.getInputStream(), US_ASCII))
                    .lines()
                    .takeWhile(line -> !line.isEmpty())
                    .toList();

            assertThat(head.getFirst()).startsWith("HTTP/1.1 " + status);
            // The example of RFC 6455, section 1.3.
            assertThat(head.contains("Sec-WebSocket-Accept: s3pPLMBiTxaQ9kYGzzhZRbK+xOo="))
                    .isEqualTo(status == 101);
        }
    }

    @Test
    void aPlainGetAndOversizedHeadersGetProperAnswers() throws Exception {
        try (SlicServer server = serve();
                HttpClient http = HttpClient.newBuilder()
                        .version(HttpClient.Version.HTTP_1_1)
                        .build()) {
            var request = HttpRequest.newBuilder(
                    URI.create(server.address().toString().replace("ws:", "http:")));

            HttpResponse<String> plain = http.send(request.build(), HttpResponse.BodyHandlers.ofString());
            HttpResponse<String> large = http.send(
                    request.header("Cookie", "x".repeat(17_000)).build(), HttpResponse.BodyHandlers.ofString());

            assertThat(plain.statusCode()).isEqualTo(426);
            assertThat(plain.body()).contains("WebSocket");
            assertThat(large.statusCode()).isEqualTo(431);
        }
    }

    @Test
    void theJdksClientCarriesAConnectionInFragmentsWithPings() throws Exception {
        DuplexPair pipe = DuplexPair.inMemory();
        var pong = new CompletableFuture<String>();
        var listener = new WebSocket.Listener() {
            @Override
            public CompletionStage<?> onBinary(WebSocket socket, ByteBuffer data, boolean last) {
                Quietly.close(() -> pipe.server().write(data));
                socket.request(1);
                return null;
            }

            @Override
            public CompletionStage<?> onText(WebSocket socket, CharSequence text, boolean last) {
                Quietly.close(pipe.server()::shutdownOutput);
                return null;
            }

            @Override
            public CompletionStage<?> onPong(WebSocket socket, ByteBuffer message) {
                pong.complete(US_ASCII.decode(message).toString());
                socket.request(1);
                return null;
            }
        };
        try (pipe;
                SlicServer server = serve()) {
            HttpClient http = HttpClient.newHttpClient();
            WebSocket socket = http.newWebSocketBuilder()
                    .subprotocols("slic")
                    .buildAsync(URI.create(server.address().toString()), listener)
                    .join();
            var sending = new FutureTask<>(() -> {
                for (var buffer = ByteBuffer.allocate(70_000); pipe.server().read(buffer.clear()) >= 0; ) {
                    socket.sendBinary(buffer.flip(), false).join();
                    socket.sendPing(US_ASCII.encode("there?")).join();
                    socket.sendBinary(ByteBuffer.allocate(0), true).join();
                }
                return socket.sendText("eof", true).join();
            });
            Thread.startVirtualThread(sending);

            try (SlicConnection connection = SlicConnection.client(pipe.client(), SlicOptions.defaults())) {
                assertThat(call(connection, "x".repeat(50_000))).isEqualTo("x".repeat(50_000));
            }

            assertThat(sending.get().getSubprotocol()).isEqualTo("slic");
            assertThat(pong.get()).isEqualTo("there?");
            http.shutdownNow();
        }
    }

    @Test
    void anAddressKeepsItsSecretsAndItsRequestInShape() {
        var address = at("wss://my_host/slic?token=secret").withHeader("Authorization", "Bearer secret");

        assertThat(address).hasToString("wss://my_host/slic");
        assertThat(address.socketAddress()).isEqualTo(InetSocketAddress.createUnresolved("my_host", 443));
        assertThatIllegalArgumentException().isThrownBy(() -> address.withHeader("A", "b\r\nC: d"));
        assertThatIllegalArgumentException().isThrownBy(() -> address.withHeader("upgrade", "h2c"));
        assertThatIllegalArgumentException().isThrownBy(() -> at("http://host/"));
        assertThatIllegalArgumentException()
                .isThrownBy(() -> at("ws://user:secret@host/"))
                .withMessageNotContaining("secret");
    }

    private static SlicServer serve() throws IOException {
        return SlicServer.builder()
                .bind(at("ws://127.0.0.1:0/slic").withAllowedOrigin("https://app.example"))
                .start(ECHO);
    }

    private static WebSocketAddress at(String uri) {
        return WebSocketAddress.of(URI.create(uri));
    }
}
