package io.slic.grpc;

import io.grpc.BindableService;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import io.grpc.testing.protobuf.SimpleRequest;
import io.grpc.testing.protobuf.SimpleResponse;
import io.grpc.testing.protobuf.SimpleServiceGrpc;
import java.util.function.Consumer;
import java.util.function.Function;

/** Services of a line or two. */
final class Services {
    private Services() {}

    /** Serves the unary and the server-streaming method. */
    static BindableService answering(Consumer<ServerCallStreamObserver<SimpleResponse>> method) {
        return new SimpleServiceGrpc.SimpleServiceImplBase() {
            @Override
            public void unaryRpc(SimpleRequest request, StreamObserver<SimpleResponse> responses) {
                serverStreamingRpc(request, responses);
            }

            @Override
            public void serverStreamingRpc(SimpleRequest request, StreamObserver<SimpleResponse> responses) {
                method.accept((ServerCallStreamObserver<SimpleResponse>) responses);
            }
        };
    }

    /** Serves the client-streaming and the bidirectional method. */
    static BindableService listening(
            Function<ServerCallStreamObserver<SimpleResponse>, StreamObserver<SimpleRequest>> method) {
        return new SimpleServiceGrpc.SimpleServiceImplBase() {
            @Override
            public StreamObserver<SimpleRequest> clientStreamingRpc(StreamObserver<SimpleResponse> responses) {
                return bidiStreamingRpc(responses);
            }

            @Override
            public StreamObserver<SimpleRequest> bidiStreamingRpc(StreamObserver<SimpleResponse> responses) {
                return method.apply((ServerCallStreamObserver<SimpleResponse>) responses);
            }
        };
    }
}
