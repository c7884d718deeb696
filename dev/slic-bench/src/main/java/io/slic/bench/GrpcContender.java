package io.slic.bench;

import com.google.common.util.concurrent.MoreExecutors;
import io.grpc.CallOptions;
import io.grpc.ConnectivityState;
import io.grpc.ManagedChannel;
import io.grpc.ServerServiceDefinition;
import io.grpc.StatusException;
import io.grpc.netty.shaded.io.grpc.netty.GrpcSslContexts;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.netty.shaded.io.netty.channel.ChannelOption;
import io.grpc.netty.shaded.io.netty.channel.EventLoopGroup;
import io.grpc.netty.shaded.io.netty.channel.epoll.EpollEventLoopGroup;
import io.grpc.netty.shaded.io.netty.channel.epoll.EpollServerSocketChannel;
import io.grpc.netty.shaded.io.netty.channel.epoll.EpollSocketChannel;
import io.grpc.netty.shaded.io.netty.handler.ssl.OpenSsl;
import io.grpc.netty.shaded.io.netty.handler.ssl.SslContext;
import io.grpc.netty.shaded.io.netty.handler.ssl.SslContextBuilder;
import io.grpc.netty.shaded.io.netty.handler.ssl.SslProvider;
import io.grpc.stub.BlockingClientCall;
import io.grpc.stub.ClientCalls;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;

/**
 * grpc-netty-shaded as its users run it: one channel, default windows and limits, and its own BoringSSL. Epoll and
 * BoringSSL are asked for by name, so that a run fails where gRPC would fall back to something slower.
 */
final class GrpcContender implements Contender {
    private final Setup setup;
    private final Executor executor;
    private final EventLoopGroup serverLoop = newLoop();
    private final EventLoopGroup clientLoop = newLoop();

    /** Handlers and listeners run on virtual threads, or else on the event loop. */
    GrpcContender(Setup setup, boolean virtual) {
        this.setup = setup;
        // gRPC knows this direct executor, and treats it as it does a call of directExecutor().
        executor = virtual ? Executors.newVirtualThreadPerTaskExecutor() : MoreExecutors.directExecutor();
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
                .executor(executor)
                .addService(service);
        if (setup.tls()) {
            builder.sslContext(tls(false));
        }
        if (setup.shaped()) {
            builder.withChildOption(ChannelOption.SO_SNDBUF, ShapedLink.SOCKET_BUFFER);
        }
        return (InetSocketAddress) builder.build().start().getListenSockets().getFirst();
    }

    ManagedChannel channelTo(InetSocketAddress server) throws IOException, InterruptedException {
        NettyChannelBuilder builder = NettyChannelBuilder.forAddress(server)
                .channelType(EpollSocketChannel.class)
                .eventLoopGroup(clientLoop)
                .executor(executor);
        if (setup.tls()) {
            builder.sslContext(tls(true));
        } else {
            builder.usePlaintext();
        }
        if (setup.shaped()) {
            builder.withOption(ChannelOption.SO_SNDBUF, ShapedLink.SOCKET_BUFFER);
        }
        return connected(builder.build());
    }

    static ManagedChannel connected(ManagedChannel channel) throws InterruptedException {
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
    public Client connect(InetSocketAddress server) throws IOException, InterruptedException {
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

    private static SslContext tls(boolean client) throws IOException {
        OpenSsl.ensureAvailability();
        Tasks.check(OpenSsl.versionString().equals("BoringSSL"), "gRPC's TLS is " + OpenSsl.versionString());
        try {
            SslContextBuilder builder = client
                    ? SslContextBuilder.forClient().trustManager(Tls.trust())
                    : SslContextBuilder.forServer(Tls.keys());
            return GrpcSslContexts.configure(builder, SslProvider.OPENSSL).build();
        } catch (GeneralSecurityException e) {
            throw new IOException("cannot set up TLS", e);
        }
    }
}
