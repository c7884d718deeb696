package io.slic.rpc;

import static io.slic.rpc.CallTest.failure;
import static io.slic.rpc.Fixtures.CALL;
import static io.slic.rpc.Fixtures.ECHO;
import static io.slic.rpc.Fixtures.LONG;
import static io.slic.rpc.Fixtures.eventually;
import static io.slic.rpc.Fixtures.inBackground;
import static io.slic.rpc.Fixtures.noise;
import static io.slic.rpc.Fixtures.text;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.tcp.NeverProcessedException;
import io.slic.tcp.OutcomeUnknownException;
import io.slic.tcp.SlicClient;
import io.slic.tcp.SlicServer;
import io.slic.tcp.SlicTls;
import io.slic.testkit.MemoryListener;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The reconnecting client and the managed server, on loopback. */
class ClientServerTest {
    @AutoClose
    private final Fixtures fixtures = new Fixtures();

    private final AtomicInteger runs = new AtomicInteger();

    @Test
    void tlsAgreesOnIcerpc() throws IOException {
        Path keys = Path.of(System.getProperty("slic.root"), "slic-tcp/src/test/resources/openssl");
        SlicTls identity = SlicTls.builder()
                .certificate(keys.resolve("rsa.pem"))
                .key(keys.resolve("rsa.key"))
                .build();
        SlicTls trust = SlicTls.builder().authorities(keys.resolve("root.pem")).build();
        RpcServer server = start(
                SlicServer.builder().tls(identity),
                request ->
                        text(request.connection().slic().applicationProtocol().orElseThrow()));
        RpcClient client = connect(SlicClient.builder().tls(trust.withServerName("localhost")), server);

        assertThat(client.call(CALL).payload().text()).isEqualTo("icerpc");
    }

    @Test
    void aServerCallsAClientThatOnlyConnected() throws IOException {
        RpcServer server = start(SlicServer.builder(), ECHO);
        var transport = SlicClient.builder().addAddress(server.address());
        fixtures.own(RpcClient.of(transport, request -> text("here"), RpcOptions.defaults()))
                .connection();

        eventually().until(() -> server.connections().size() == 1);

        assertThat(server.connections().getFirst().call(CALL).payload().text()).isEqualTo("here");
    }

    @Test
    void aClientReconnectsAfterTheServersInactivityTimeout() throws IOException {
        var impatient = RpcOptions.defaults().withInactivityTimeout(Duration.ofMillis(200));
        RpcClient client =
                connect(SlicClient.builder(), fixtures.own(RpcServer.start(SlicServer.builder(), ECHO, impatient)));

        client.connection().slic().whenEnded().join();

        assertThat(client.call(CALL.withPayload(Payload.of("again"))).payload().text())
                .isEqualTo("again");
    }

    @Test
    void aRefusedClientAndAStoppedServerFailAtOnce() throws IOException {
        RpcServer server = start(
                SlicServer.builder().onConnection(connection -> {
                    throw new SecurityException("not you");
                }),
                ECHO);
        fixtures.quieten("io.slic");

        assertThatThrownBy(() -> connect(SlicClient.builder(), server).call(CALL.withTimeout(Duration.ofHours(1))))
                .isInstanceOf(NeverProcessedException.class)
                .hasMessageContaining("code 2");
        server.close();
        assertThatThrownBy(() -> connect(SlicClient.builder(), server).call(CALL))
                .isInstanceOf(NeverProcessedException.class)
                .hasMessageContaining("cannot connect");
    }

    @Test
    void aWaitForAConnectionCanBeCancelled() throws IOException {
        var signal = new CompletableFuture<Boolean>();
        RpcServer server = start(
                SlicServer.builder().onConnection(connection -> {
                    signal.complete(true);
                    connection.whenEnded().join();
                }),
                ECHO);

        assertThatThrownBy(() -> connect(SlicClient.builder(), server).call(CALL.withCancellation(signal)))
                .hasMessage("the call was never processed: the call was cancelled");
    }

    @Test
    void aCallThatMayHaveRunIsNotRepeatedEvenIfItIsIdempotent() throws IOException {
        RpcServer server = start(SlicServer.builder(), request -> {
            runs.incrementAndGet();
            request.connection().slic().abort();
            return Response.empty();
        });

        assertThatThrownBy(() -> connect(SlicClient.builder(), server).call(CALL.asIdempotent()))
                .isInstanceOf(OutcomeUnknownException.class);
        assertThat(runs).hasValue(1);
    }

    @Test
    void unavailableMovesEvenAStreamedCallToTheNextServerIfThereIsOne() throws IOException {
        RpcServer unavailable = start(SlicServer.builder(), request -> {
            runs.incrementAndGet();
            throw new StatusException(Status.UNAVAILABLE, "not here");
        });
        RpcClient client = connect(SlicClient.builder(), unavailable, start(SlicServer.builder(), ECHO));
        eventually().until(() -> isAt(client, unavailable));
        byte[] bytes = noise(1_000_000);

        Response response = client.call(CALL.withPayload(Payload.of(new ByteArrayInputStream(bytes))));

        assertThat(Arrays.mismatch(response.payload().bytes(), bytes)).isEqualTo(-1);
        assertThat(runs).hasValue(1);
        assertThat(failure(connect(SlicClient.builder(), unavailable), CALL).status())
                .isEqualTo(Status.UNAVAILABLE);
        assertThat(runs).hasValue(2);
    }

    @Test
    void callsRunInMemoryWithNoPort() throws IOException {
        Handler hello = request -> Response.of(Payload.of("hello"));
        var port = MemoryListener.create();
        try (var server = RpcServer.start(SlicServer.builder().acceptFrom(port), hello);
                var client = RpcClient.of(SlicClient.builder().addConnector(port))) {
            assertThat(client.call(CALL).payload().text()).isEqualTo("hello");
        }
    }

    @Test
    void aStreamedCallWhoseStartIsGoneIsNotRepeated() throws IOException {
        Handler greedy = request -> {
            runs.incrementAndGet();
            request.payload().stream().transferTo(OutputStream.nullOutputStream());
            throw new StatusException(Status.UNAVAILABLE, "too late");
        };
        RpcClient client =
                connect(SlicClient.builder(), start(SlicServer.builder(), greedy), start(SlicServer.builder(), greedy));

        assertThat(failure(client, CALL.withPayload(Payload.of(new ByteArrayInputStream(new byte[6_000_000])))))
                .hasMessageContaining("too late");
        assertThat(runs).hasValue(1);
    }

    /** Every kind of request is in flight while connections age out and each server restarts. */
    @ParameterizedTest
    @CsvSource({"false, 1", "true, 1", "false, 3", "true, 3"})
    void aRollingRestartFailsNoCallAndRepeatsNone(boolean spread, int connections) throws Exception {
        Map<Integer, Integer> served = new ConcurrentHashMap<>();
        Handler recorder = request -> {
            byte[] bytes = request.payload().bytes();
            served.merge(ByteBuffer.wrap(bytes).getInt(), 1, Integer::sum);
            return text("" + Arrays.hashCode(bytes));
        };
        var transport = SlicServer.builder()
                .options(Fixtures.PLAIN.toBuilder().extensions(spread).build())
                .maxConnectionAge(Duration.ofMillis(300), LONG);
        RpcServer[] servers = {start(transport, recorder), start(transport, recorder), start(transport, recorder)};
        RpcClient client = connect(SlicClient.builder().spreadCalls(spread).connectionsPerServer(connections), servers);
        var stop = new AtomicBoolean();
        var failed = new CountDownLatch(1);
        List<CompletableFuture<?>> callers = new ArrayList<>();
        for (int i = 0; i < 12; i++) {
            callers.add(
                    inBackground(() -> callUntil(stop, client)).whenComplete((done, failure) -> failed.countDown()));
        }

        for (int i = 0; i < 2 * servers.length; i++) {
            int goal = runs.get() + 300;
            eventually().until(() -> runs.get() >= goal || failed.getCount() == 0);
            SocketAddress address = servers[i % 3].address();
            assertThat(servers[i % 3].shutdown(LONG)).isTrue();
            servers[i % 3] = start(transport.bind(address), recorder);
        }
        stop.set(true);
        callers.forEach(CompletableFuture::join);
        client.shutdown(LONG);

        eventually().until(() -> served.size() == runs.get());
        assertThat(served.values()).containsOnly(1);
    }

    private boolean callUntil(AtomicBoolean stop, Caller client) throws IOException {
        while (!stop.get()) {
            int id = runs.incrementAndGet();
            byte[] bytes =
                    ByteBuffer.allocate(id % 7 == 0 ? 100_000 : 4).putInt(id).array();
            Request request =
                    CALL.withPayload(id % 2 == 0 ? Payload.of(bytes) : Payload.of(new ByteArrayInputStream(bytes)));
            assertThat(client.call(id % 3 == 0 ? request.asOneWay() : request)
                            .payload()
                            .text())
                    .isEqualTo(id % 3 == 0 ? "" : "" + Arrays.hashCode(bytes));
        }
        return true;
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void unavailableSendsACallToAnotherServerAndNotToAnotherConnection(boolean spread) throws IOException {
        var unavailableAt = new AtomicReference<SocketAddress>();
        Set<RpcConnection> used = ConcurrentHashMap.newKeySet();
        Handler handler = request -> {
            used.add(request.connection());
            if (request.operation().equals("picky")) {
                SocketAddress here = request.connection().slic().localAddress().orElseThrow();
                if (unavailableAt.compareAndSet(null, here) || here.equals(unavailableAt.get())) {
                    runs.incrementAndGet();
                    throw new StatusException(Status.UNAVAILABLE, "not here");
                }
            }
            return text("served");
        };
        RpcClient client = connect(
                SlicClient.builder().connectionsPerServer(4).spreadCalls(spread),
                start(SlicServer.builder(), handler),
                start(SlicServer.builder(), handler));
        eventually().until(() -> client.call(CALL).payload().bytes().length > 0 && used.size() == (spread ? 8 : 4));

        for (int calls = 1; calls <= (spread ? 16 : 1); calls++) {
            unavailableAt.set(null);
            assertThat(client.call(Request.of("/test", "picky")).payload().text())
                    .isEqualTo("served");
            assertThat(runs).hasValue(calls);
        }
    }

    @Test
    void callsInFlightShareSeveralConnectionsEvenly() throws IOException {
        var release = new CountDownLatch(1);
        Map<RpcConnection, Integer> held = new ConcurrentHashMap<>();
        RpcServer server = start(SlicServer.builder(), request -> {
            held.merge(request.connection(), 1, Integer::sum);
            runs.incrementAndGet();
            release.await();
            return text("served");
        });
        RpcClient client = connect(SlicClient.builder().connectionsPerServer(3), server);
        Set<RpcConnection> offered = new HashSet<>();
        eventually().until(() -> offered.add(client.connection()) && offered.size() == 3);

        List<CompletableFuture<String>> replies = new ArrayList<>();
        for (int i = 0; i < 12; i++) {
            replies.add(inBackground(() -> client.call(CALL).payload().text()));
            eventually().until(() -> runs.get() == replies.size());
        }
        release.countDown();

        assertThat(replies).map(CompletableFuture::join).containsOnly("served");
        assertThat(held.values()).containsExactly(4, 4, 4);
        assertThat(client.shutdown(LONG)).isTrue();
        eventually().until(() -> server.connections().isEmpty());
    }

    /** On a slow machine the second address can win the race to connect. */
    private static boolean isAt(RpcClient client, RpcServer server) throws IOException {
        RpcConnection connection = client.connection();
        boolean there = connection.slic().remoteAddress().orElseThrow().equals(server.address());
        if (!there) {
            connection.close();
        }
        return there;
    }

    private RpcServer start(SlicServer.Builder transport, Handler handler) throws IOException {
        return fixtures.own(RpcServer.start(transport, handler));
    }

    private RpcClient connect(SlicClient.Builder transport, RpcServer... servers) {
        Arrays.stream(servers).map(RpcServer::address).forEach(transport::addAddress);
        return fixtures.own(RpcClient.of(transport));
    }
}
