package io.slic.bench;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.grpc.Channel;
import io.grpc.stub.StreamObserver;
import io.grpc.testing.protobuf.SimpleRequest;
import io.grpc.testing.protobuf.SimpleResponse;
import io.grpc.testing.protobuf.SimpleServiceGrpc;
import io.slic.grpc.GrpcChannel;
import io.slic.grpc.GrpcHandler;
import io.slic.rpc.RpcClient;
import io.slic.rpc.RpcServer;
import io.slic.tcp.SlicServer;
import java.io.IOException;
import java.net.InetSocketAddress;

/** The same generated blocking stub and service, on Slic or on grpc-netty as {@link GrpcContender} tunes it. */
abstract class GeneratedStubs implements Contender {
    static Contender over(String name) {
        return name.equals("grpc") ? new OverNetty() : new OverSlic();
    }

    abstract Channel channelTo(InetSocketAddress server) throws Exception;

    @Override
    public Client connect(InetSocketAddress server) throws Exception {
        var stub = SimpleServiceGrpc.newBlockingStub(channelTo(server));
        return new Client() {
            @Override
            public void startCalls(Caller caller) {
                Tasks.start(() -> caller.run(bytes -> stub.unaryRpc(SimpleRequest.newBuilder()
                                .setRequestMessage(new String(bytes, ISO_8859_1))
                                .build())
                        .getResponseMessage()
                        .getBytes(ISO_8859_1)));
            }

            @Override
            public void startFlow(Flow flow) {
                throw new UnsupportedOperationException("generated stubs are measured on calls only");
            }
        };
    }

    private static final class Echo extends SimpleServiceGrpc.SimpleServiceImplBase {
        @Override
        public void unaryRpc(SimpleRequest request, StreamObserver<SimpleResponse> responses) {
            responses.onNext(SimpleResponse.newBuilder()
                    .setResponseMessage(request.getRequestMessage())
                    .build());
            responses.onCompleted();
        }
    }

    private static final class OverSlic extends GeneratedStubs {
        @Override
        public InetSocketAddress listen() throws IOException {
            var server = RpcServer.start(SlicServer.builder().bind(ANY_PORT), GrpcHandler.of(new Echo()));
            Held.keep(server);
            return (InetSocketAddress) server.address();
        }

        @Override
        Channel channelTo(InetSocketAddress server) throws IOException {
            var client = RpcClient.of(server);
            Held.keep(client.connection());
            return GrpcChannel.of(client);
        }
    }

    private static final class OverNetty extends GeneratedStubs {
        private final GrpcContender netty = new GrpcContender(Setup.PLAIN);

        @Override
        public InetSocketAddress listen() throws IOException {
            return netty.listen(new Echo().bindService());
        }

        @Override
        Channel channelTo(InetSocketAddress server) throws InterruptedException {
            return netty.channelTo(server);
        }
    }
}
