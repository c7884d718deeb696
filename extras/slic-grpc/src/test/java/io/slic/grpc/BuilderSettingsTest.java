package io.slic.grpc;

import static io.grpc.testing.protobuf.SimpleServiceGrpc.newBlockingStub;
import static io.grpc.testing.protobuf.SimpleServiceGrpc.newStub;
import static io.slic.grpc.Received.get;
import static io.slic.grpc.Suite.statusOf;
import static io.slic.grpc.TestService.askFor;
import static io.slic.grpc.TestService.ofSize;
import static io.slic.grpc.TestService.response;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.grpc.Attributes;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientStreamTracer;
import io.grpc.ClientTransportFilter;
import io.grpc.Grpc;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.Server;
import io.grpc.ServerCall;
import io.grpc.ServerCallExecutorSupplier;
import io.grpc.ServerStreamTracer;
import io.grpc.ServerTransportFilter;
import io.grpc.Status;
import io.grpc.Status.Code;
import io.grpc.health.v1.HealthCheckRequest;
import io.grpc.health.v1.HealthCheckResponse.ServingStatus;
import io.grpc.health.v1.HealthGrpc;
import io.grpc.protobuf.services.HealthStatusManager;
import io.grpc.protobuf.services.ProtoReflectionServiceV1;
import io.grpc.reflection.v1.ServerReflectionGrpc;
import io.grpc.reflection.v1.ServerReflectionRequest;
import io.grpc.reflection.v1.ServiceResponse;
import io.grpc.stub.ClientCalls;
import io.grpc.testing.protobuf.SimpleServiceGrpc;
import io.grpc.util.MutableHandlerRegistry;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

/** What the builders' settings do to a call. */
class BuilderSettingsTest extends BuilderSuite {
    private final List<String> events = new CopyOnWriteArrayList<>();

    @Test
    void callbacksRunOnTheExecutors() throws Exception {
        Executor ofCall = named("call");
        Server server =
                start(server(saying(() -> Thread.currentThread().getName())).executor(named("server")));
        assertThat(ask(build(channelTo(server)))).isEqualTo("server");
        assertThat(ask(connect(server(saying(() -> Thread.currentThread().getName()))
                        .callExecutor(new ServerCallExecutorSupplier() {
                            @Override
                            public <I, O> Executor getExecutor(ServerCall<I, O> call, Metadata headers) {
                                return ofCall;
                            }
                        }))))
                .isEqualTo("call");
        var heardOn = new CompletableFuture<String>();
        newStub(build(channelTo(server).executor(named("client"))))
                .unaryRpc(
                        HI,
                        Received.observer(
                                reply -> heardOn.complete(Thread.currentThread().getName()), () -> {}));
        assertThat(get(heardOn)).isEqualTo("client");
    }

    @Test
    void interceptorsRunLastFirstAndSeeTheCallsParts() throws IOException {
        Attributes.Key<String> zone = Attributes.Key.create("zone");
        Server server = start(server(new TestService())
                .addTransportFilter(new ServerTransportFilter() {
                    @Override
                    public Attributes transportReady(Attributes attributes) {
                        return attributes.toBuilder().set(zone, "west").build();
                    }
                })
                .intercept(looking((call, headers) -> events.add(
                        call.getAuthority() + " " + call.getAttributes().get(zone))))
                .intercept(looking((call, headers) ->
                        events.add(headers.get(key("user-agent")).split(" ", -1)[0]))));
        ManagedChannel channel = build(channelTo(server)
                .userAgent("orders/7")
                .overrideAuthority("shop")
                .addTransportFilter(new ClientTransportFilter() {
                    @Override
                    public Attributes transportReady(Attributes attributes) {
                        events.add("connected");
                        return attributes;
                    }
                }));
        var call = channel.newCall(SimpleServiceGrpc.getUnaryRpcMethod(), CallOptions.DEFAULT);
        assertThat(ClientCalls.blockingUnaryCall(call, HI)).isEqualTo(response("hi"));
        assertThat(events).containsExactly("connected", "orders/7", "shop west");
        assertThat(call.getAttributes().get(Grpc.TRANSPORT_ATTR_REMOTE_ADDR))
                .isEqualTo(server.getListenSockets().getFirst());
    }

    @Test
    void aStatusThatAnInterceptorThrowsKeepsItsCode() throws IOException {
        Channel channel = connect(server(new TestService()).intercept(looking((call, headers) -> {
            throw new CompletionException(Status.UNAUTHENTICATED.asException());
        })));
        assertThat(statusOf(() -> ask(channel)).getCode()).isEqualTo(Code.UNAUTHENTICATED);
    }

    @Test
    void aFallbackRegistryServesWhatItHasNow() throws IOException {
        var registry = new MutableHandlerRegistry();
        Channel channel = connect(serverOn(0).fallbackHandlerRegistry(registry));
        assertThat(statusOf(() -> ask(channel)).getDescription()).startsWith("Method not found: ");
        registry.addService(new TestService());
        assertThat(ask(channel)).isEqualTo("hi");
    }

    @Test
    void tracersSeeEachMessageAsGzipPackedIt() throws IOException {
        var wireBytes = new AtomicLong();
        Server server = start(server(new TestService())
                .intercept(looking((call, headers) -> call.setCompression("gzip")))
                .addStreamTracerFactory(new ServerStreamTracer.Factory() {
                    @Override
                    public ServerStreamTracer newServerStreamTracer(String method, Metadata headers) {
                        return new ServerStreamTracer() {
                            @Override
                            public void inboundWireSize(long bytes) {
                                wireBytes.addAndGet(bytes);
                            }

                            @Override
                            public void outboundWireSize(long bytes) {
                                wireBytes.addAndGet(bytes);
                            }

                            @Override
                            public void streamClosed(Status status) {
                                events.add("server " + status.getCode());
                            }
                        };
                    }
                }));
        CallOptions options = CallOptions.DEFAULT
                .withCompression("gzip")
                .withStreamTracerFactory(new ClientStreamTracer.Factory() {
                    @Override
                    public ClientStreamTracer newClientStreamTracer(
                            ClientStreamTracer.StreamInfo stream, Metadata headers) {
                        return new ClientStreamTracer() {
                            @Override
                            public void streamClosed(Status status) {
                                events.add("client " + status.getCode());
                            }
                        };
                    }
                });
        var method = SimpleServiceGrpc.getUnaryRpcMethod();
        assertThat(ClientCalls.blockingUnaryCall(build(channelTo(server)), method, options, askFor(500_000, 500_000)))
                .isEqualTo(ofSize(500_000));
        await().until(() -> events.size() == 2);
        assertThat(events).containsExactlyInAnyOrder("server OK", "client OK");
        assertThat(wireBytes.get()).isBetween(100L, 5_000L);
    }

    @Test
    void sizeLimitsHoldAfterUnpacking() throws IOException {
        Server server = start(server(new TestService()).maxInboundMessageSize(10_000));
        var stub = newBlockingStub(build(channelTo(server).maxInboundMessageSize(20_000)));
        assertThat(stub.unaryRpc(askFor(9_000, 19_000))).isEqualTo(ofSize(19_000));
        assertThat(statusOf(() -> stub.unaryRpc(askFor(0, 20_000))).getCode()).isEqualTo(Code.RESOURCE_EXHAUSTED);
        assertThat(statusOf(() -> stub.withCompression("gzip").unaryRpc(askFor(1_000_000, 1)))
                        .getCode())
                .isEqualTo(builders == Builders.SLIC ? Code.RESOURCE_EXHAUSTED : Code.UNKNOWN);
    }

    @Test
    void healthAndReflectionAreServed() throws Exception {
        var health = new HealthStatusManager();
        Channel channel = connect(server(health.getHealthService()).addService(ProtoReflectionServiceV1.newInstance()));
        var watch = HealthGrpc.newBlockingStub(channel).watch(HealthCheckRequest.getDefaultInstance());
        assertThat(watch.next().getStatus()).isEqualTo(ServingStatus.SERVING);
        health.enterTerminalState();
        assertThat(watch.next().getStatus()).isEqualTo(ServingStatus.NOT_SERVING);
        var reflection = ServerReflectionGrpc.newBlockingV2Stub(channel).serverReflectionInfo();
        reflection.write(
                ServerReflectionRequest.newBuilder().setListServices("").build());
        assertThat(reflection.read().getListServicesResponse().getServiceList())
                .extracting(ServiceResponse::getName)
                .contains(HealthGrpc.SERVICE_NAME);
    }

    private static Executor named(String name) {
        return task -> Thread.ofVirtual().name(name).start(task);
    }
}
