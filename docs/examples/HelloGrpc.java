// Generated gRPC code over TCP. SimpleService, from io.grpc:grpc-testing-proto, stands for a service of your own.
import io.grpc.ManagedChannel;
import io.grpc.Server;
import io.grpc.stub.StreamObserver;
import io.grpc.testing.protobuf.SimpleRequest;
import io.grpc.testing.protobuf.SimpleResponse;
import io.grpc.testing.protobuf.SimpleServiceGrpc;
import io.slic.grpc.SlicChannelBuilder;
import io.slic.grpc.SlicServerBuilder;
import java.net.InetAddress;
import java.net.InetSocketAddress;

public class HelloGrpc {
    public static void main(String[] args) throws Exception {
        var request = SimpleRequest.newBuilder().setRequestMessage("Ada").build();
        var loopback = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
        Server server = SlicServerBuilder.forAddress(loopback)
                .addService(new Greeter())
                .build()
                .start();
        ManagedChannel channel = SlicChannelBuilder.forAddress("127.0.0.1", server.getPort())
                .usePlaintext()
                .build();

        var stub = SimpleServiceGrpc.newBlockingStub(channel);
        System.out.println(stub.unaryRpc(request).getResponseMessage());

        channel.shutdown();
        server.shutdown().awaitTermination();
    }

    static class Greeter extends SimpleServiceGrpc.SimpleServiceImplBase {
        @Override
        public void unaryRpc(SimpleRequest request, StreamObserver<SimpleResponse> responses) {
            String greeting = "Hello, " + request.getRequestMessage();
            responses.onNext(
                    SimpleResponse.newBuilder().setResponseMessage(greeting).build());
            responses.onCompleted();
        }
    }
}
