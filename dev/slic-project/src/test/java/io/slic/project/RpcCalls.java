package io.slic.project;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.grpc.stub.StreamObserver;
import io.grpc.testing.protobuf.SimpleRequest;
import io.grpc.testing.protobuf.SimpleResponse;
import io.grpc.testing.protobuf.SimpleServiceGrpc;
import io.slic.grpc.GrpcChannel;
import io.slic.grpc.GrpcHandler;
import io.slic.rpc.Caller;
import io.slic.rpc.Handler;
import io.slic.rpc.Payload;
import io.slic.rpc.Request;
import io.slic.rpc.Response;
import io.slic.rpc.Router;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/**
 * RPC and gRPC calls that work flow control hard, and their handler. Both ends check every byte, and a call that hangs
 * meets its deadline. It runs on earlier releases, so it may use only the API of 0.2.0.
 */
final class RpcCalls {
    static final String PATH = "/peer";

    private static final int MIB = 1 << 20;
    private static final int LARGE = 5 * MIB;
    private static final int LIMIT = 2 * LARGE;
    private static final int SMALL = 100;
    private static final int AT_ONCE = 200;
    private static final int STREAMED = 40;
    private static final Duration PATIENCE = Duration.ofSeconds(60);
    private static final String NOISE = noise();

    /** One call. Its request is this record's line and then noise, and its reply is other noise. */
    private record Order(int id, int requestSize, int replySize) {
        static Order of(String request) {
            String[] numbers = request.substring(0, request.indexOf('\n')).split(" ", -1);
            var order =
                    new Order(Integer.parseInt(numbers[0]), Integer.parseInt(numbers[1]), Integer.parseInt(numbers[2]));
            order.check(request, order.request());
            return order;
        }

        String request() {
            return id + " " + requestSize + " " + replySize + "\n" + NOISE.substring(2 * id, 2 * id + requestSize);
        }

        String reply() {
            return NOISE.substring(2 * id + 1, 2 * id + 1 + replySize);
        }

        void check(String actual, String expected) {
            if (!actual.equals(expected)) {
                throw new IllegalStateException(
                        this + " got " + actual.length() + " bytes that are not the right " + expected.length());
            }
        }
    }

    private final Caller peer;

    RpcCalls(Caller peer) {
        this.peer = peer;
    }

    static Handler handler() {
        Handler grpc = GrpcHandler.of(new Service()).withMaxInboundMessageSize(LIMIT);
        Handler rpc = new Router()
                .route(
                        PATH,
                        "order",
                        request -> Response.of(
                                Payload.of(Order.of(text(request.payload())).reply())))
                .route(PATH, "echo", request -> Response.of(request.payload()))
                .route(PATH, "ignore", request -> Response.empty())
                .route(PATH, "callBack", request -> {
                    new RpcCalls(request.connection()).makeAll();
                    return Response.empty();
                });
        return request -> (request.path().equals(PATH) ? rpc : grpc).handle(request);
    }

    /** A large reply stays unread throughout, and must hold up no other call. */
    void makeAll() throws Exception {
        var stalled = new Order(0, SMALL, LARGE);
        try (Response unread = send("order", stalled)) {
            oneAtATime();
            abandoned();
            streamed();
            manyAtOnce();
            stalled.check(text(unread.payload()), stalled.reply());
        }
    }

    private void oneAtATime() throws IOException {
        for (int requestSize : new int[] {0, LARGE}) {
            for (int replySize : new int[] {0, LARGE}) {
                rpc(new Order(1, requestSize, replySize));
                grpc(new Order(2, requestSize, replySize));
            }
        }
    }

    /** Bytes that nobody reads must not use up the credit of later calls. */
    private void abandoned() throws IOException {
        for (int i = 0; i < 8; i++) {
            try (Response reply = send("order", new Order(3, SMALL, 2 * MIB))) {
                reply.payload().stream().skipNBytes(100_000);
            }
            send("ignore", new Order(4, 2 * MIB, 0)).close();
        }
    }

    private void streamed() throws IOException {
        var both = new Order(5, LARGE, 0);
        try (Response echo = send("echo", both)) {
            both.check(text(echo.payload()), both.request());
        }
        var each = new Order(6, SMALL, 100_000);
        List<SimpleResponse> replies = new ArrayList<>();
        stub().serverStreamingRpc(message(each)).forEachRemaining(replies::add);
        replies.forEach(reply -> each.check(reply.getResponseMessage(), each.reply()));
        if (replies.size() != STREAMED) {
            throw new IllegalStateException(each + " got " + replies.size() + " replies");
        }
    }

    private void manyAtOnce() throws Exception {
        List<Callable<Order>> calls = new ArrayList<>();
        for (int id = 0; id < AT_ONCE; id++) {
            var order = new Order(id, mixedSize(id), mixedSize(AT_ONCE - id));
            calls.add(id % 2 == 0 ? () -> rpc(order) : () -> grpc(order));
        }
        try (var callers = Executors.newVirtualThreadPerTaskExecutor()) {
            for (Future<Order> call : callers.invokeAll(calls)) {
                call.get();
            }
        }
    }

    private static int mixedSize(int index) {
        if (index % 25 == 0) {
            return 3 * MIB;
        }
        return index % 3 == 0 ? 200_000 : SMALL;
    }

    private Order rpc(Order order) throws IOException {
        try (Response response = send("order", order)) {
            order.check(text(response.payload()), order.reply());
        }
        return order;
    }

    private Order grpc(Order order) {
        order.check(stub().unaryRpc(message(order)).getResponseMessage(), order.reply());
        return order;
    }

    private Response send(String operation, Order order) throws IOException {
        return peer.call(Request.of(PATH, operation)
                .withPayload(Payload.of(order.request()))
                .withTimeout(PATIENCE));
    }

    private SimpleServiceGrpc.SimpleServiceBlockingStub stub() {
        return SimpleServiceGrpc.newBlockingStub(GrpcChannel.of(peer))
                .withMaxInboundMessageSize(LIMIT)
                .withDeadlineAfter(PATIENCE.toSeconds(), SECONDS);
    }

    private static SimpleRequest message(Order order) {
        return SimpleRequest.newBuilder().setRequestMessage(order.request()).build();
    }

    private static String text(Payload payload) throws IOException {
        return new String(payload.bytes(LIMIT), US_ASCII);
    }

    private static String noise() {
        byte[] bytes = new byte[LARGE];
        new Random(1).nextBytes(bytes);
        return Base64.getEncoder().encodeToString(bytes);
    }

    private static final class Service extends SimpleServiceGrpc.SimpleServiceImplBase {
        @Override
        public void unaryRpc(SimpleRequest request, StreamObserver<SimpleResponse> responses) {
            answer(request, responses, 1);
        }

        @Override
        public void serverStreamingRpc(SimpleRequest request, StreamObserver<SimpleResponse> responses) {
            answer(request, responses, STREAMED);
        }

        private static void answer(SimpleRequest request, StreamObserver<SimpleResponse> responses, int times) {
            String reply = Order.of(request.getRequestMessage()).reply();
            for (int i = 0; i < times; i++) {
                responses.onNext(
                        SimpleResponse.newBuilder().setResponseMessage(reply).build());
            }
            responses.onCompleted();
        }
    }
}
