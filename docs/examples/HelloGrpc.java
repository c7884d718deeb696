// Generated gRPC code over TCP. SimpleService, from io.grpc:grpc-testing-proto, stands for a service of your own.
import io.grpc.stub.StreamObserver;
import io.grpc.testing.protobuf.SimpleRequest;
import io.grpc.testing.protobuf.SimpleResponse;
import io.grpc.testing.protobuf.SimpleServiceGrpc;
import io.slic.grpc.GrpcChannel;
import io.slic.grpc.GrpcHandler;
import io.slic.rpc.RpcClient;
import io.slic.rpc.RpcServer;
import io.slic.tcp.SlicServer;

public class HelloGrpc {
    public static void main(String[] args) throws Exception {
        var request = SimpleRequest.newBuilder().setRequestMessage("Ada").build();
        try (var server = RpcServer.start(SlicServer.builder(), GrpcHandler.of(new Greeter()));
                var client = RpcClient.of(server.address())) {
            var stub = SimpleServiceGrpc.newBlockingStub(GrpcChannel.of(client));
            System.out.println(stub.unaryRpc(request).getResponseMessage());
        }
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
