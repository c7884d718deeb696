// gRPC to a child process over its standard input and output, with no port.
import io.grpc.stub.StreamObserver;
import io.grpc.testing.protobuf.SimpleRequest;
import io.grpc.testing.protobuf.SimpleResponse;
import io.grpc.testing.protobuf.SimpleServiceGrpc;
import io.slic.DuplexConnection;
import io.slic.SlicConnection;
import io.slic.SlicOptions;
import io.slic.grpc.GrpcChannel;
import io.slic.grpc.GrpcHandler;
import io.slic.rpc.Router;
import io.slic.rpc.RpcConnection;
import io.slic.rpc.RpcOptions;
import java.nio.file.Path;
import java.time.Duration;

public class GrpcOverPipes {
    /** Pipes cannot be connected again, so neither side may close them for lack of calls. */
    private static final RpcOptions KEEP_OPEN = RpcOptions.defaults().withInactivityTimeout(Duration.ZERO);

    public static void main(String[] args) throws Exception {
        if (args.length == 0) {
            runParent();
        } else {
            runChild();
        }
    }

    private static void runParent() throws Exception {
        String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
        String self = System.getProperty("jdk.launcher.sourcefile", "GrpcOverPipes");
        Process child = new ProcessBuilder(java, "-cp", System.getProperty("java.class.path"), self, "child")
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        var request =
                SimpleRequest.newBuilder().setRequestMessage("through a pipe").build();
        var slic = SlicConnection.client(DuplexConnection.of(child), SlicOptions.defaults());
        try (var connection = RpcConnection.open(slic, new Router(), KEEP_OPEN)) {
            var stub = SimpleServiceGrpc.newBlockingStub(GrpcChannel.of(connection));
            stub.serverStreamingRpc(request).forEachRemaining(word -> System.out.println(word.getResponseMessage()));
        }
        System.out.println("the child exited with " + child.waitFor());
    }

    /** Standard output carries frames, so the child must print nothing else there. */
    private static void runChild() throws Exception {
        var slic = SlicConnection.server(DuplexConnection.of(System.in, System.out), SlicOptions.defaults());
        try (var connection = RpcConnection.open(slic, GrpcHandler.of(new Splitter()), KEEP_OPEN)) {
            connection.slic().whenEnded().join();
        }
    }

    static class Splitter extends SimpleServiceGrpc.SimpleServiceImplBase {
        @Override
        public void serverStreamingRpc(SimpleRequest request, StreamObserver<SimpleResponse> responses) {
            for (String word : request.getRequestMessage().split(" ", -1)) {
                responses.onNext(
                        SimpleResponse.newBuilder().setResponseMessage(word).build());
            }
            responses.onCompleted();
        }
    }
}
