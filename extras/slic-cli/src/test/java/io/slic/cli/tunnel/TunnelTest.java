package io.slic.cli.tunnel;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.cli.Backend;
import io.slic.cli.Backend.Link;
import io.slic.cli.Outcome;
import io.slic.cli.Program;
import io.slic.cli.flags.Addresses;
import io.slic.cli.keys.TlsFlags;
import io.slic.socket.SlicSocketFactory;
import io.slic.tcp.SlicClient;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.SocketException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.FutureTask;
import javax.net.SocketFactory;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** One tunnel over mutual TLS, used in both directions. */
class TunnelTest {
    private static final String CLIENT_TLS = "--cert client.pem --key client.key --ca ca.pem";

    @TempDir
    static Path keys;

    private static Backend backend;
    private static Program server;
    private static Program client;
    private static int serverPort;
    private static Map<String, Integer> ports;

    @BeforeAll
    static void start() throws IOException {
        assertThat(Outcome.of("keygen", keys.toString(), "--host", "127.0.0.1").status())
                .isZero();
        backend = new Backend();
        int dead = Backend.freePort();
        server = Program.start(
                keys,
                "tunnel-server --listen 127.0.0.1:0 --allow %s 127.0.0.1:%d --allow-listen 0"
                        + " --cert server.pem --key server.key --ca ca.pem",
                backend.address(),
                dead);
        serverPort = server.nextPort();
        client = Program.start(
                keys,
                "tunnel 127.0.0.1:%d -L 0:%s -L 0:127.0.0.1:%d -L 0:localhost:%d -R 0:%2$s %5$s",
                serverPort,
                backend.address(),
                dead,
                backend.port(),
                CLIENT_TLS);
        ports = Map.of(
                "-L", client.nextPort(),
                "refused", client.nextPort(),
                "not allowed", client.nextPort(),
                "-R", client.nextPort());
    }

    @AfterAll
    static void stop() throws IOException {
        for (Program program : new Program[] {client, server}) {
            if (program != null) {
                program.close();
            }
        }
        backend.close();
    }

    @ParameterizedTest
    @ValueSource(strings = {"-L", "-R"})
    void theBackendMaySpeakFirstAndEndFirst(String way) throws IOException {
        try (Link link = link(way)) {
            link.backend().getOutputStream().write("220 ready".getBytes(US_ASCII));
            link.backend().shutdownOutput();
            assertThat(link.client().getInputStream().readAllBytes()).asString().isEqualTo("220 ready");
            link.client().getOutputStream().write("QUIT".getBytes(US_ASCII));
            link.client().close();
            assertThat(link.backend().getInputStream()).hasContent("QUIT");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"-L", "-R"})
    void theBackendAnswersAMebibyteOnlyAfterTheClientHalfCloses(String way) throws Exception {
        byte[] data = new byte[1 << 20];
        new Random(1).nextBytes(data);
        try (Link link = link(way)) {
            var echo = new FutureTask<>(() -> {
                try (Socket socket = link.backend()) {
                    byte[] request = socket.getInputStream().readAllBytes();
                    socket.getOutputStream().write(request);
                    return request.length;
                }
            });
            Thread.startVirtualThread(echo);
            link.client().getOutputStream().write(data);
            link.client().shutdownOutput();
            assertThat(link.client().getInputStream().readAllBytes()).isEqualTo(data);
            assertThat(echo.get()).isEqualTo(data.length);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"-L", "-R"})
    void aResetPassesThroughEitherWay(String way) throws IOException {
        try (Link first = link(way);
                Link second = link(way)) {
            first.assertWorks();
            second.assertWorks();
            reset(first.client());
            assertReset(first.backend());
            reset(second.backend());
            assertReset(second.client());
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"-L", "-R"})
    void aPortWithNoAddressIsOnIpv6LoopbackToo(String way) throws IOException {
        try (var probe = SocketsTest.onIpv6Loopback();
                var link = new Link(new Socket(probe.getInetAddress(), ports.get(way)), backend.accept())) {
            link.assertWorks();
        }
    }

    /** The kernel tells only one of the relay's two threads of a reset, and the other sees an end. */
    @Test
    void aResetDuringAnUploadNeverReadsAsAnEnd() throws Exception {
        int rounds = Boolean.getBoolean("slic.long") ? 2000 : 30;
        for (int round = 0; round < rounds; round++) {
            try (Link link = link("-L")) {
                Flood flood = new Flood(link.client());
                link.backend().getInputStream().skipNBytes(100_000);
                reset(link.backend());
                // Our own two threads share one report too, and a write after a clean end says "Broken pipe".
                String read;
                try {
                    read = "read " + link.client().getInputStream().read();
                } catch (SocketException e) {
                    read = e.getMessage();
                }
                assertThat(read + ", " + flood.failure()).contains("reset");
            }
        }
    }

    @Test
    void aWriterFailsOnceTheBackendHasClosed() throws Exception {
        try (Link link = link("-L")) {
            link.backend().getOutputStream().write("bye".getBytes(US_ASCII));
            link.backend().close();
            assertThat(link.client().getInputStream().readAllBytes()).asString().isEqualTo("bye");
            assertThat(new Flood(link.client()).failure()).containsAnyOf("reset", "Broken pipe");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"refused", "not allowed"})
    void aTargetThatCannotBeHadResetsTheClientAndIsLogged(String why) throws IOException {
        try (Socket socket = Backend.dial(ports.get(why))) {
            assertReset(socket);
        }
        client.awaitLog(": " + why);
    }

    @Test
    void aThousandConnectionsAreOpenAtOnce() throws IOException {
        var clients = new ArrayList<Socket>();
        var accepted = new ArrayList<Socket>();
        try {
            for (int i = 0; i < 1000; i++) {
                clients.add(Backend.dial(ports.get("-L")));
                new DataOutputStream(clients.get(i).getOutputStream()).writeInt(i);
            }
            while (accepted.size() < clients.size()) {
                accepted.add(backend.accept());
            }
            for (Socket socket : accepted) {
                socket.getOutputStream().write(socket.getInputStream().readNBytes(4));
            }
            for (int i = 0; i < clients.size(); i++) {
                assertThat(new DataInputStream(clients.get(i).getInputStream()).readInt())
                        .isEqualTo(i);
            }
        } finally {
            clients.addAll(accepted);
            for (Socket socket : clients) {
                socket.close();
            }
        }
    }

    @Test
    void aPortThatIsNotAllowedStopsTheClient() throws Exception {
        try (Program other = Program.start(
                keys, "tunnel 127.0.0.1:%d -R 127.0.0.2:0:%s %s", serverPort, backend.address(), CLIENT_TLS)) {
            Outcome outcome = other.finish();
            assertThat(outcome.err())
                    .contains("will not listen on 127.0.0.2:0: not allowed")
                    .hasLineCount(1);
            assertThat(outcome.status()).isEqualTo(1);
        }
    }

    @Test
    void aClientNeedsACertificateFromTheAuthority() {
        String address = "127.0.0.1:" + serverPort;
        String ca = keys.resolve("ca.pem").toString();
        String stranger = "../../slic-tcp/src/test/resources/openssl/ed25519-open.p12";
        for (Outcome outcome : new Outcome[] {
            Outcome.of("tunnel", address, "-L", "0:" + backend.address(), "--plaintext"),
            Outcome.of("perf", address, "--ca", ca),
            Outcome.of("tunnel", address, "-L", "0:" + backend.address(), "--ca", ca, "--cert", stranger)
        }) {
            assertThat(outcome.err()).contains("cannot connect to " + address).hasLineCount(1);
            assertThat(outcome.status()).isEqualTo(1);
        }
        server.awaitLog("refused a client: it sent no certificate");
        server.awaitLog("(CN=ed25519) is not signed by an authority in ca.pem");
    }

    @Test
    void aJavaSocketReachesTheBackendWithNoTunnelClient() throws Exception {
        try (SlicClient slic = javaClient()) {
            SocketFactory sockets = SlicSocketFactory.of(slic);
            try (var link = new Link(sockets.createSocket("127.0.0.1", backend.port()), backend.accept())) {
                link.assertWorks();
                link.client().getOutputStream().write('!');
                link.client().close();
                assertThat(link.backend().getInputStream()).hasContent("!");
            }
            assertThatThrownBy(() -> sockets.createSocket("localhost", backend.port()))
                    .hasMessageContaining("not allowed");
        }
    }

    private static SlicClient javaClient() throws Exception {
        var flags = new TlsFlags();
        flags.cert = keys.resolve("client.pem");
        flags.key = keys.resolve("client.key");
        flags.ca = keys.resolve("ca.pem");
        SocketAddress address = Addresses.parse("127.0.0.1:" + serverPort);
        return SlicClient.builder()
                .addAddress(address)
                .tls(flags.settings(address))
                .build();
    }

    static void assertReset(Socket socket) {
        assertThatThrownBy(() -> socket.getInputStream().read())
                .isInstanceOf(SocketException.class)
                .hasMessageContaining("reset");
    }

    private static Link link(String way) throws IOException {
        return backend.linkThrough(ports.get(way));
    }

    private static void reset(Socket socket) throws IOException {
        socket.setSoLinger(true, 0);
        socket.close();
    }

    /** Writes until that fails, or for 256 MiB. */
    private static final class Flood {
        private final FutureTask<String> task;

        Flood(Socket socket) {
            task = new FutureTask<>(() -> {
                try {
                    byte[] block = new byte[64 * 1024];
                    for (int i = 0; i < 4096; i++) {
                        socket.getOutputStream().write(block);
                    }
                    return "no failure";
                } catch (SocketException e) {
                    return e.getMessage();
                }
            });
            Thread.startVirtualThread(task);
        }

        String failure() throws Exception {
            return task.get();
        }
    }
}
