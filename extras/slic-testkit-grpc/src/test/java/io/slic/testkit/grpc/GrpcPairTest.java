package io.slic.testkit.grpc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.grpc.stub.StreamObserver;
import io.grpc.testing.protobuf.SimpleRequest;
import io.grpc.testing.protobuf.SimpleResponse;
import io.grpc.testing.protobuf.SimpleServiceGrpc;
import io.slic.grpc.GrpcHandler;
import io.slic.rpc.Router;
import io.slic.rpc.RpcOptions;
import io.slic.testkit.SlicPair;
import io.slic.testkit.rpc.RpcPair;
import java.io.IOException;
import org.junit.jupiter.api.Test;

class GrpcPairTest {
    private final SimpleRequest request =
            SimpleRequest.newBuilder().setRequestMessage("Ada").build();

    @Test
    void theClientCallsTheServer() throws IOException {
        try (var pair = GrpcPair.inMemory(new Greeter())) {
            var stub = SimpleServiceGrpc.newBlockingStub(pair.client());
            assertThat(stub.unaryRpc(request).getResponseMessage()).isEqualTo("Hello, Ada");
        }
    }

    @Test
    void theServerCallsTheClientUntilThePairIsClosed() throws IOException {
        var pair = GrpcPair.over(
                RpcPair.over(SlicPair.inMemory(), new Router(), GrpcHandler.of(new Greeter()), RpcOptions.defaults()));
        var stub = SimpleServiceGrpc.newBlockingStub(pair.server());
        try (pair) {
            assertThat(stub.unaryRpc(request).getResponseMessage()).isEqualTo("Hello, Ada");
        }
        assertThatThrownBy(() -> stub.unaryRpc(request)).hasMessageStartingWith("UNAVAILABLE");
    }

    private static final class Greeter extends SimpleServiceGrpc.SimpleServiceImplBase {
        @Override
        public void unaryRpc(SimpleRequest request, StreamObserver<SimpleResponse> responses) {
            responses.onNext(SimpleResponse.newBuilder()
                    .setResponseMessage("Hello, " + request.getRequestMessage())
                    .build());
            responses.onCompleted();
        }
    }
}
