package io.slic.grpc;

import static io.grpc.ConnectivityState.IDLE;
import static io.grpc.ConnectivityState.READY;
import static io.grpc.ConnectivityState.SHUTDOWN;
import static io.grpc.ConnectivityState.TRANSIENT_FAILURE;
import static io.grpc.testing.protobuf.SimpleServiceGrpc.newFutureStub;
import static io.grpc.testing.protobuf.SimpleServiceGrpc.newStub;
import static io.slic.grpc.Received.get;
import static io.slic.grpc.Services.answering;
import static io.slic.grpc.Suite.statusOf;
import static io.slic.grpc.TestService.response;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.grpc.Attributes;
import io.grpc.Channel;
import io.grpc.ChannelCredentials;
import io.grpc.EquivalentAddressGroup;
import io.grpc.ManagedChannel;
import io.grpc.NameResolver;
import io.grpc.NameResolverProvider;
import io.grpc.NameResolverRegistry;
import io.grpc.SecurityLevel;
import io.grpc.Server;
import io.grpc.ServerBuilder;
import io.grpc.ServerTransportFilter;
import io.grpc.Status.Code;
import io.grpc.StatusOr;
import io.grpc.TlsChannelCredentials;
import io.grpc.TlsServerCredentials;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.testing.protobuf.SimpleResponse;
import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Targets, states, and the beginnings and ends of connections. */
class ConnectivityTest extends BuilderSuite {
    private final AtomicInteger connections = new AtomicInteger();
    private final AtomicInteger ended = new AtomicInteger();
    private final Received<SimpleResponse> responses = new Received<>();
    private final CompletableFuture<ServerCallStreamObserver<SimpleResponse>> held = new CompletableFuture<>();

    @Test
    void theUsualFormsOfTargetReachTheServer() throws IOException {
        int port = start(server(new TestService())).getPort();
        for (String form : List.of("localhost:", "dns:///localhost:", "127.0.0.1:")) {
            ManagedChannel channel = build(channelTo(form + port));
            assertThat(ask(channel)).isEqualTo("hi");
            assertThat(channel.authority()).isEqualTo(form.replace("dns:///", "") + port);
        }
    }

    @Test
    void aChannelIsIdleUntilItIsAskedToConnect() throws Exception {
        ManagedChannel channel = connect(server(new TestService()));
        var changed = new CompletableFuture<Boolean>();
        channel.notifyWhenStateChanged(IDLE, () -> changed.complete(true));
        assertThat(channel.getState(true)).isEqualTo(IDLE);
        get(changed);
        await().until(() -> channel.getState(false) == READY);
        channel.enterIdle();
        await().until(() -> channel.getState(false) == IDLE);
        assertThat(ask(channel)).isEqualTo("hi");
        channel.shutdown();
        await().until(() -> channel.getState(false) == SHUTDOWN);
        assertThat(statusOf(() -> ask(channel)).getCode()).isEqualTo(Code.UNAVAILABLE);
    }

    @Test
    void aCallFailsFastUnlessItWaitsForReady() throws Exception {
        Server first = start(server(new TestService()));
        int port = first.getPort();
        ManagedChannel channel = build(channelTo(first));
        assertThat(ask(channel)).isEqualTo("hi");
        first.shutdown().awaitTermination();
        await().until(() -> channel.getState(false) == IDLE);
        assertThat(statusOf(() -> ask(channel)).getCode()).isEqualTo(Code.UNAVAILABLE);
        await().until(() -> channel.getState(false) == TRANSIENT_FAILURE);
        var patient = newFutureStub(channel).withWaitForReady().unaryRpc(HI);
        start(serverOn(port).addService(new TestService()));
        channel.resetConnectBackoff();
        assertThat(patient.get()).isEqualTo(response("hi"));
    }

    @Test
    void aResolversServersAreTakenInTurnOrTheFirstAlone() throws IOException {
        List<EquivalentAddressGroup> found = new ArrayList<>();
        for (String name : List.of("a", "b", "c")) {
            found.add(new EquivalentAddressGroup(
                    start(server(saying(() -> name))).getListenSockets().getFirst()));
        }
        NameResolverProvider provider = resolving(found);
        NameResolverRegistry.getDefaultRegistry().register(provider);
        try {
            ManagedChannel first = build(channelTo("listed:///all"));
            assertThat(Stream.generate(() -> ask(first)).limit(6)).containsOnly("a");
            ManagedChannel turns = build(channelTo("listed:///all").defaultLoadBalancingPolicy("round_robin"));
            await().until(() ->
                    Stream.generate(() -> ask(turns)).limit(3).distinct().count() == 3);
            assertThat(Stream.generate(() -> ask(turns)).limit(6))
                    .containsExactlyInAnyOrder("a", "a", "b", "b", "c", "c");
        } finally {
            NameResolverRegistry.getDefaultRegistry().deregister(provider);
        }
    }

    @Test
    void eitherSideLetsAnIdleConnectionGo() throws IOException {
        Server plain = start(counting(server(new TestService())));
        ManagedChannel sleepy = build(channelTo(plain).idleTimeout(1, SECONDS));
        ManagedChannel dropped = connect(counting(server(new TestService())).maxConnectionIdle(1, SECONDS));
        assertThat(ask(sleepy) + ask(dropped)).isEqualTo("hihi");
        await().until(() -> sleepy.getState(false) == IDLE && dropped.getState(false) == IDLE && ended.get() == 2);
        assertThat(ask(sleepy) + ask(dropped)).isEqualTo("hihi");
    }

    @Test
    void anOldConnectionIsReplacedWithNoCallFailing() throws IOException {
        ManagedChannel channel = connect(counting(server(new TestService())).maxConnectionAge(1, SECONDS));
        await().pollInterval(Duration.ofMillis(1)).until(() -> ask(channel).equals("hi") && connections.get() > 1);
    }

    @Test
    void aShutdownOfTheChannelFinishesEveryCallThatWasStarted() throws Exception {
        ManagedChannel channel = connect(server(new TestService()));
        var calls = Stream.generate(() -> newFutureStub(channel).unaryRpc(HI))
                .limit(500)
                .toList();
        assertThat(channel.shutdown().awaitTermination(20, SECONDS)).isTrue();
        for (var call : calls) {
            assertThat(call.get()).isEqualTo(response("hi"));
        }
    }

    @Test
    void aShutdownOfTheServerWaitsForItsCallsAndTakesNoMore() throws Exception {
        Server server = start(server(answering(held::complete)));
        ManagedChannel late = build(channelTo(server));
        newStub(build(channelTo(server))).unaryRpc(HI, responses);
        get(held);
        assertThat(server.shutdown().isShutdown()).isTrue();
        assertThat(statusOf(() -> ask(late)).getCode()).isEqualTo(Code.UNAVAILABLE);
        assertThat(server.isTerminated()).isFalse();
        get(held).onNext(response("last"));
        get(held).onCompleted();
        assertThat(responses.code()).isEqualTo(Code.OK);
        assertThat(server.awaitTermination(20, SECONDS)).isTrue();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void shuttingDownNowEndsACallOnBothSides(boolean ofServer) throws Exception {
        Server server = start(server(answering(held::complete)));
        ManagedChannel channel = build(channelTo(server));
        newStub(channel).serverStreamingRpc(HI, responses);
        get(held);
        if (ofServer) {
            server.shutdownNow();
        } else {
            channel.shutdownNow();
        }
        assertThat(responses.code()).isIn(Code.UNAVAILABLE, Code.CANCELLED);
        await().until(get(held)::isCancelled);
    }

    @Test
    void tlsCredentialsProveBothSides() throws IOException {
        Path keys = Path.of(System.getProperty("slic.root"), "slic-tcp/src/test/resources/openssl");
        File root = keys.resolve("root.pem").toFile();
        File certificate = keys.resolve("rsa.pem").toFile();
        File key = keys.resolve("rsa.key").toFile();
        var seen = new AtomicReference<SecurityLevel>();
        Server server = start(builders.server(
                        Transport.ANY_PORT,
                        TlsServerCredentials.newBuilder()
                                .keyManager(certificate, key)
                                .trustManager(root)
                                .clientAuth(TlsServerCredentials.ClientAuth.REQUIRE)
                                .build())
                .addService(new TestService())
                .intercept(looking((call, headers) -> seen.set(call.getSecurityLevel()))));
        String target = "127.0.0.1:" + server.getPort();
        var trusting = TlsChannelCredentials.newBuilder().trustManager(root);
        Channel anonymous = build(builders.channel(target, trusting.build()).overrideAuthority("localhost"));
        ChannelCredentials known = trusting.keyManager(certificate, key).build();
        assertThat(ask(build(builders.channel(target, known).overrideAuthority("localhost"))))
                .isEqualTo("hi");
        assertThat(seen).hasValue(SecurityLevel.PRIVACY_AND_INTEGRITY);
        assertThat(statusOf(() -> ask(anonymous)).getCode()).isEqualTo(Code.UNAVAILABLE);
        Channel misnamed = build(builders.channel(target, known).overrideAuthority("other"));
        assertThat(statusOf(() -> ask(misnamed)).getCode()).isEqualTo(Code.UNAVAILABLE);
    }

    private ServerBuilder<?> counting(ServerBuilder<?> server) {
        return server.addTransportFilter(new ServerTransportFilter() {
            @Override
            public Attributes transportReady(Attributes attributes) {
                connections.incrementAndGet();
                return attributes;
            }

            @Override
            public void transportTerminated(Attributes attributes) {
                ended.incrementAndGet();
            }
        });
    }

    private static NameResolverProvider resolving(List<EquivalentAddressGroup> found) {
        return new NameResolverProvider() {
            @Override
            protected boolean isAvailable() {
                return true;
            }

            @Override
            protected int priority() {
                return 1;
            }

            @Override
            public String getDefaultScheme() {
                return "listed";
            }

            @Override
            public NameResolver newNameResolver(URI target, NameResolver.Args args) {
                return new NameResolver() {
                    @Override
                    public String getServiceAuthority() {
                        return "listed";
                    }

                    @Override
                    public void start(Listener2 listener) {
                        listener.onResult(ResolutionResult.newBuilder()
                                .setAddressesOrError(StatusOr.fromValue(found))
                                .build());
                    }

                    @Override
                    public void shutdown() {}
                };
            }
        };
    }
}
