// A server calls a gRPC service on a device that can dial out, but that nobody can dial.
import io.grpc.stub.StreamObserver;
import io.grpc.testing.protobuf.SimpleRequest;
import io.grpc.testing.protobuf.SimpleResponse;
import io.grpc.testing.protobuf.SimpleServiceGrpc;
import io.slic.grpc.GrpcChannel;
import io.slic.grpc.GrpcHandler;
import io.slic.rpc.RpcClient;
import io.slic.rpc.RpcOptions;
import io.slic.rpc.RpcServer;
import io.slic.tcp.SlicClient;
import io.slic.tcp.SlicServer;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

public class GrpcBehindNat {
    public static void main(String[] args) throws Exception {
        var registry = new Registry();
        try (var server = RpcServer.start(SlicServer.builder(), GrpcHandler.of(registry))) {
            // The device listens on no port. Its service is reached through the connection that it makes.
            var transport = SlicClient.builder().addAddress(server.address());
            try (var device = RpcClient.of(transport, GrpcHandler.of(new Thermometer()), RpcOptions.defaults())) {
                SimpleServiceGrpc.newBlockingStub(GrpcChannel.of(device)).unaryRpc(request("greenhouse"));

                // The server, whenever it likes:
                var stub = SimpleServiceGrpc.newBlockingStub(registry.devices.get("greenhouse"));
                System.out.println(stub.unaryRpc(request("temperature")).getResponseMessage());
            }
        }
    }

    /** Runs on the server, and keeps a channel back to each device that gives its name. */
    static class Registry extends SimpleServiceGrpc.SimpleServiceImplBase {
        final Map<String, GrpcChannel> devices = new ConcurrentHashMap<>();

        @Override
        public void unaryRpc(SimpleRequest request, StreamObserver<SimpleResponse> responses) {
            String name = request.getRequestMessage();
            var connection = GrpcHandler.currentConnection();
            var channel = GrpcChannel.of(connection);
            devices.put(name, channel);
            var unused = connection.slic().whenEnded().thenRun(() -> devices.remove(name, channel));
            responses.onNext(SimpleResponse.getDefaultInstance());
            responses.onCompleted();
        }
    }

    /** Runs on the device. */
    static class Thermometer extends SimpleServiceGrpc.SimpleServiceImplBase {
        @Override
        public void unaryRpc(SimpleRequest request, StreamObserver<SimpleResponse> responses) {
            String reading = request.getRequestMessage() + ": 21 C";
            responses.onNext(
                    SimpleResponse.newBuilder().setResponseMessage(reading).build());
            responses.onCompleted();
        }
    }

    private static SimpleRequest request(String text) {
        return SimpleRequest.newBuilder().setRequestMessage(text).build();
    }
}
