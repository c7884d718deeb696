package io.slic.grpc;

import static io.grpc.testing.protobuf.SimpleServiceGrpc.newBlockingStub;
import static io.grpc.testing.protobuf.SimpleServiceGrpc.newFutureStub;
import static io.grpc.testing.protobuf.SimpleServiceGrpc.newStub;
import static io.slic.grpc.Received.get;
import static io.slic.grpc.Services.answering;
import static io.slic.grpc.Suite.statusOf;
import static io.slic.grpc.TestService.ofSize;
import static io.slic.grpc.TestService.request;
import static io.slic.grpc.TestService.response;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.Server;
import io.grpc.Status;
import io.grpc.Status.Code;
import io.grpc.testing.protobuf.SimpleRequest;
import io.grpc.testing.protobuf.SimpleServiceGrpc;
import io.slic.SlicOptions;
import io.slic.rpc.RpcClient;
import io.slic.rpc.RpcConnection;
import io.slic.rpc.RpcServer;
import io.slic.tcp.SlicServer;
import io.slic.tcp.SlicTcp;
import io.slic.testkit.FaultyConnection;
import io.slic.testkit.MemoryListener;
import io.slic.testkit.rpc.RpcPair;
import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** What holds on Slic alone. */
class OnSlicTest {
    private static final SimpleRequest HI = request("hi");

    @RegisterExtension
    final Logs logs = new Logs();

    @Test
    void aSettingThatCannotBeHonouredThrows() {
        var channel = SlicChannelBuilder.forTarget("localhost:1");
        assertThatThrownBy(() -> channel.maxHedgedAttempts(2)).isInstanceOf(UnsupportedOperationException.class);
        assertThatThrownBy(() -> channel.defaultLoadBalancingPolicy("grpclb")).hasMessageContaining("not grpclb");
        assertThatThrownBy(() -> channel.defaultServiceConfig(Map.of("healthCheckConfig", Map.of())))
                .hasMessageContaining("does not support healthCheckConfig");
        assertThatThrownBy(() -> channel.defaultServiceConfig(
                        Map.of("methodConfig", List.of(Map.of("hedgingPolicy", Map.of())))))
                .hasMessageContaining("does not support hedgingPolicy");
        assertThatThrownBy(() -> SlicChannelBuilder.forTarget("nowhere:///x").build())
                .hasMessageContaining("no name resolver");
    }

    @Test
    void aUnixSocketIsATarget(@TempDir Path directory) throws Exception {
        Path socket = directory.resolve("s");
        Server server = SlicServerBuilder.forAddress(UnixDomainSocketAddress.of(socket))
                .addService(new TestService())
                .build()
                .start();
        for (String target : List.of("unix:" + socket, "unix://" + socket)) {
            ManagedChannel channel =
                    SlicChannelBuilder.forTarget(target).usePlaintext().build();
            assertThat(BuilderSuite.ask(channel)).isEqualTo("hi");
            assertThat(channel.shutdown().awaitTermination(20, SECONDS)).isTrue();
        }
        server.shutdown().awaitTermination();
    }

    @Test
    void keepAliveFindsASilentServer() throws Exception {
        var links = new CompletableFuture<FaultyConnection>();
        var port = MemoryListener.create();
        Server server = SlicServerBuilder.forListener(port)
                .addService(answering(call -> call.onNext(response("first"))))
                .build()
                .start();
        ManagedChannel channel = SlicChannelBuilder.forConnector(() -> {
                    links.complete(FaultyConnection.of(port.connect()));
                    return links.join();
                })
                .keepAliveTime(200, MILLISECONDS)
                .keepAliveTimeout(200, MILLISECONDS)
                .build();
        var stream = newBlockingStub(channel).serverStreamingRpc(HI);
        assertThat(stream.next()).isEqualTo(response("first"));
        get(links).stallReads();
        assertThat(statusOf(stream::hasNext).getCode()).isEqualTo(Code.UNAVAILABLE);
        channel.shutdownNow();
        server.shutdownNow().awaitTermination();
    }

    @Test
    void idleWatchesHoldNoHandlerAndACallThatFindsNoSlotSaysSo() throws Exception {
        var open = new CountDownLatch(50);
        var transport = SlicServer.builder()
                .maxHandlers(1)
                .options(SlicOptions.builder().maxBidirectionalStreams(50).build());
        RpcServer server = RpcServer.start(transport, GrpcHandler.of(answering(call -> open.countDown())));
        RpcClient client = RpcClient.of(server.address());
        var stub = newBlockingStub(GrpcChannel.of(client));
        for (int i = 0; i < 50; i++) {
            var unused = stub.serverStreamingRpc(HI);
        }
        open.await();
        assertThat(statusOf(() -> stub.withDeadlineAfter(300, MILLISECONDS).unaryRpc(HI))
                        .getDescription())
                .contains("a stream slot, since the peer allows 50");
        client.shutdown(Duration.ZERO);
        server.shutdown(Duration.ZERO);
    }

    @Test
    void aShutdownOfAClientOrAConnectionFinishesTheCallsThatWereStarted() throws Exception {
        var few = SlicServer.builder()
                .options(SlicOptions.builder().maxBidirectionalStreams(4).build());
        try (var server = RpcServer.start(few, GrpcHandler.of(new TestService()))) {
            RpcClient client = RpcClient.of(server.address());
            RpcConnection connection = RpcConnection.open(SlicTcp.connect(server.address()));
            var calls = Stream.of(client, connection, client.with((request, next) -> next.handle(request)))
                    .map(caller -> newFutureStub(GrpcChannel.of(caller)))
                    .flatMap(stub -> Stream.generate(() -> stub.unaryRpc(HI)).limit(100))
                    .toList();
            assertThat(connection.shutdown(Duration.ofSeconds(20))).isTrue();
            assertThat(client.shutdown(Duration.ofSeconds(20))).isTrue();
            for (var call : calls) {
                assertThat(call.get()).isEqualTo(response("hi"));
            }
        }
    }

    @Test
    void aLargeAnswerThatNobodyReadsDoesNotHoldItsServiceUp() throws IOException {
        var answered = new CompletableFuture<Boolean>();
        try (var pair = RpcPair.inMemory(GrpcHandler.of(answering(call -> {
            call.onNext(ofSize(30_000_000));
            call.onCompleted();
            answered.complete(true);
        })))) {
            var options = CallOptions.DEFAULT.withMaxInboundMessageSize(Integer.MAX_VALUE);
            var call = GrpcChannel.of(pair.client()).newCall(SimpleServiceGrpc.getUnaryRpcMethod(), options);
            call.start(new ClientCall.Listener<>() {}, new Metadata());
            call.sendMessage(HI);
            call.halfClose();
            assertThat(get(answered)).isTrue();
        }
    }

    @Test
    void aThrownStatusKeepsItsCodeHoweverLongItsDescription() throws IOException {
        try (var pair = RpcPair.inMemory(GrpcHandler.of(answering(call -> {
            throw new CompletionException(
                    Status.NOT_FOUND.withDescription("é".repeat(100_000)).asException());
        })))) {
            Status status = statusOf(
                    () -> newBlockingStub(GrpcChannel.of(pair.client())).unaryRpc(HI));
            assertThat(status.getCode()).isEqualTo(Code.NOT_FOUND);
            assertThat(status.getDescription()).isEqualTo("é".repeat(32_765));
        }
    }

    @Test
    void closingAPairInterruptsAServiceThatStillRuns() throws IOException {
        var sleeping = new CompletableFuture<Boolean>();
        var interrupted = new CompletableFuture<Boolean>();
        try (var pair = RpcPair.inMemory(GrpcHandler.of(Services.listening(call -> Received.observer(
                message -> {
                    sleeping.complete(true);
                    interrupted.complete(catchThrowable(new CountDownLatch(1)::await) != null);
                },
                () -> {}))))) {
            newStub(GrpcChannel.of(pair.client()))
                    .bidiStreamingRpc(new Received<>())
                    .onNext(HI);
            get(sleeping);
        }
        assertThat(get(interrupted)).isTrue();
    }
}
