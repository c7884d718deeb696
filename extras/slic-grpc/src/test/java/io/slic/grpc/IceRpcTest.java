package io.slic.grpc;

import static io.grpc.testing.protobuf.SimpleServiceGrpc.newBlockingStub;
import static io.slic.grpc.Received.get;
import static io.slic.grpc.Suite.statusOf;
import static io.slic.grpc.TestService.askFor;
import static io.slic.grpc.TestService.request;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.awaitility.Awaitility.await;

import io.grpc.Context;
import io.grpc.Status.Code;
import io.grpc.stub.StreamObserver;
import io.grpc.testing.protobuf.SimpleRequest;
import io.grpc.testing.protobuf.SimpleResponse;
import io.grpc.testing.protobuf.SimpleServiceGrpc;
import io.slic.rpc.Handler;
import io.slic.rpc.Payload;
import io.slic.rpc.Request;
import io.slic.rpc.Response;
import io.slic.rpc.Status;
import io.slic.rpc.StatusException;
import io.slic.testkit.rpc.RpcPair;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.HexFormat;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each of our ends against a peer that knows only icerpc and the framing of messages, or gets that wrong. */
class IceRpcTest {
    private static final HexFormat HEX = HexFormat.of();
    private static final SimpleRequest HI = request("hi");

    @RegisterExtension
    final Logs logs = new Logs();

    private RpcPair pair;

    @AfterEach
    void close() {
        pair.close();
    }

    @ParameterizedTest
    @CsvSource({
        "'', 6", // no message
        "000000, 6", // a cut prefix
        "00000000030a01, 6", // a cut message
        "000000000000, 6", // a spare byte
        "00000000000000000000, 6", // two messages
        "0000000001ff, 6", // not Protobuf
        "00ffffffff, 6", // above the limit
        "0200000000, 6",
        "8000000000, 6",
        "0100000000, 10"
    })
    void aBadRequestGetsIceRpcsStatusAndRunsNoService(String payload, long status) throws IOException {
        var runs = new AtomicInteger();
        pair = RpcPair.inMemory(GrpcHandler.of(Services.answering(call -> runs.incrementAndGet())));
        assertThat(errorOf(plain("UnaryRpc", HEX.parseHex(payload))).status()).isEqualTo(new Status(status));
        assertThat(errorOf(plain("ServerStreamingRpc", HEX.parseHex(payload))).status())
                .isEqualTo(new Status(status));
        assertThat(runs).hasValue(0);
        assertThat(logs.records).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({
        "UNAVAILABLE, 1",
        "NOT_FOUND, 1",
        "UNIMPLEMENTED, 3",
        "INTERNAL, 5",
        "DEADLINE_EXCEEDED, 8",
        "UNAUTHENTICATED, 9"
    })
    void aServicesErrorGetsTheNearestStatusThatInvitesNoRetry(Code code, long status) throws IOException {
        pair = RpcPair.inMemory(GrpcHandler.of(new TestService()));
        StatusException error = errorOf(plain("UnaryRpc", framed(askFor(code, "why"))));
        assertThat(error.status()).isEqualTo(new Status(status));
        assertThat(error.detail()).isEqualTo(code + ": why");
        assertThat(error.payload()).isEmpty();
    }

    @Test
    void contextBecomesMetadataAndNoTrailersAreSent() throws IOException {
        pair = RpcPair.inMemory(GrpcHandler.of(TestService.definition()));
        Response response = pair.client()
                .call(plain("UnaryRpc", framed(HI))
                        .withContext(Map.of("X-Grpc-Test-Echo-Initial", "token", "not a name", "x")));
        assertThat(response.payload().bytes()).isEqualTo(framed(HI));
        assertThat(new String(response.field(0x4A0000).orElseThrow(), StandardCharsets.US_ASCII))
                .endsWith("token");
    }

    @Test
    void aPlainCallersDeadlineHoldsOnlyUntilAStreamsHeader() throws IOException {
        var served = new CompletableFuture<Context>();
        pair = RpcPair.inMemory(GrpcHandler.of(Services.answering(call -> served.complete(Context.current()))));
        Response stream =
                pair.client().call(plain("ServerStreamingRpc", framed(HI)).withTimeout(Duration.ofHours(1)));
        assertThat(get(served).getDeadline()).isNull();
        stream.close();
        await().until(get(served)::isCancelled);
    }

    @Test
    void aOneWayRequestRunsItsService() throws IOException {
        var ran = new CompletableFuture<Boolean>();
        pair = RpcPair.inMemory(GrpcHandler.of(Services.answering(call -> {
            call.onNext(TestService.ofSize(1));
            call.onCompleted();
            ran.complete(true);
        })));
        pair.client().call(plain("UnaryRpc", framed(HI)).asOneWay());
        assertThat(get(ran)).isTrue();
    }

    @Test
    void aServiceBlocksBeforeItFillsTheHeapForACallerThatDoesNotRead() throws IOException {
        var sender = new CompletableFuture<Thread>();
        var sent = new AtomicInteger();
        pair = RpcPair.inMemory(GrpcHandler.of(Services.answering(call -> {
            sender.complete(Thread.currentThread());
            while (sent.incrementAndGet() < 100) {
                call.onNext(TestService.ofSize(1024 * 1024));
            }
        })));
        Response unread = pair.client().call(plain("ServerStreamingRpc", framed(HI)));
        await().during(Duration.ofMillis(200)).until(() -> get(sender).getState() == Thread.State.WAITING);
        assertThat(sent.get()).as("the unsent messages and a first flight").isLessThan(12 + 4);
        unread.close();
        await().until(() -> !get(sender).isAlive());
        assertThat(logs.records).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({
        "1, UNKNOWN",
        "2, UNIMPLEMENTED",
        "4, UNAVAILABLE",
        "6, INTERNAL",
        "8, DEADLINE_EXCEEDED",
        "9, PERMISSION_DENIED",
        "77, UNKNOWN"
    })
    void aPlainServersErrorGetsTheNearestCode(long status, Code code) throws IOException {
        var stub = stubOf(request -> {
            throw new StatusException(new Status(status), "why");
        });
        assertThat(statusOf(() -> stub.unaryRpc(HI)))
                .extracting(io.grpc.Status::getCode, io.grpc.Status::getDescription)
                .containsExactly(code, "why");
    }

    @ParameterizedTest
    @CsvSource({
        "''", // no message
        "000000000000", // a cut prefix
        "00000000030a01", // a cut message
        "00000000000000000000", // two messages
        "00000000008000000000", // empty trailers
        "0000000000800000000500000000ff", // cut trailers
        "00000000008000000005000000000000" // a byte after the trailers
    })
    void aBadResponseIsNeverOk(String payload) throws IOException {
        var stub = stubOf(request -> Response.of(Payload.of(HEX.parseHex(payload))));
        assertThat(statusOf(() -> stub.unaryRpc(HI)).getCode()).isEqualTo(Code.INTERNAL);
    }

    @Test
    void aStreamWhoseConnectionBreaksBetweenMessagesIsNotOk() throws IOException {
        var stream = stubOf(GrpcHandler.of(Services.answering(call -> call.onNext(TestService.ofSize(1)))))
                .serverStreamingRpc(HI);
        assertThat(stream.next()).isEqualTo(TestService.ofSize(1));
        pair.server().slic().abort();
        assertThat(statusOf(stream::hasNext).getCode()).isEqualTo(Code.UNAVAILABLE);
    }

    @Test
    void anRpcInterceptorSeesTheAnswerAndTheServiceFindsItsConnection() throws IOException {
        var service = new SimpleServiceGrpc.SimpleServiceImplBase() {
            @Override
            public void unaryRpc(SimpleRequest request, StreamObserver<SimpleResponse> responses) {
                responses.onNext(
                        TestService.response(GrpcHandler.currentConnection().toString()));
                responses.onCompleted();
            }
        };
        var seen = new CompletableFuture<byte[]>();
        var stub = stubOf(GrpcHandler.of(service).with((request, next) -> {
            Response response = next.handle(request);
            seen.complete(response.payload().bytes());
            return response;
        }));
        assertThat(stub.unaryRpc(HI).getResponseMessage())
                .isEqualTo(pair.server().toString());
        assertThat(get(seen)).isEqualTo(framed(request(pair.server().toString())));
    }

    @Test
    void aBlockingUnaryCallStaysOnItsCallersThread() throws IOException {
        pair = RpcPair.inMemory(GrpcHandler.of(new TestService()));
        var used = new CompletableFuture<Thread>();
        newBlockingStub(GrpcChannel.of(request -> {
                    used.complete(Thread.currentThread());
                    return pair.client().call(request);
                }))
                .unaryRpc(HI);
        assertThat(get(used)).isSameAs(Thread.currentThread());
    }

    private SimpleServiceGrpc.SimpleServiceBlockingStub stubOf(Handler server) throws IOException {
        pair = RpcPair.inMemory(server);
        return newBlockingStub(GrpcChannel.of(pair.client()));
    }

    private StatusException errorOf(Request request) {
        return catchThrowableOfType(StatusException.class, () -> pair.client().call(request));
    }

    private static Request plain(String operation, byte[] payload) {
        return Request.of("/" + SimpleServiceGrpc.SERVICE_NAME, operation).withPayload(Payload.of(payload));
    }

    private static byte[] framed(SimpleRequest message) {
        int size = message.getSerializedSize();
        return ByteBuffer.allocate(5 + size)
                .put((byte) 0)
                .putInt(size)
                .put(message.toByteArray())
                .array();
    }
}
