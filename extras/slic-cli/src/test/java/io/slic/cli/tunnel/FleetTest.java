package io.slic.cli.tunnel;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.slic.cli.Backend;
import io.slic.cli.Outcome;
import io.slic.cli.Program;
import io.slic.tcp.SlicServer;
import io.slic.tcp.internal.forward.Preamble;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.CertificateFactory;
import java.security.cert.X509CRL;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A gateway and its clients as an operator runs them. */
@Timeout(120)
class FleetTest {
    private static final String SERVER_TLS = "--cert server.pem --key server.key --ca ca.pem";

    @TempDir
    Path temp;

    @Test
    void namedClientsHaveTheirOwnRightsUntilTheyAreRevoked() throws Exception {
        keygen("--host 127.0.0.1 --client alpha");
        keygen("--host 127.0.0.1 --client beta");
        int metrics = Backend.freePort();
        try (var backend = new Backend()) {
            Files.writeString(temp.resolve("rules"), "alpha allow " + backend.address());
            try (var gateway = Program.start(
                    temp,
                    "tunnel-server --listen 127.0.0.1:0 --rules rules --audit-log audit --metrics %d %s",
                    metrics,
                    SERVER_TLS)) {
                int port = gateway.nextPort();
                try (var alpha = tunnel("alpha", port, backend);
                        var beta = tunnel("beta", port, backend);
                        var link = backend.linkThrough(alpha.nextPort())) {
                    link.assertWorks();
                    assertReset(Backend.dial(beta.nextPort()));
                    awaitAudit("\"client\":\"alpha\".*\"result\":\"connected\"");
                    awaitAudit("\"client\":\"beta\".*\"result\":\"not allowed\"");
                    assertThat(get(metrics, "/health").statusCode()).isEqualTo(200);
                    assertThat(get(metrics, "/metrics").body())
                            .contains(
                                    "slic_tunnel_connections_total{kind=\"connect\",result=\"not allowed\"} 1.0",
                                    "slic_tunnel_open_connections{kind=\"connect\"} 1.0",
                                    "slic_tunnel_links{state=\"up\"} 2.0");

                    Files.move(temp.resolve("audit"), temp.resolve("audit.1"));
                    keygen("--revoke alpha");
                    gateway.hangUp();

                    gateway.awaitLog("has been revoked");
                    assertReset(link.client());
                    awaitAudit("\"event\":\"end\".*\"bytes_from_client\":1,\"bytes_to_client\":1,.*\"clean\":false");
                    assertThat(tunnel("alpha", port, backend).finish().status()).isOne();
                }
            }
        }
    }

    @Test
    void revocationsAddUpAndNeedOnlyTheAuthoritysFiles() throws Exception {
        keygen("--host localhost --client alpha --client beta");
        Files.delete(temp.resolve("alpha.pem"));

        keygen("--revoke alpha");
        keygen("--revoke BETA");

        String text = Files.readString(temp.resolve("ca.pem"));
        var list = (X509CRL) CertificateFactory.getInstance("X.509")
                .generateCRL(new ByteArrayInputStream(
                        text.substring(text.indexOf("-----BEGIN X509 CRL")).getBytes(US_ASCII)));
        assertThat(list.getRevokedCertificates()).hasSize(2);
        assertThat(Program.start(temp, "keygen . --revoke gamma").finish().err())
                .contains("no client named gamma");
        assertThat(Program.start(temp, "keygen . --client beta").finish().err()).contains("already exists");
        assertThat(Program.start(temp, "keygen . --client ../x").finish().status())
                .isEqualTo(2);
    }

    @Test
    void aConnectionThatWasNeverAnsweredGoesToTheNextLink() throws Exception {
        var asked = new CompletableFuture<byte[]>();
        try (var backend = new Backend();
                SlicServer mute = SlicServer.builder().start(stream -> {
                    Preamble.awaitRequest(stream, Preamble.REQUEST_TIMEOUT);
                    asked.complete(stream.input().readAllBytes());
                    stream.connection().whenEnded().join();
                })) {
            int port = ((InetSocketAddress) mute.address()).getPort();
            try (var tunnel = Program.start(temp, "tunnel 127.0.0.1:%d --plaintext -L 0:%s", port, backend.address());
                    Socket program = Backend.dial(tunnel.nextPort())) {
                program.getOutputStream().write(new byte[] {1, 2, 3});
                program.shutdownOutput();
                assertThat(asked.get()).containsExactly(1, 2, 3);
                mute.close();

                try (var gateway = Program.start(
                                temp,
                                "tunnel-server --plaintext --listen 127.0.0.1:%d --allow %s",
                                port,
                                backend.address());
                        Socket served = backend.accept()) {
                    assertThat(gateway.nextPort()).isEqualTo(port);
                    assertThat(served.getInputStream().readAllBytes()).containsExactly(1, 2, 3);
                }
            }
        }
    }

    @Test
    void aBackendsLastWordsComeBeforeItsReset() throws Exception {
        try (var backend = new Backend();
                var gateway = Program.start(
                        temp,
                        "tunnel-server --plaintext --listen ws://127.0.0.1:0/slic --allow %s",
                        backend.address());
                var tunnel = Program.start(
                        temp,
                        "tunnel ws://127.0.0.1:%d/slic --plaintext -L 0:%s",
                        gateway.nextPort(),
                        backend.address())) {
            int port = tunnel.nextPort();
            for (int i = 0; i < 100; i++) {
                try (var link = backend.linkThrough(port)) {
                    link.assertWorks();
                    link.backend().getOutputStream().write(new byte[2000]);
                    link.backend().setSoLinger(true, 0);
                    link.backend().close();

                    assertThat(link.client().getInputStream().readNBytes(2000)).hasSize(2000);
                    assertReset(link.client());
                }
            }
        }
    }

    private void keygen(String flags) throws Exception {
        Outcome outcome = Program.start(temp, "keygen . %s", flags).finish();
        assertThat(outcome.status()).as(outcome.err()).isZero();
    }

    private Program tunnel(String name, int port, Backend backend) throws IOException {
        return Program.start(
                temp,
                "tunnel 127.0.0.1:%d -L 0:%s --ca ca.pem --cert %3$s.pem --key %3$s.key",
                port,
                backend.address(),
                name);
    }

    private void awaitAudit(String pattern) {
        await().ignoreExceptions()
                .untilAsserted(() ->
                        assertThat(Files.readString(temp.resolve("audit"))).containsPattern(pattern));
    }

    private static void assertReset(Socket socket) throws IOException {
        try (socket) {
            assertThatThrownBy(socket.getInputStream()::read).isInstanceOf(SocketException.class);
        }
    }

    private static HttpResponse<String> get(int port, String path) throws Exception {
        try (HttpClient http = HttpClient.newHttpClient()) {
            return http.send(
                    HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + path))
                            .build(),
                    HttpResponse.BodyHandlers.ofString());
        }
    }
}
