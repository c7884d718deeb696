package io.slic.bench;

import io.grpc.CallOptions;
import io.grpc.ConnectivityState;
import io.grpc.ManagedChannel;
import io.grpc.ServerServiceDefinition;
import io.grpc.StatusException;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.netty.shaded.io.netty.channel.ChannelOption;
import io.grpc.netty.shaded.io.netty.channel.EventLoopGroup;
import io.grpc.netty.shaded.io.netty.channel.epoll.EpollEventLoopGroup;
import io.grpc.netty.shaded.io.netty.channel.epoll.EpollServerSocketChannel;
import io.grpc.netty.shaded.io.netty.channel.epoll.EpollSocketChannel;
import io.grpc.netty.shaded.io.netty.handler.ssl.ApplicationProtocolConfig;
import io.grpc.netty.shaded.io.netty.handler.ssl.ClientAuth;
import io.grpc.netty.shaded.io.netty.handler.ssl.IdentityCipherSuiteFilter;
import io.grpc.netty.shaded.io.netty.handler.ssl.JdkSslContext;
import io.grpc.netty.shaded.io.netty.handler.ssl.SslContext;
import io.grpc.stub.BlockingClientCall;
import io.grpc.stub.ClientCalls;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CountDownLatch;

/**
 * gRPC with blocking stubs on virtual threads: one channel, epoll with one event loop for each side, handlers on the
 * event loop, no retries, and a large first window that its own tuning may still change.
 */
final class GrpcContender implements Contender {
    private final Setup setup;
    private final int window;
    private final EventLoopGroup serverLoop = newLoop();
    private final EventLoopGroup clientLoop = newLoop();

    GrpcContender(Setup setup) {
        this.setup = setup;
        // On a slow link the default does better, since a large window only queues.
        window = setup.shaped() ? NettyChannelBuilder.DEFAULT_FLOW_CONTROL_WINDOW : 8 << 20;
    }

    @SuppressWarnings("deprecation") // works whichever Netty gRPC has shaded
    private static EventLoopGroup newLoop() {
        return new EpollEventLoopGroup(1);
    }

    @Override
    public InetSocketAddress listen() throws IOException {
        return listen(GrpcService.definition());
    }

    InetSocketAddress listen(ServerServiceDefinition service) throws IOException {
        NettyServerBuilder builder = NettyServerBuilder.forAddress(ANY_PORT)
                .channelType(EpollServerSocketChannel.class)
                .bossEventLoopGroup(serverLoop)
                .workerEventLoopGroup(serverLoop)
                .directExecutor()
                .initialFlowControlWindow(window)
                .addService(service);
        if (setup.tls()) {
            builder.sslContext(tls(false));
        }
        if (setup.shaped()) {
            builder.withChildOption(ChannelOption.SO_SNDBUF, ShapedLink.SOCKET_BUFFER);
        }
        return (InetSocketAddress) builder.build().start().getListenSockets().getFirst();
    }

    ManagedChannel channelTo(InetSocketAddress server) throws InterruptedException {
        NettyChannelBuilder builder = NettyChannelBuilder.forAddress(server)
                .channelType(EpollSocketChannel.class)
                .eventLoopGroup(clientLoop)
                .directExecutor()
                .disableRetry()
                .initialFlowControlWindow(window);
        if (setup.tls()) {
            builder.sslContext(tls(true));
        } else {
            builder.usePlaintext();
        }
        if (setup.shaped()) {
            builder.withOption(ChannelOption.SO_SNDBUF, ShapedLink.SOCKET_BUFFER);
        }
        ManagedChannel channel = builder.build();
        Held.keep(channel);
        for (ConnectivityState state; (state = channel.getState(true)) != ConnectivityState.READY; ) {
            Tasks.check(state != ConnectivityState.TRANSIENT_FAILURE, "gRPC could not connect");
            var changed = new CountDownLatch(1);
            channel.notifyWhenStateChanged(state, changed::countDown);
            changed.await();
        }
        return channel;
    }

    @Override
    public Client connect(InetSocketAddress server) throws InterruptedException {
        ManagedChannel channel = channelTo(server);
        return new Client() {
            @Override
            public void startCalls(Caller caller) {
                Tasks.start(() -> caller.run(request -> caller.holdsStreams()
                        ? hold(channel, request)
                        : ClientCalls.blockingUnaryCall(channel, GrpcService.CALL, CallOptions.DEFAULT, request)));
            }

            @Override
            public void startFlow(Flow flow) {
                Tasks.start(() -> transfer(channel, flow));
            }
        };
    }

    private BlockingClientCall<byte[], byte[]> open(ManagedChannel channel, byte[] request)
            throws InterruptedException, StatusException {
        CallOptions options = setup.shaped() ? CallOptions.DEFAULT : CallOptions.DEFAULT.withOnReadyThreshold(1 << 20);
        var call = ClientCalls.blockingBidiStreamingCall(channel, GrpcService.STREAM, options);
        Tasks.check(call.write(request), "the server ended a stream early");
        return call;
    }

    private byte[] hold(ManagedChannel channel, byte[] request) throws InterruptedException, StatusException {
        var call = open(channel, request);
        Held.keep(call);
        return call.read();
    }

    private void transfer(ManagedChannel channel, Flow flow) throws InterruptedException, StatusException {
        var call = open(channel, flow.request());
        if (flow.isUpload()) {
            while (flow.takeChunk()) {
                Tasks.check(call.write(Flow.CHUNK), "the server ended a stream early");
            }
            call.halfClose();
        } else {
            for (byte[] chunk; (chunk = call.read()) != null; ) {
                flow.arrived(ByteBuffer.wrap(chunk));
            }
            flow.end();
        }
    }

    private static SslContext tls(boolean client) {
        var alpn = new ApplicationProtocolConfig(
                ApplicationProtocolConfig.Protocol.ALPN,
                ApplicationProtocolConfig.SelectorFailureBehavior.NO_ADVERTISE,
                ApplicationProtocolConfig.SelectedListenerFailureBehavior.ACCEPT,
                "h2");
        return new JdkSslContext(
                Tls.context(),
                client,
                List.of(Tls.CIPHER),
                IdentityCipherSuiteFilter.INSTANCE,
                alpn,
                ClientAuth.NONE,
                new String[] {Tls.PROTOCOL},
                false);
    }
}
