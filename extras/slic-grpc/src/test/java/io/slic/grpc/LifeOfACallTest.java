package io.slic.grpc;

import static io.grpc.testing.protobuf.SimpleServiceGrpc.newBlockingStub;
import static io.grpc.testing.protobuf.SimpleServiceGrpc.newFutureStub;
import static io.grpc.testing.protobuf.SimpleServiceGrpc.newStub;
import static io.slic.grpc.Received.get;
import static io.slic.grpc.Services.answering;
import static io.slic.grpc.Services.listening;
import static io.slic.grpc.TestService.ofSize;
import static io.slic.grpc.TestService.request;
import static io.slic.grpc.TestService.response;
import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.Context;
import io.grpc.Grpc;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.ServerInterceptors;
import io.grpc.Status;
import io.grpc.Status.Code;
import io.grpc.stub.ClientCallStreamObserver;
import io.grpc.stub.MetadataUtils;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.testing.protobuf.SimpleRequest;
import io.grpc.testing.protobuf.SimpleResponse;
import io.grpc.testing.protobuf.SimpleServiceGrpc;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.Test;

/** What gRPC's API promises beyond the interoperability cases: contexts, callbacks and flow control. */
class LifeOfACallTest extends Suite {
    private static final SimpleRequest HI = request("hi");
    private static final int MESSAGE_SIZE = 64 * 1024;

    /** More than either transport's windows hold. */
    private static final int MANY = 600;

    private final Received<SimpleResponse> responses = new Received<>();
    private final CompletableFuture<Context> served = new CompletableFuture<>();

    @Test
    void cancellingAContextReachesAServiceThatIsBlocked() throws Exception {
        var stub = newBlockingStub(serve(answering(call -> {
            served.complete(Context.current());
            get(whenCancelled(Context.current()));
        })));
        try (var context = Context.current().withCancellation()) {
            var unused = served.thenRun(() -> context.cancel(null));
            assertThat(statusOf(() -> context.call(() -> stub.unaryRpc(HI))).getCode())
                    .isEqualTo(Code.CANCELLED);
            assertThat(statusOf(() -> context.call(() -> stub.unaryRpc(HI))).getCode())
                    .isEqualTo(Code.CANCELLED);
        }
        get(whenCancelled(get(served)));
    }

    @Test
    void anInterruptCancelsABlockingCall() throws Exception {
        var cancelled = new CompletableFuture<Boolean>();
        Thread caller = Thread.currentThread();
        var stub = newBlockingStub(serve(answering(call -> {
            call.setOnCancelHandler(() -> cancelled.complete(call.isCancelled()));
            caller.interrupt();
        })));
        Status status = statusOf(() -> stub.unaryRpc(HI));
        assertThat(Thread.interrupted()).isTrue();
        assertThat(status.getCode()).isEqualTo(Code.CANCELLED);
        assertThat(get(cancelled)).isTrue();
    }

    @Test
    void aServiceThatKeepsItsInterruptFlagStillAnswers() throws Exception {
        String large = "x".repeat(3_000_000);
        var stub = newBlockingStub(serve(answering(call -> {
            Thread.currentThread().interrupt();
            reply(call, large);
        })));
        assertThat(stub.unaryRpc(HI).getResponseMessage()).isEqualTo(large);
    }

    @Test
    void aDeadlinePassesFromOneServiceToTheNext() throws Exception {
        var last = newBlockingStub(serve(answering(
                call -> reply(call, "" + Context.current().getDeadline().timeRemaining(MINUTES)))));
        var first = newBlockingStub(
                serve(answering(call -> reply(call, last.unaryRpc(HI).getResponseMessage()))));
        assertThat(first.withDeadlineAfter(1, HOURS).unaryRpc(HI).getResponseMessage())
                .isIn("59", "60");
    }

    @Test
    void aDeadlineEndsAStreamThatHasBegunOnBothSides() throws Exception {
        Channel channel = serve(answering(call -> {
            served.complete(Context.current());
            call.onNext(response("first"));
        }));
        newStub(channel).withDeadlineAfter(1500, MILLISECONDS).serverStreamingRpc(HI, responses);
        assertThat(responses.code()).isEqualTo(Code.DEADLINE_EXCEEDED);
        assertThat(responses.messages).containsExactly(response("first"));
        get(whenCancelled(get(served)));
    }

    @Test
    void aDeadlineEndsACallThatWasNeverHalfClosed() throws Exception {
        var call = serve(new TestService())
                .newCall(
                        SimpleServiceGrpc.getUnaryRpcMethod(), CallOptions.DEFAULT.withDeadlineAfter(50, MILLISECONDS));
        call.start(listener(), new Metadata());
        assertThat(responses.code()).isEqualTo(Code.DEADLINE_EXCEEDED);
    }

    @Test
    void aServiceMayAnswerLaterFromAnotherThreadAndItsContextThenEnds() throws Exception {
        var later = new CompletableFuture<ServerCallStreamObserver<SimpleResponse>>();
        var closed = new CompletableFuture<Boolean>();
        var reply = newFutureStub(serve(answering(call -> {
                    call.setOnCloseHandler(
                            () -> closed.complete(Context.current().isCancelled()));
                    served.complete(Context.current());
                    later.complete(call);
                })))
                .unaryRpc(HI);
        reply(get(later), "late");
        assertThat(reply.get()).isEqualTo(response("late"));
        assertThat(get(closed)).isFalse();
        get(whenCancelled(get(served)));
    }

    @Test
    void anAnswerLeavesWhileItsMethodGoesOn() throws Exception {
        var answered = new CompletableFuture<Boolean>();
        var stub = newBlockingStub(serve(answering(call -> {
            reply(call, "early");
            answered.join();
        })));
        try {
            assertThat(stub.withDeadlineAfter(10_000, MILLISECONDS).unaryRpc(HI))
                    .isEqualTo(response("early"));
        } finally {
            answered.complete(true);
        }
    }

    @Test
    void aServiceMayEndACallWhoseClientStillSends() throws Exception {
        var stub = newStub(serve(listening(call -> Received.observer(request -> reply(call, "enough"), () -> {}))));
        stub.clientStreamingRpc(responses).onNext(HI);
        assertThat(responses.code()).isEqualTo(Code.OK);
        assertThat(responses.messages).containsExactly(response("enough"));
    }

    @Test
    void aCancelledRequestNeverReadsAsComplete() throws Exception {
        var requests = new Received<SimpleRequest>();
        var sender = newStub(serve(listening(call -> requests))).clientStreamingRpc(responses);
        sender.onNext(HI);
        assertThat(requests.next()).isEqualTo(HI);
        sender.onError(new IllegalStateException("the source failed"));
        assertThat(requests.code()).isEqualTo(Code.CANCELLED);
    }

    @Test
    void aServiceThatThrowsKeepsItsTextInTheLog() throws Exception {
        var thrown = new IllegalStateException("a secret");
        var stub = newBlockingStub(serve(answering(call -> {
            throw thrown;
        })));
        Status status = statusOf(() -> stub.unaryRpc(HI));
        assertThat(status.getCode()).isEqualTo(Code.UNKNOWN);
        assertThat(status.toString()).doesNotContain("a secret");
        await().until(() -> logs.records.stream().anyMatch(record -> thrown.equals(record.getThrown())));
    }

    @Test
    void aUnaryCallWithNoResponseFails() throws Exception {
        var stub = newBlockingStub(serve(answering(ServerCallStreamObserver::onCompleted)));
        assertThat(statusOf(() -> stub.unaryRpc(HI)).getCode()).isIn(Code.INTERNAL, Code.CANCELLED);
    }

    @Test
    void aListenerThatThrowsCancelsItsCall() throws Exception {
        var failing = new Received<SimpleResponse>() {
            @Override
            public void onNext(SimpleResponse message) {
                throw new IllegalStateException("no room");
            }
        };
        newStub(serve(new TestService())).serverStreamingRpc(HI, failing);
        assertThat(failing.code()).isEqualTo(Code.CANCELLED);
        assertThat(get(failing.end).getCause()).hasMessage("no room");
    }

    @Test
    void anInterceptorSeesThePeerAndMayRefuse() throws Exception {
        var guard = new ServerInterceptor() {
            @Override
            public <I, O> ServerCall.Listener<I> interceptCall(
                    ServerCall<I, O> call, Metadata headers, ServerCallHandler<I, O> next) {
                var peer = (InetSocketAddress) call.getAttributes().get(Grpc.TRANSPORT_ATTR_REMOTE_ADDR);
                call.close(
                        Status.PERMISSION_DENIED.withDescription(
                                peer.getAddress().getHostAddress()),
                        new Metadata());
                return new ServerCall.Listener<>() {};
            }
        };
        var stub = newBlockingStub(serve(() -> ServerInterceptors.intercept(new TestService(), guard)));
        Status status = statusOf(() -> stub.unaryRpc(TestService.askFor(500_000, 1)));
        assertThat(status.getCode()).isEqualTo(Code.PERMISSION_DENIED);
        assertThat(status.getDescription())
                .isEqualTo(Transport.ANY_PORT.getAddress().getHostAddress());
    }

    @Test
    void aClientThatRequestsNothingHoldsTheServerBack() throws Exception {
        var sent = new AtomicInteger();
        Channel channel = serve(answering(call -> call.setOnReadyHandler(() -> {
            while (call.isReady() && sent.get() < MANY) {
                call.onNext(ofSize(MESSAGE_SIZE));
                if (sent.incrementAndGet() == MANY) {
                    call.onCompleted();
                }
            }
        })));
        var call = channel.newCall(SimpleServiceGrpc.getServerStreamingRpcMethod(), CallOptions.DEFAULT);
        call.start(listener(), new Metadata());
        call.sendMessage(HI);
        call.halfClose();
        call.request(2);
        await().until(() -> responses.messages.size() == 2);
        holds(() -> responses.messages.size() == 2 && sent.get() < MANY);
        call.request(MANY - 2);
        assertThat(responses.code()).isEqualTo(Code.OK);
        assertThat(responses.messages).hasSize(MANY);
    }

    @Test
    void aServerThatRequestsNothingHoldsTheClientBack() throws Exception {
        var requests = new Received<SimpleRequest>();
        var serving = new CompletableFuture<ServerCallStreamObserver<SimpleResponse>>();
        Channel channel = serve(listening(call -> {
            call.disableAutoRequest();
            serving.complete(call);
            return requests;
        }));
        var sent = new AtomicInteger();
        var call = channel.newCall(SimpleServiceGrpc.getBidiStreamingRpcMethod(), CallOptions.DEFAULT);
        call.start(
                new ClientCall.Listener<>() {
                    @Override
                    public void onReady() {
                        while (call.isReady() && sent.get() < MANY) {
                            call.sendMessage(request("x".repeat(MESSAGE_SIZE)));
                            if (sent.incrementAndGet() == MANY) {
                                call.halfClose();
                            }
                        }
                    }
                },
                new Metadata());
        get(serving).request(1);
        await().until(() -> requests.messages.size() == 1);
        holds(() -> requests.messages.size() == 1 && sent.get() < MANY);
        get(serving).request(MANY - 1);
        assertThat(requests.code()).isEqualTo(Code.OK);
        assertThat(requests.messages).hasSize(MANY);
    }

    @Test
    void aCallIsNotReadyOnceItHasEnded() throws Exception {
        var requests = (ClientCallStreamObserver<SimpleRequest>)
                newStub(serve(new TestService())).bidiStreamingRpc(responses);
        await().until(requests::isReady);
        requests.onNext(TestService.askFor(Code.ABORTED, "over"));
        assertThat(responses.code()).isEqualTo(Code.ABORTED);
        await().until(() -> !requests.isReady());
    }

    @Test
    void aClientThatRequestsNothingStillHearsThatItsConnectionEnded() throws Exception {
        var service = answering(call -> {
            call.onNext(ofSize(1));
            call.onNext(ofSize(2));
        });
        Transport.Link link = transport.start(service.bindService());
        try {
            var call = link.channel().newCall(SimpleServiceGrpc.getServerStreamingRpcMethod(), CallOptions.DEFAULT);
            call.start(listener(), new Metadata());
            call.sendMessage(HI);
            call.halfClose();
            call.request(1);
            assertThat(responses.next()).isEqualTo(ofSize(1));
            holds(responses.messages::isEmpty);
        } finally {
            link.stopper().close();
        }
        assertThat(responses.code()).isEqualTo(Code.UNAVAILABLE);
    }

    @Test
    void headersAboveThePeersLimitInviteNoRetry() throws Exception {
        var headers = new Metadata();
        headers.put(TestService.INITIAL, "x".repeat(20_000));
        var stub = newBlockingStub(serve(new TestService()))
                .withInterceptors(MetadataUtils.newAttachHeadersInterceptor(headers));
        assertThat(statusOf(() -> stub.unaryRpc(HI)).getCode()).isEqualTo(Code.INTERNAL);
    }

    private static void holds(BooleanSupplier condition) {
        await().during(Duration.ofMillis(300)).until(condition::getAsBoolean);
    }

    private static void reply(ServerCallStreamObserver<SimpleResponse> call, String text) {
        call.onNext(response(text));
        call.onCompleted();
    }

    private static CompletableFuture<Boolean> whenCancelled(Context context) {
        var cancelled = new CompletableFuture<Boolean>();
        context.addListener(ended -> cancelled.complete(true), Runnable::run);
        return cancelled;
    }

    private ClientCall.Listener<SimpleResponse> listener() {
        return new ClientCall.Listener<>() {
            @Override
            public void onMessage(SimpleResponse message) {
                responses.onNext(message);
            }

            @Override
            public void onClose(Status status, Metadata trailers) {
                responses.end.complete(status);
            }
        };
    }
}
