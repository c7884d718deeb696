package io.slic.grpc;

import io.grpc.ForwardingServerCall;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.ServerInterceptors;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import io.grpc.stub.StreamObserver;
import io.grpc.testing.protobuf.SimpleRequest;
import io.grpc.testing.protobuf.SimpleResponse;
import io.grpc.testing.protobuf.SimpleServiceGrpc;
import java.util.Set;
import java.util.stream.IntStream;

/** The server of gRPC's interoperability tests. Each request is a line of orders, and then padding. */
final class TestService extends SimpleServiceGrpc.SimpleServiceImplBase {
    static final Metadata.Key<String> INITIAL =
            Metadata.Key.of("x-grpc-test-echo-initial", Metadata.ASCII_STRING_MARSHALLER);
    static final Metadata.Key<byte[]> TRAILING =
            Metadata.Key.of("x-grpc-test-echo-trailing-bin", Metadata.BINARY_BYTE_MARSHALLER);

    static ServerServiceDefinition definition() {
        return ServerInterceptors.intercept(new TestService(), new EchoMetadata());
    }

    static SimpleRequest request(String text) {
        return SimpleRequest.newBuilder().setRequestMessage(text).build();
    }

    static SimpleResponse response(String text) {
        return SimpleResponse.newBuilder().setResponseMessage(text).build();
    }

    /** Asks for one response of each size. */
    static SimpleRequest askFor(int padding, int... sizes) {
        String[] orders = IntStream.of(sizes).mapToObj(String::valueOf).toArray(String[]::new);
        return request("sizes|" + String.join(",", orders) + "|" + "x".repeat(padding));
    }

    static SimpleRequest askFor(Status.Code code, String description) {
        return request("status|" + code + "|" + description);
    }

    static SimpleResponse ofSize(int size) {
        return response("y".repeat(size));
    }

    @Override
    public void unaryRpc(SimpleRequest request, StreamObserver<SimpleResponse> responses) {
        serverStreamingRpc(request, responses);
    }

    @Override
    public void serverStreamingRpc(SimpleRequest request, StreamObserver<SimpleResponse> responses) {
        if (obey(request, responses)) {
            responses.onCompleted();
        }
    }

    @Override
    public StreamObserver<SimpleRequest> clientStreamingRpc(StreamObserver<SimpleResponse> responses) {
        int[] total = {0};
        return Received.observer(
                request -> total[0] += request.getRequestMessage().length(), () -> {
                    responses.onNext(response(String.valueOf(total[0])));
                    responses.onCompleted();
                });
    }

    @Override
    public StreamObserver<SimpleRequest> bidiStreamingRpc(StreamObserver<SimpleResponse> responses) {
        boolean[] open = {true};
        return Received.observer(request -> open[0] = open[0] && obey(request, responses), () -> {
            if (open[0]) {
                responses.onCompleted();
            }
        });
    }

    /** Returns whether the call is still open. */
    private static boolean obey(SimpleRequest request, StreamObserver<SimpleResponse> responses) {
        String[] parts = request.getRequestMessage().split("\\|", 3);
        switch (parts[0]) {
            case "sizes" -> {
                for (String size : parts[1].split(",", -1)) {
                    responses.onNext(ofSize(Integer.parseInt(size)));
                }
            }
            case "status" -> {
                responses.onError(Status.Code.valueOf(parts[1])
                        .toStatus()
                        .withDescription(parts[2])
                        .asException());
                return false;
            }
            default -> responses.onNext(response(request.getRequestMessage()));
        }
        return true;
    }

    private static final class EchoMetadata implements ServerInterceptor {
        @Override
        public <I, O> ServerCall.Listener<I> interceptCall(
                ServerCall<I, O> call, Metadata received, ServerCallHandler<I, O> next) {
            var echoing = new ForwardingServerCall.SimpleForwardingServerCall<>(call) {
                @Override
                public void sendHeaders(Metadata headers) {
                    headers.merge(received, Set.of(INITIAL));
                    super.sendHeaders(headers);
                }

                @Override
                public void close(Status status, Metadata trailers) {
                    trailers.merge(received, Set.of(TRAILING));
                    super.close(status, trailers);
                }
            };
            return next.startCall(echoing, received);
        }
    }
}
