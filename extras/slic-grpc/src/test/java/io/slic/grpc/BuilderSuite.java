package io.slic.grpc;

import static io.grpc.testing.protobuf.SimpleServiceGrpc.newBlockingStub;
import static io.slic.grpc.Services.answering;
import static io.slic.grpc.TestService.request;
import static io.slic.grpc.TestService.response;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.grpc.BindableService;
import io.grpc.Channel;
import io.grpc.InsecureChannelCredentials;
import io.grpc.InsecureServerCredentials;
import io.grpc.ManagedChannel;
import io.grpc.ManagedChannelBuilder;
import io.grpc.Metadata;
import io.grpc.Server;
import io.grpc.ServerBuilder;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.testing.protobuf.SimpleRequest;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** Tests that run over our builders, and over gRPC's own to show that they expect the right things. */
@ParameterizedClass
@EnumSource(Builders.class)
abstract class BuilderSuite {
    static final SimpleRequest HI = request("hi");

    @RegisterExtension
    final Logs logs = new Logs();

    @Parameter
    Builders builders;

    private final List<Server> servers = new ArrayList<>();
    private final List<ManagedChannel> channels = new ArrayList<>();

    static BindableService saying(Supplier<String> text) {
        return answering(call -> {
            call.onNext(response(text.get()));
            call.onCompleted();
        });
    }

    static String ask(Channel channel) {
        return newBlockingStub(channel)
                .withDeadlineAfter(20, SECONDS)
                .unaryRpc(HI)
                .getResponseMessage();
    }

    /** A server's interceptor that only looks. */
    static ServerInterceptor looking(BiConsumer<ServerCall<?, ?>, Metadata> look) {
        return new ServerInterceptor() {
            @Override
            public <I, O> ServerCall.Listener<I> interceptCall(
                    ServerCall<I, O> call, Metadata headers, ServerCallHandler<I, O> next) {
                look.accept(call, headers);
                return next.startCall(call, headers);
            }
        };
    }

    static Metadata.Key<String> key(String name) {
        return Metadata.Key.of(name, Metadata.ASCII_STRING_MARSHALLER);
    }

    ServerBuilder<?> server(BindableService service) {
        return serverOn(0).addService(service);
    }

    ServerBuilder<?> serverOn(int port) {
        return builders.server(
                new InetSocketAddress(InetAddress.getLoopbackAddress(), port), InsecureServerCredentials.create());
    }

    Server start(ServerBuilder<?> builder) throws IOException {
        servers.add(builder.build());
        return servers.getLast().start();
    }

    ManagedChannelBuilder<?> channelTo(Server server) {
        return channelTo("127.0.0.1:" + server.getPort());
    }

    ManagedChannelBuilder<?> channelTo(String target) {
        return builders.channel(target, InsecureChannelCredentials.create());
    }

    ManagedChannel build(ManagedChannelBuilder<?> builder) {
        channels.add(builder.build());
        return channels.getLast();
    }

    ManagedChannel connect(ServerBuilder<?> builder) throws IOException {
        return build(channelTo(start(builder)));
    }

    @AfterEach
    void stop() throws InterruptedException {
        channels.forEach(ManagedChannel::shutdownNow);
        servers.forEach(Server::shutdownNow);
        for (ManagedChannel channel : channels) {
            assertThat(channel.awaitTermination(10, SECONDS)).isTrue();
        }
        for (Server server : servers) {
            assertThat(server.awaitTermination(10, SECONDS)).isTrue();
        }
    }
}
