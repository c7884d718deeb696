package io.slic.bench;

import com.google.common.util.concurrent.Futures;
import io.grpc.Channel;
import io.grpc.ChannelCredentials;
import io.grpc.InsecureChannelCredentials;
import io.grpc.InsecureServerCredentials;
import io.grpc.Server;
import io.grpc.ServerCredentials;
import io.grpc.TlsChannelCredentials;
import io.grpc.TlsServerCredentials;
import io.grpc.stub.AbstractStub;
import io.grpc.testing.protobuf.SimpleServiceGrpc;
import io.grpc.testing.protobuf.SimpleServiceGrpc.SimpleServiceBlockingStub;
import io.grpc.testing.protobuf.SimpleServiceGrpc.SimpleServiceFutureStub;
import io.slic.grpc.GrpcChannel;
import io.slic.grpc.GrpcHandler;
import io.slic.grpc.SlicChannelBuilder;
import io.slic.grpc.SlicServerBuilder;
import io.slic.rpc.RpcClient;
import io.slic.rpc.RpcServer;
import io.slic.tcp.SlicClient;
import io.slic.tcp.SlicServer;
import io.slic.tcp.SlicTls;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.security.GeneralSecurityException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;

/** The same generated stubs and service, on Slic or on grpc-netty, each with its defaults. */
abstract class GeneratedStubs implements Contender {
    private final Script script;

    private GeneratedStubs(Script script) {
        this.script = script;
    }

    static Contender over(String name, Setup setup, Script script) {
        return name.startsWith("grpc")
                ? new OverNetty(new GrpcContender(setup, name.equals("grpc-virtual")), script)
                : name.equals(Release.CONTENDER) ? new OverRpc(setup, script) : new OverBuilders(setup, script);
    }

    /** Returns once the handshake is over. */
    abstract Channel channelTo(InetSocketAddress server) throws Exception;

    @Override
    public Client connect(InetSocketAddress server) throws Exception {
        Channel channel = channelTo(server);
        SimpleServiceBlockingStub blocking = SimpleServiceGrpc.newBlockingStub(channel);
        SimpleServiceFutureStub futures = SimpleServiceGrpc.newFutureStub(channel);
        return new Client() {
            @Override
            public void startCalls(Caller caller) {
                Tasks.start(script.futures() ? () -> callAgain(futures, caller) : () -> callAll(blocking, caller));
            }

            @Override
            public void startFlow(Flow flow) {
                throw new UnsupportedOperationException("generated stubs are measured on calls only");
            }
        };
    }

    private void callAll(SimpleServiceBlockingStub stub, Caller caller) {
        while (caller.advance()) {
            Exchange exchange = script.next(caller);
            exchange.replied(forOneCall(stub).unaryRpc(exchange.request()), caller);
        }
    }

    /** The thread that completes a call starts the next. */
    private void callAgain(SimpleServiceFutureStub stub, Caller caller) {
        if (caller.advance()) {
            Exchange exchange = script.next(caller);
            var reply = forOneCall(stub).unaryRpc(exchange.request());
            reply.addListener(
                    () -> {
                        try {
                            exchange.replied(Futures.getDone(reply), caller);
                            callAgain(stub, caller);
                        } catch (ExecutionException | RuntimeException | Error e) {
                            Tasks.fail(e);
                        }
                    },
                    Runnable::run);
        }
    }

    private <S extends AbstractStub<S>> S forOneCall(S stub) {
        return script.deadlines() ? stub.withDeadlineAfter(30, TimeUnit.SECONDS) : stub;
    }

    private static final class OverBuilders extends GeneratedStubs {
        private final Setup setup;

        OverBuilders(Setup setup, Script script) {
            super(script);
            this.setup = setup;
        }

        @Override
        public InetSocketAddress listen() throws IOException, GeneralSecurityException {
            ServerCredentials credentials = setup.tls()
                    ? TlsServerCredentials.newBuilder()
                            .keyManager(Tls.keys().getKeyManagers())
                            .build()
                    : InsecureServerCredentials.create();
            Server server = SlicServerBuilder.forAddress(ANY_PORT, credentials)
                    .addService(new Exchange.Service())
                    .build()
                    .start();
            Held.keep(server);
            return (InetSocketAddress) server.getListenSockets().getFirst();
        }

        @Override
        Channel channelTo(InetSocketAddress server) throws GeneralSecurityException, IOException, InterruptedException {
            ChannelCredentials credentials = setup.tls()
                    ? TlsChannelCredentials.newBuilder()
                            .trustManager(Tls.trust().getTrustManagers())
                            .build()
                    : InsecureChannelCredentials.create();
            return GrpcContender.connected(
                    SlicChannelBuilder.forAddress(server, credentials).build());
        }
    }

    /** The last release has no builders. */
    private static final class OverRpc extends GeneratedStubs {
        private final Setup setup;

        OverRpc(Setup setup, Script script) {
            super(script);
            this.setup = setup;
        }

        @Override
        public InetSocketAddress listen() throws IOException {
            SlicServer.Builder builder = SlicServer.builder().bind(ANY_PORT);
            var server = RpcServer.start(
                    setup.tls() ? builder.tls(SlicTls.of(Tls.context())) : builder,
                    GrpcHandler.of(new Exchange.Service()));
            Held.keep(server);
            return (InetSocketAddress) server.address();
        }

        @Override
        Channel channelTo(InetSocketAddress server) throws IOException {
            SlicClient.Builder builder = SlicClient.builder().addAddress(server);
            var client = RpcClient.of(setup.tls() ? builder.tls(SlicTls.of(Tls.context())) : builder);
            Held.keep(client.connection());
            return GrpcChannel.of(client);
        }
    }

    private static final class OverNetty extends GeneratedStubs {
        private final GrpcContender netty;

        OverNetty(GrpcContender netty, Script script) {
            super(script);
            this.netty = netty;
        }

        @Override
        public InetSocketAddress listen() throws IOException {
            return netty.listen(new Exchange.Service().bindService());
        }

        @Override
        Channel channelTo(InetSocketAddress server) throws IOException, InterruptedException {
            return netty.channelTo(server);
        }
    }
}
