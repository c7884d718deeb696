package io.slic.faults;

import static io.slic.tcp.Fixtures.ECHO;
import static io.slic.tcp.Fixtures.PATIENCE;
import static io.slic.tcp.Fixtures.call;
import static io.slic.tcp.Fixtures.waitUntil;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.SlicConnection;
import io.slic.SlicStream;
import io.slic.internal.support.Quietly;
import io.slic.tcp.SlicClient;
import io.slic.tcp.SlicServer;
import io.slic.tcp.SlicTcp;
import io.slic.tcp.SlicTls;
import io.slic.tcp.TestTls;
import io.slic.tcp.WebSocketAddress;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Function;
import okhttp3.tls.HeldCertificate;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(60)
class ResumptionTest {
    private static final Duration MINUTE = Duration.ofMinutes(1);

    private final Deque<Closeable> owned = new ArrayDeque<>();

    @AfterEach
    void closeAll() {
        owned.forEach(Quietly::close);
    }

    @ParameterizedTest
    @ValueSource(strings = {"tcp", "tls", "websocket"})
    void streamsArriveWholeThroughRandomCuts(String kind) throws Exception {
        long seed = new Random().nextLong();
        System.out.println("seed " + seed);
        var random = new Random(seed);
        var serving = SlicServer.builder().resumeWithin(MINUTE);
        var dialling = SlicClient.builder().resumeWithin(MINUTE);
        if (!kind.equals("tcp")) {
            serving.tls(SlicTls.of(TestTls.server()).withClientCertificateRequired());
            dialling.tls(SlicTls.of(TestTls.client()));
        }
        if (kind.equals("websocket")) {
            serving.bind(WebSocketAddress.of(URI.create("ws://127.0.0.1:0/")));
        }
        SlicServer server = own(serving.start(ECHO));
        SocketAddress bound = server.address() instanceof WebSocketAddress address
                ? new InetSocketAddress(
                        InetAddress.getLoopbackAddress(),
                        address.socketAddress().getPort())
                : server.address();
        var relay = (InetSocketAddress) own(new CuttingRelay(bound, random)).address();
        SlicClient client = own(dialling.addAddress(
                        kind.equals("websocket")
                                ? WebSocketAddress.of(URI.create("ws://127.0.0.1:" + relay.getPort()))
                                : relay)
                .build());
        SlicConnection connection = client.connection(PATIENCE);
        byte[] request = new byte[6 << 20];
        new Random(seed).nextBytes(request);

        try (var callers = Executors.newVirtualThreadPerTaskExecutor()) {
            Callable<byte[]> echo = () -> client.call(request, MINUTE, request.length);
            for (Future<byte[]> reply : callers.invokeAll(List.of(echo, echo, echo))) {
                assertThat(Arrays.mismatch(reply.get(), request)).isEqualTo(-1);
            }
        }

        assertThat(client.connection()).isSameAs(connection);
        assertThat(connection.statistics().suspensions()).isGreaterThan(3);
    }

    @Test
    void aSilentPathIsLeftForANewOne() throws IOException {
        Network network = own(new Network(server(MINUTE).address()));
        SlicStream stream = openEcho(client(network, MINUTE));

        network.silence();

        assertEchoes(stream);
        assertThat(stream.connection().statistics().suspensions()).isPositive();
    }

    @Test
    void theShorterTimeRunsOutOnBothSides() throws IOException {
        SlicServer server = server(Duration.ofMillis(200));
        Network network = own(new Network(server.address()));
        SlicStream stream = openEcho(client(network, MINUTE));

        network.cut();

        assertThatIOException().isThrownBy(stream.input()::read).withMessageContaining("200 ms ran out");
        waitUntil(() -> server.connections().isEmpty());
    }

    @Test
    void aServerThatDoesNotKnowTheConnectionEndsIt() throws IOException {
        Network network = own(new Network(server(MINUTE).address()));
        SlicClient client = client(network, MINUTE);
        SlicStream stream = openEcho(client);

        network.cut();
        network.mend(server(MINUTE).address());

        assertThatIOException().isThrownBy(stream.input()::read).withMessageContaining("no longer knows");
        assertThat(call(client, "anew")).isEqualTo("anew");
    }

    @Test
    void bothSidesMustAskForIt() throws IOException {
        Network refusing = own(new Network(server(Duration.ZERO).address()));
        Network offering = own(new Network(server(MINUTE).address()));

        assertThat(client(refusing, MINUTE).connection().statistics().isResumable())
                .isFalse();
        assertThat(client(offering, Duration.ZERO).connection().statistics().isResumable())
                .isFalse();
        assertThat(client(offering, MINUTE).connection().statistics().isResumable())
                .isTrue();
    }

    @ParameterizedTest
    @CsvSource({"alice, true", "mallory, false"})
    void onlyTheSameNameMayTakeOver(String name, boolean resumes, @TempDir Path folder) throws Exception {
        var authority = new HeldCertificate.Builder().certificateAuthority(0).build();
        Path trusted = Files.writeString(folder.resolve("ca"), authority.certificatePem());
        Function<String, String> issue = subject -> {
            var held = new HeldCertificate.Builder()
                    .commonName(subject)
                    .addSubjectAlternativeName("127.0.0.1")
                    .signedBy(authority)
                    .build();
            return held.certificatePem() + held.privateKeyPkcs8Pem();
        };
        Path servers = Files.writeString(folder.resolve("server"), issue.apply("server"));
        Path clients = Files.writeString(folder.resolve("client"), issue.apply("alice"));
        SlicServer server = own(SlicServer.builder()
                .resumeWithin(MINUTE)
                .tls(SlicTls.builder().certificate(servers).authorities(trusted).build())
                .start(ECHO));
        Network network = own(new Network(server.address()));
        SlicStream stream = openEcho(own(SlicClient.builder()
                .addAddress(network.address())
                .resumeWithin(MINUTE)
                .tls(SlicTls.builder().certificate(clients).authorities(trusted).build())
                .build()));

        // A dial takes its certificate when it begins, which is as soon as the socket is cut.
        Files.writeString(clients, issue.apply(name));
        network.cut();
        network.mend(server.address());

        if (resumes) {
            assertEchoes(stream);
        } else {
            assertThatIOException().isThrownBy(stream.input()::read).withMessageContaining("no longer knows");
            assertThat(server.connections()).singleElement().matches(SlicConnection::isOpen);
        }
    }

    @Test
    void aSuspendedConnectionGivesWayToANewcomer() throws IOException {
        SlicServer server =
                own(SlicServer.builder().resumeWithin(MINUTE).maxConnections(1).start(ECHO));
        Network network = own(new Network(server.address()));
        SlicStream stream = openEcho(client(network, MINUTE));
        network.cut();
        waitUntil(() -> server.connections().getFirst().statistics().isSuspended());

        assertThat(call(own(SlicTcp.connect(server.address())), "mine")).isEqualTo("mine");

        network.mend(server.address());
        assertThatIOException().isThrownBy(stream.input()::read).withMessageContaining("no longer knows");
    }

    @Test
    void aShutdownDoesNotWaitForASuspendedConnection() throws IOException {
        SlicServer server = server(Duration.ofHours(1));
        Network network = own(new Network(server.address()));
        openEcho(client(network, Duration.ofHours(1)));
        network.cut();
        SlicConnection waiting = server.connections().getFirst();
        waitUntil(() -> waiting.statistics().isSuspended());

        server.shutdown(Duration.ofHours(1));

        assertThat(waiting.whenEnded().join()).hasMessageContaining("shutting down");
    }

    @Test
    void newCallsGoToAnotherServerWhileOldStreamsWait() throws IOException {
        SlicServer first = server(MINUTE);
        SlicServer second = server(MINUTE);
        Network network = own(new Network(first.address()));
        Network spare = own(new Network(second.address()));
        spare.cut();
        SlicClient client = own(SlicClient.builder()
                .addAddress(network.address())
                .addAddress(spare.address())
                .resumeWithin(MINUTE)
                .build());
        SlicStream stream = openEcho(client);
        spare.mend(second.address());

        network.cut();
        waitUntil(() -> !stream.connection().isOpen());

        assertThat(call(client, "elsewhere")).isEqualTo("elsewhere");
        network.mend(first.address());
        assertEchoes(stream);
    }

    @Test
    void timeoutsRunOnWhileItIsSuspended() throws IOException {
        SlicServer server = server(MINUTE);
        Network network = own(new Network(server.address()));
        SlicStream stream = openEcho(client(network, MINUTE));
        network.cut();
        stream.input().setTimeout(Duration.ofMillis(50));

        assertThatThrownBy(stream.input()::read).isInstanceOf(SocketTimeoutException.class);

        stream.input().clearTimeout();
        network.mend(server.address());
        assertEchoes(stream);
    }

    private SlicServer server(Duration time) throws IOException {
        return own(SlicServer.builder().resumeWithin(time).start(ECHO));
    }

    private SlicClient client(Network network, Duration time) throws IOException {
        return own(SlicClient.builder()
                .addAddress(network.address())
                .resumeWithin(time)
                .build());
    }

    private SlicStream openEcho(SlicClient client) throws IOException {
        SlicStream stream = client.openStream(PATIENCE);
        owned.push(stream.connection()::abort);
        assertEchoes(stream);
        return stream;
    }

    private static void assertEchoes(SlicStream stream) throws IOException {
        stream.output().write(7);
        assertThat(stream.input().read()).isEqualTo(7);
    }

    private <T extends Closeable> T own(T resource) {
        owned.push(resource);
        return resource;
    }
}
