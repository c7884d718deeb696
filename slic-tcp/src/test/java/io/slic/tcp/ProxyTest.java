package io.slic.tcp;

import static io.slic.tcp.Fixtures.ECHO;
import static io.slic.tcp.Fixtures.PATIENCE;
import static io.slic.tcp.Fixtures.call;
import static io.slic.tcp.Fixtures.unusedAddress;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.SlicOptions;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.net.UnixDomainSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each test is a conversation with a proxy: what it expects, what it answers, and so on in turn. */
class ProxyTest {
    private static final String CONNECT = "CONNECT gateway.test:443 HTTP/1.1\r\nHost: gateway.test:443\r\n";
    private static final String SOCKS_CONNECT = "\5\1\0\3\14gateway.test\1\273";
    private static final String OK = "HTTP/1.1 200 OK\r\n\r\n";

    private final ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor();
    private final List<String> surprises = new CopyOnWriteArrayList<>();
    private ServerSocket proxy;

    record Talk(String uri, String host, String outcome, List<String> turns) {
        Talk(String uri, String host, String outcome, String... turns) {
            this(uri, host, outcome, List.of(turns));
        }
    }

    @BeforeEach
    void listen() throws IOException {
        proxy = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    }

    @AfterEach
    void stop() throws IOException {
        proxy.close();
        threads.shutdownNow();
        assertThat(surprises).isEmpty();
    }

    static Stream<Talk> successes() {
        String name = "gateway.test";
        return Stream.of(
                new Talk("http://", name, "", CONNECT + "\r\n", OK),
                new Talk("HTTP://", name, "", CONNECT + "\r\n", "HTTP/1.1 100 Go on\n\nHTTP/1.0 200\nVia: x\n\n"),
                // The user is "a@b", and the password "p:+" and an e with an acute accent, in UTF-8.
                new Talk(
                        "http://a%40b:p:+%C3%A9@",
                        name, "", CONNECT + "Proxy-Authorization: Basic YUBiOnA6K8Op\r\n\r\n", OK),
                new Talk("http://", "::1", "", "CONNECT [::1]:443 HTTP/1.1\r\nHost: [::1]:443\r\n\r\n", OK),
                new Talk("socks5://", name, "", "\5\1\0", "\5\0", SOCKS_CONNECT, "\5\0\0\1abcdPP"),
                new Talk("socks5://", "127.0.0.9", "", "\5\1\0", "\5\0", "\5\1\0\1\177\0\0\11\1\273", "\5\0\0\3\2abPP"),
                new Talk(
                        "socks5h://me:secret@",
                        name,
                        "",
                        "\5\2\0\2",
                        "\5\2",
                        "\1\2me\6secret",
                        "\1\0",
                        SOCKS_CONNECT,
                        "\5\0\0\4" + "a".repeat(16) + "PP"));
    }

    @ParameterizedTest
    @MethodSource("successes")
    void callsGoThroughAndOnlyTheProxyNeedsToKnowTheName(Talk talk) throws IOException {
        try (var server = SlicServer.builder().start(ECHO);
                var client = clientOf(talk, server.address()).build()) {
            assertThat(call(client, "hello")).isEqualTo("hello");
        }
    }

    @Test
    void tlsVerifiesTheServersNameAndNotTheProxys() throws IOException {
        var talk = new Talk("http://", "gateway.test", "", CONNECT + "\r\n", OK);
        var tls = SlicTls.of(TestTls.client());
        try (var server = SlicServer.builder().tls(SlicTls.of(TestTls.server())).start(ECHO);
                var wrong = clientOf(talk, server.address()).tls(tls).build();
                var right = clientOf(talk, server.address())
                        .tls(tls.withServerName("localhost"))
                        .build()) {
            assertThatThrownBy(wrong::connection).hasMessageContaining("matching gateway.test");
            assertThat(call(right, "hello")).isEqualTo("hello");
        }
    }

    static Stream<Talk> lastingFailures() {
        String name = "gateway.test";
        String request = CONNECT + "\r\n";
        return Stream.of(
                new Talk("http://", name, "wants a user name and password", request, "HTTP/1.1 407 Who\r\n\r\n"),
                new Talk("http://", name, "443: 403 No\\u001b", request, "HTTP/1.1 403 No\33\r\n\r\n"),
                new Talk("http://", name, "did not answer in HTTP", request, "S"),
                new Talk("http://", name, "more than 65536 bytes", request, "HTTP/" + "x".repeat(65_532)),
                new Talk("socks5://", name, "did not answer in SOCKS5", "\5\1\0", "HT"),
                new Talk("socks5://", name, "wants a user name and password", "\5\1\0", "\5\377"),
                new Talk("socks5://me:secret@", name, "refused the user", "\5\2\0\2", "\5\2", "\1\2me\6secret", "\1\1"),
                new Talk("socks5://", name, "rules do not allow", "\5\1\0", "\5\0", SOCKS_CONNECT, "\5\2"));
    }

    @ParameterizedTest
    @MethodSource("lastingFailures")
    void whatWaitingCannotCureFailsAtOnceAndSaysWhy(Talk talk) throws IOException {
        try (var client = clientOf(talk, null).build()) {
            assertThatThrownBy(() -> client.connection(Duration.ofDays(1)))
                    .isInstanceOf(ConnectException.class)
                    .hasMessageContaining(talk.outcome())
                    .hasMessageNotContaining("secret");
        }
    }

    static Stream<Talk> passingFailures() {
        String name = "gateway.test";
        return Stream.of(
                new Talk("http://", name, "502 Bad Gateway", CONNECT + "\r\n", "HTTP/1.1 502 Bad Gateway\r\n\r\n"),
                new Talk("http://", name, "hung up", CONNECT + "\r\n", "HTTP/1.1 200 OK\r\n"),
                new Talk("http://", "a\r\nEvil", "not a host name"),
                new Talk("socks5://", name, "connection refused", "\5\1\0", "\5\0", SOCKS_CONNECT, "\5\5"));
    }

    @ParameterizedTest
    @MethodSource("passingFailures")
    void otherFailuresAreRetriedAndSayWhy(Talk talk) throws IOException {
        try (var client = clientOf(talk, null).build()) {
            assertThatThrownBy(client::connection).hasMessageContaining(talk.outcome());
            assertThatThrownBy(() -> client.connection(Duration.ofMillis(100)))
                    .isInstanceOf(SocketTimeoutException.class);
        }
    }

    @Test
    void aProxyThatIsSilentOrAbsentIsNamed() throws IOException {
        var hasty =
                SlicOptions.builder().handshakeTimeout(Duration.ofMillis(300)).build();
        var server = InetSocketAddress.createUnresolved("gateway.test", 443);
        try (var silent = SlicClient.builder()
                        .addAddress(server, uri("http://", proxy.getLocalPort()))
                        .options(hasty)
                        .build();
                var absent = SlicClient.builder()
                        .addAddress(server, uri("socks5://", unusedAddress().getPort()))
                        .build()) {
            assertThatThrownBy(silent::connection).hasMessageContainingAll("the HTTP proxy", "300 ms");
            assertThatThrownBy(absent::connection).hasMessageContaining("cannot reach the SOCKS5 proxy");
        }
    }

    @Test
    void anAddressWithNoProxyOfItsOwnIsDialledDirectly() throws IOException {
        try (var server = SlicServer.builder().start(ECHO);
                var client = SlicClient.builder()
                        .addAddress(unusedAddress(), uri("http://", proxy.getLocalPort()))
                        .addAddress(server.address())
                        .build()) {
            assertThat(client.connection(PATIENCE).remoteAddress()).contains(server.address());
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "https://me:secret@proxy",
                "socks4://proxy",
                "proxy:3128",
                "http://me:secret@proxy:0",
                "http://me:secret@proxy:x",
                "http://me:1/secret@proxy",
                "http://me:secret@"
            })
    void aBadUriIsRefusedWithoutItsPassword(String text) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> SlicClient.builder().proxy(URI.create(text)))
                .withMessageContaining("proxy")
                .withMessageNotContaining("secret");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aWebSocketGoesThroughEitherKindOfProxy(boolean socks) throws IOException {
        try (var server = SlicServer.builder()
                .bind(WebSocketAddress.of(URI.create("ws://localhost:0/slic")))
                .start(ECHO)) {
            Talk talk = socks
                    ? new Talk("socks5://", "", "", "\5\1\0", "\5\0", SOCKS_CONNECT, "\5\0\0\1\0\0\0\0\0\0")
                    : new Talk("http://", "", "", CONNECT + "\r\n", OK);
            int port = ((WebSocketAddress) server.address()).socketAddress().getPort();
            try (var client = throughProxy(talk, new InetSocketAddress("localhost", port))
                    .addAddress(WebSocketAddress.of(URI.create("ws://gateway.test:443/slic")))
                    .build()) {
                assertThat(Fixtures.call(client, "through")).isEqualTo("through");
            }
            assertThat(surprises).isEmpty();
        }
    }

    @Test
    void aUnixAddressTakesNoProxy() {
        var builder = SlicClient.builder()
                .addAddress(UnixDomainSocketAddress.of("s"))
                .proxy(URI.create("http://with_underscore"));
        assertThatIllegalArgumentException().isThrownBy(builder::build).withMessageContaining("TCP address");
    }

    private SlicClient.Builder clientOf(Talk talk, SocketAddress server) {
        return throughProxy(talk, server).addAddress(InetSocketAddress.createUnresolved(talk.host(), 443));
    }

    private SlicClient.Builder throughProxy(Talk talk, SocketAddress server) {
        var unused = threads.submit(() -> {
            while (!proxy.isClosed()) {
                Socket near = proxy.accept();
                var unusedToo = threads.submit(() -> serve(near, talk.turns(), server));
            }
            return null;
        });
        return SlicClient.builder().proxy(uri(talk.uri(), proxy.getLocalPort()));
    }

    private long serve(Socket near, List<String> turns, SocketAddress server) throws Exception {
        try (near;
                var far = new Socket()) {
            for (int i = 0; i < turns.size(); i += 2) {
                String heard =
                        new String(near.getInputStream().readNBytes(turns.get(i).length()), ISO_8859_1);
                if (!turns.get(i).startsWith(heard)) {
                    surprises.add(heard);
                }
                near.getOutputStream().write(turns.get(i + 1).getBytes(ISO_8859_1));
            }
            if (server == null) {
                return 0;
            }
            far.connect(server);
            var upstream = threads.submit(() -> carry(near, far));
            return carry(far, near) + upstream.get();
        }
    }

    private static long carry(Socket from, Socket to) throws IOException {
        long count = from.getInputStream().transferTo(to.getOutputStream());
        to.shutdownOutput();
        return count;
    }

    private static URI uri(String start, int port) {
        return URI.create(start + "localhost:" + port);
    }
}
