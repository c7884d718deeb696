package io.slic.grpc;

import static io.slic.grpc.TestService.INITIAL;
import static io.slic.grpc.TestService.TRAILING;
import static io.slic.grpc.TestService.askFor;
import static io.slic.grpc.TestService.ofSize;
import static io.slic.grpc.TestService.request;
import static io.slic.grpc.TestService.response;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.grpc.CallCredentials;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientInterceptors;
import io.grpc.Metadata;
import io.grpc.SecurityLevel;
import io.grpc.Status;
import io.grpc.Status.Code;
import io.grpc.stub.ClientCallStreamObserver;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.MetadataUtils;
import io.grpc.testing.protobuf.SimpleRequest;
import io.grpc.testing.protobuf.SimpleResponse;
import io.grpc.testing.protobuf.SimpleServiceGrpc;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The cases of gRPC's interoperability test descriptions, by their names there. */
class InteropTest extends Suite {
    private static final int[] REQUEST_SIZES = {27182, 8, 1828, 45904};
    private static final int[] RESPONSE_SIZES = {31415, 9, 2653, 58979};
    private static final SimpleRequest LARGE = askFor(271828, 314159);
    private static final byte[] BYTES = {(byte) 0xAB, (byte) 0xAB, 0, (byte) 0xAB};

    private final Received<SimpleResponse> responses = new Received<>();
    private final AtomicReference<Metadata> headers = new AtomicReference<>();
    private final AtomicReference<Metadata> trailers = new AtomicReference<>();
    private Channel channel;
    private Channel withMetadata;

    @BeforeEach
    void start() throws IOException {
        var sent = new Metadata();
        sent.put(INITIAL, "test_initial_metadata_value");
        sent.put(INITIAL, "a second value");
        sent.put(TRAILING, BYTES);
        channel = serve(TestService::definition);
        withMetadata = ClientInterceptors.intercept(
                channel,
                MetadataUtils.newAttachHeadersInterceptor(sent),
                MetadataUtils.newCaptureMetadataInterceptor(headers, trailers));
    }

    @Test
    void emptyUnary() {
        assertThat(blocking().unaryRpc(SimpleRequest.getDefaultInstance()))
                .isEqualTo(SimpleResponse.getDefaultInstance());
    }

    @Test
    void largeUnary() throws Exception {
        assertThat(blocking().unaryRpc(LARGE)).isEqualTo(ofSize(314159));
        assertThat(SimpleServiceGrpc.newBlockingV2Stub(channel).unaryRpc(LARGE)).isEqualTo(ofSize(314159));
        async().unaryRpc(LARGE, responses);
        assertThat(responses.code()).isEqualTo(Code.OK);
        assertThat(responses.messages).containsExactly(ofSize(314159));
    }

    @Test
    void concurrentLargeUnary() throws Exception {
        var stub = SimpleServiceGrpc.newFutureStub(channel);
        for (var reply : Stream.generate(() -> stub.unaryRpc(LARGE)).limit(150).toList()) {
            assertThat(reply.get()).isEqualTo(ofSize(314159));
        }
    }

    @Test
    void aRequestToCompressChangesNoMessage() {
        assertThat(blocking().withCompression("gzip").unaryRpc(LARGE)).isEqualTo(ofSize(314159));
    }

    @Test
    void clientStreaming() {
        var requests = async().clientStreamingRpc(responses);
        IntStream.of(REQUEST_SIZES).forEach(size -> requests.onNext(request("x".repeat(size))));
        requests.onCompleted();
        assertThat(responses.code()).isEqualTo(Code.OK);
        assertThat(responses.messages).containsExactly(response("74922"));
    }

    @Test
    void serverStreaming() {
        assertThat(blocking().serverStreamingRpc(askFor(0, RESPONSE_SIZES)))
                .toIterable()
                .containsExactlyElementsOf(IntStream.of(RESPONSE_SIZES)
                        .mapToObj(TestService::ofSize)
                        .toList());
    }

    @Test
    void pingPong() throws Exception {
        var call = SimpleServiceGrpc.newBlockingV2Stub(channel).bidiStreamingRpc();
        for (int i = 0; i < REQUEST_SIZES.length; i++) {
            assertThat(call.write(askFor(REQUEST_SIZES[i], RESPONSE_SIZES[i]))).isTrue();
            assertThat(call.read()).isEqualTo(ofSize(RESPONSE_SIZES[i]));
        }
        call.halfClose();
        assertThat(call.read()).isNull();
    }

    @Test
    void emptyStream() {
        async().bidiStreamingRpc(responses).onCompleted();
        assertThat(responses.code()).isEqualTo(Code.OK);
        assertThat(responses.messages).isEmpty();
    }

    @Test
    void customMetadataInAUnaryCall() {
        assertThat(SimpleServiceGrpc.newBlockingStub(withMetadata).unaryRpc(LARGE))
                .isEqualTo(ofSize(314159));
        assertEchoed();
    }

    @Test
    void customMetadataInAStream() {
        var requests = SimpleServiceGrpc.newStub(withMetadata).bidiStreamingRpc(responses);
        requests.onNext(LARGE);
        requests.onCompleted();
        assertThat(responses.code()).isEqualTo(Code.OK);
        assertEchoed();
    }

    @Test
    void statusCodeAndMessage() {
        var stub = SimpleServiceGrpc.newBlockingStub(withMetadata);
        for (Code code : List.of(Code.values()).subList(1, Code.values().length)) {
            Throwable thrown = catchThrowable(() -> stub.unaryRpc(askFor(code, "test status message")));
            assertThat(thrown).hasMessage(code + ": test status message");
            assertThat(Status.trailersFromThrowable(thrown).get(TRAILING)).isEqualTo(BYTES);
            assertThat(headers.get()).isNull();
        }
    }

    @Test
    void statusCodeAndMessageAfterMessages() throws Exception {
        var requests = SimpleServiceGrpc.newStub(withMetadata).bidiStreamingRpc(responses);
        requests.onNext(askFor(0, 1, 2, 3));
        requests.onNext(askFor(Code.DATA_LOSS, "test status message"));
        assertThat(responses.code()).isEqualTo(Code.DATA_LOSS);
        assertThat(responses.end.get().getDescription()).isEqualTo("test status message");
        assertThat(responses.messages).containsExactly(ofSize(1), ofSize(2), ofSize(3));
        assertEchoed();
    }

    @Test
    void specialStatusMessage() {
        for (String text :
                List.of("\t\ntest with whitespace\r\nand Unicode BMP ☺ and non-BMP 😈\t\n", "z".repeat(6000))) {
            Status status = statusOf(() -> blocking().unaryRpc(askFor(Code.UNKNOWN, text)));
            assertThat(status.getCode()).isEqualTo(Code.UNKNOWN);
            assertThat(status.getDescription()).isEqualTo(text);
        }
    }

    @Test
    void unimplementedMethodAndService() {
        for (String name : List.of(SimpleServiceGrpc.SERVICE_NAME + "/Missing", "missing.Service/UnaryRpc")) {
            var method = SimpleServiceGrpc.getUnaryRpcMethod().toBuilder()
                    .setFullMethodName(name)
                    .build();
            Status status = statusOf(() -> ClientCalls.blockingUnaryCall(channel, method, CallOptions.DEFAULT, LARGE));
            assertThat(status.getCode()).isEqualTo(Code.UNIMPLEMENTED);
        }
    }

    @Test
    void cancelAfterBegin() {
        async().clientStreamingRpc(responses).onError(new RuntimeException("enough"));
        assertThat(responses.code()).isEqualTo(Code.CANCELLED);
    }

    @Test
    void cancelAfterFirstResponse() throws Exception {
        var requests = (ClientCallStreamObserver<SimpleRequest>) async().bidiStreamingRpc(responses);
        requests.onNext(askFor(27182, 31415));
        assertThat(responses.next()).isEqualTo(ofSize(31415));
        requests.cancel("enough", null);
        assertThat(responses.code()).isEqualTo(Code.CANCELLED);
    }

    @Test
    void timeoutOnSleepingServer() {
        async().withDeadlineAfter(1, TimeUnit.MILLISECONDS)
                .bidiStreamingRpc(responses)
                .onNext(askFor(27182, 1));
        assertThat(responses.code()).isEqualTo(Code.DEADLINE_EXCEEDED);
    }

    @Test
    void perRpcCredentials() {
        var token = new Metadata();
        token.put(INITIAL, "Bearer token");
        blocking()
                .withCallCredentials(credentials(applier -> applier.apply(token)))
                .withInterceptors(MetadataUtils.newCaptureMetadataInterceptor(headers, trailers))
                .unaryRpc(request("hi"));
        assertThat(headers.get().get(INITIAL)).isEqualTo("Bearer token");

        var refused = blocking().withCallCredentials(credentials(applier -> applier.fail(Status.UNAUTHENTICATED)));
        assertThat(statusOf(() -> refused.unaryRpc(LARGE)).getCode()).isEqualTo(Code.UNAUTHENTICATED);

        var stuck =
                blocking().withCallCredentials(credentials(applier -> {})).withDeadlineAfter(50, TimeUnit.MILLISECONDS);
        assertThat(statusOf(() -> stuck.unaryRpc(LARGE)).getCode()).isEqualTo(Code.DEADLINE_EXCEEDED);
    }

    @Test
    void messagesAboveALimitFailOnlyTheirCall() {
        int size = ofSize(100).getSerializedSize();
        assertThat(blocking().withMaxInboundMessageSize(size).unaryRpc(askFor(0, 100)))
                .isEqualTo(ofSize(100));
        assertThat(List.of(
                        statusOf(() ->
                                blocking().withMaxInboundMessageSize(size - 1).unaryRpc(askFor(0, 100))),
                        statusOf(() -> blocking().unaryRpc(askFor(0, 4 * 1024 * 1024))),
                        statusOf(() -> blocking().unaryRpc(askFor(Transport.SERVER_LIMIT, 1)))))
                .extracting(Status::getCode)
                .containsOnly(Code.RESOURCE_EXHAUSTED);
        assertThat(catchThrowable(
                        () -> blocking().withMaxOutboundMessageSize(10).unaryRpc(LARGE)))
                .hasStackTraceContaining("RESOURCE_EXHAUSTED");
        assertThat(blocking().withMaxInboundMessageSize(Integer.MAX_VALUE).unaryRpc(askFor(0, 10_000_000)))
                .isEqualTo(ofSize(10_000_000));
    }

    private static CallCredentials credentials(Consumer<CallCredentials.MetadataApplier> answer) {
        return new CallCredentials() {
            @Override
            public void applyRequestMetadata(RequestInfo call, Executor executor, MetadataApplier applier) {
                assertThat(call.getSecurityLevel()).isEqualTo(SecurityLevel.NONE);
                assertThat(call.getMethodDescriptor().getBareMethodName()).isEqualTo("UnaryRpc");
                executor.execute(() -> answer.accept(applier));
            }
        };
    }

    private void assertEchoed() {
        assertThat(headers.get().getAll(INITIAL)).containsExactly("test_initial_metadata_value", "a second value");
        assertThat(trailers.get().get(TRAILING)).isEqualTo(BYTES);
    }

    private SimpleServiceGrpc.SimpleServiceBlockingStub blocking() {
        return SimpleServiceGrpc.newBlockingStub(channel);
    }

    private SimpleServiceGrpc.SimpleServiceStub async() {
        return SimpleServiceGrpc.newStub(channel);
    }
}
