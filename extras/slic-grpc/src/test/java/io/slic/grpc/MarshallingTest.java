package io.slic.grpc;

import static io.slic.grpc.Received.get;
import static io.slic.grpc.Suite.statusOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.ByteString;
import com.google.protobuf.BytesValue;
import com.google.protobuf.Message;
import com.google.protobuf.StringValue;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.Drainable;
import io.grpc.InsecureChannelCredentials;
import io.grpc.InsecureServerCredentials;
import io.grpc.KnownLength;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.MethodDescriptor.Marshaller;
import io.grpc.MethodDescriptor.MethodType;
import io.grpc.Server;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import io.grpc.Status.Code;
import io.grpc.protobuf.ProtoUtils;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.ServerCalls;
import io.slic.rpc.Caller;
import io.slic.rpc.Handler;
import io.slic.rpc.Payload;
import io.slic.rpc.Request;
import io.slic.rpc.Router;
import io.slic.rpc.StatusException;
import io.slic.testkit.rpc.RpcPair;
import java.io.ByteArrayInputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Messages of every size through every kind of marshaller, honest or not. */
class MarshallingTest {
    /** Around the sizes of the read-ahead and of the pool's buffers, less the prefix. */
    private static final int[] SIZES = {
        0, 1, 500, 1025, 4095, 4096, 33_787, 33_788, 236_539, 236_540, 266_240, 266_241, 1_500_000
    };

    private static final int LARGE = 1_500_000;

    /** What a marshaller's stream tells of itself. */
    enum Kind {
        PLAIN,
        KNOWN_LENGTH,
        DRAINABLE,
        /** As the last, from a marshaller that is taken for Protobuf's. */
        PROTOTYPE
    }

    @RegisterExtension
    final Logs logs = new Logs();

    private final List<RpcPair> pairs = new ArrayList<>();

    @AfterEach
    void close() {
        pairs.forEach(RpcPair::close);
    }

    @ParameterizedTest
    @EnumSource
    void concurrentCallsOfEverySizeKeepTheirOwnBytes(Kind kind) throws Exception {
        var unary = method(MethodType.UNARY, bytes(kind, 0), bytes(kind, 0));
        GrpcHandler echo = serving(unary, (request, call) -> answer(call, request));
        Channel direct = GrpcChannel.of(connect(echo));
        Channel routed = GrpcChannel.of(connect(new Router().mount("/", echo)));
        List<Callable<Integer>> calls = new ArrayList<>();
        for (int size : SIZES) {
            byte[] message = noise(size);
            for (Channel channel : List.of(direct, routed)) {
                calls.add(() -> Arrays.mismatch(message, call(channel, unary, message)));
                calls.add(() -> Arrays.mismatch(
                        message,
                        ClientCalls.futureUnaryCall(channel.newCall(unary, CallOptions.DEFAULT), message)
                                .get()));
            }
        }

        try (var threads = Executors.newVirtualThreadPerTaskExecutor()) {
            for (Future<Integer> mismatch : threads.invokeAll(calls)) {
                assertThat(mismatch.get()).isEqualTo(-1);
            }
        }
        assertThat(logs.records).isEmpty();
    }

    @ParameterizedTest
    @EnumSource
    void aStreamOfEverySizeArrivesAsEachMessageWasWhenItWasSent(Kind kind) throws Exception {
        var bidi = method(MethodType.BIDI_STREAMING, bytes(kind, 0), bytes(kind, 0));
        var echo = ServerServiceDefinition.builder("test")
                .addMethod(
                        bidi,
                        ServerCalls.asyncBidiStreamingCall(out -> Received.observer(out::onNext, out::onCompleted)));
        var echoes = new Received<byte[]>();
        Channel channel = GrpcChannel.of(connect(GrpcHandler.of(echo.build())));
        var sender = ClientCalls.asyncBidiStreamingCall(channel.newCall(bidi, CallOptions.DEFAULT), echoes);

        for (int size : SIZES) {
            byte[] message = noise(size);
            sender.onNext(message);
            Arrays.fill(message, (byte) 0);
        }
        sender.onCompleted();

        for (int size : SIZES) {
            assertThat(Arrays.mismatch(echoes.next(), noise(size))).isEqualTo(-1);
        }
        assertThat(echoes.code()).isEqualTo(Code.OK);
    }

    @ParameterizedTest
    @EnumSource(names = "PLAIN", mode = EnumSource.Mode.EXCLUDE)
    void aWrongLengthFailsItsOwnCall(Kind kind) throws Exception {
        var honest = bytes(kind, 0);
        for (int size : new int[] {100, 300_000}) {
            for (int error : new int[] {-1, 1, -size - 1, Integer.MAX_VALUE - size}) {
                var liar = bytes(kind, error);
                Channel channel = GrpcChannel.of(connect(
                        serving(method(MethodType.UNARY, honest, liar), (request, call) -> answer(call, request))));
                var truthful = method(MethodType.UNARY, honest, honest);
                var lying = method(MethodType.UNARY, liar, honest);

                assertThat(statusOf(() -> call(channel, lying, noise(size))).getCode())
                        .isEqualTo(Code.CANCELLED);
                // A claim beyond the caller's limit may be seen before the lie is.
                assertThat(statusOf(() -> call(channel, truthful, noise(size))).getCode())
                        .isIn(Code.INTERNAL, Code.RESOURCE_EXHAUSTED);
            }
        }
    }

    @ParameterizedTest
    @CsvSource({"PROTOTYPE, 900000, 0", "PROTOTYPE, 1100000, 1", "PLAIN, 3999999, 0"})
    void aMarshallerStartsOnlyOnceEnoughHasArrivedAndACutMessageRunsNoService(Kind kind, int sent, int expectedParses)
            throws IOException {
        var parses = new AtomicInteger();
        var runs = new AtomicInteger();
        Marshaller<byte[]> forgiving = marshaller(kind, ByteArrayInputStream::new, message -> {
            parses.incrementAndGet();
            try {
                return message.readAllBytes();
            } catch (IOException swallowed) {
                return new byte[0];
            }
        });
        Caller server = connect(
                serving(method(MethodType.UNARY, forgiving, forgiving), (request, call) -> runs.incrementAndGet()));
        byte[] cut =
                ByteBuffer.allocate(5 + sent).put((byte) 0).putInt(4_000_000).array();

        assertThatThrownBy(() -> server.call(Request.of("/test", "call").withPayload(Payload.of(cut))))
                .isInstanceOf(StatusException.class)
                .hasMessageContaining("the payload ends inside a message");
        assertThat(parses).hasValue(expectedParses);
        assertThat(runs).hasValue(0);
    }

    @ParameterizedTest
    @ValueSource(ints = {100, LARGE})
    void aMarshallerMayHandItsStreamOnAndMarkIt(int size) throws IOException {
        Marshaller<InputStream> lazy = marshaller(Kind.PLAIN, stream -> stream, stream -> stream);
        var proxied = method(MethodType.UNARY, lazy, lazy);
        Channel channel = GrpcChannel.of(connect(serving(proxied, (request, call) -> answer(call, request))));
        byte[] message = noise(size);

        InputStream echo = call(channel, proxied, new ByteArrayInputStream(message));

        assertThat(echo.read()).isEqualTo(message[0] & 0xFF);
        echo.mark(size);
        assertThat(echo.readAllBytes()).hasSize(size - 1);
        echo.reset();
        assertThat(Arrays.mismatch(echo.readAllBytes(), Arrays.copyOfRange(message, 1, size)))
                .isEqualTo(-1);
    }

    @Test
    void protobufIsDrainedUnlessItsMessagesAreLongStrings() throws IOException {
        record Text(StringValue value) {}
        record Blob(BytesValue value) {}

        assertThat(drainsInAHundredCalls(new Blob(BytesValue.of(ByteString.copyFrom(noise(60_000)))), Blob::value))
                .isEqualTo(100);
        assertThat(drainsInAHundredCalls(new Text(StringValue.of("é and e".repeat(9_000))), Text::value))
                .isEqualTo(4);
    }

    @Test
    void anInterceptorOfTheCallerMaySendARequestTwice() throws IOException {
        var unary = method(MethodType.UNARY, bytes(Kind.PROTOTYPE, 0), bytes(Kind.PROTOTYPE, 0));
        Caller twice = connect(serving(unary, (request, call) -> answer(call, request)))
                .with((request, next) -> {
                    next.handle(request).close();
                    return next.handle(request);
                });

        assertThat(Arrays.mismatch(call(GrpcChannel.of(twice), unary, noise(LARGE)), noise(LARGE)))
                .isEqualTo(-1);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aStatusFollowsALargeAnswerThatWentAhead(boolean fromAnotherThread) throws IOException {
        var unary = method(MethodType.UNARY, bytes(Kind.PROTOTYPE, 0), bytes(Kind.PROTOTYPE, 0));
        Channel channel = GrpcChannel.of(connect(serving(unary, (request, call) -> {
            call.onNext(noise(LARGE));
            Runnable end =
                    () -> call.onError(Status.ABORTED.withDescription("late").asException());
            if (fromAnotherThread) {
                Thread.ofVirtual().start(end);
            } else {
                end.run();
            }
        })));

        Status status = statusOf(() -> call(channel, unary, new byte[0]));

        assertThat(status.getCode()).isEqualTo(Code.ABORTED);
        assertThat(status.getDescription()).isEqualTo("late");
    }

    @Test
    void aReadyHandlerThatRunsInlineNeverSendsInsideAnotherMessage() throws Exception {
        var download = method(MethodType.SERVER_STREAMING, bytes(Kind.PROTOTYPE, 0), bytes(Kind.PROTOTYPE, 0));
        var started = new CompletableFuture<ServerCallStreamObserver<byte[]>>();
        var waiting = new ConcurrentLinkedQueue<Runnable>();
        Runnable sendWhileReady = () -> {
            synchronized (started) {
                while (started.join().isReady() && !waiting.isEmpty()) {
                    waiting.remove().run();
                }
            }
        };
        Server server = SlicServerBuilder.forAddress(Transport.ANY_PORT, InsecureServerCredentials.create())
                .executor(Runnable::run)
                .addService(service(download, (request, call) -> {
                    call.setOnReadyHandler(sendWhileReady);
                    started.complete(call);
                }))
                .build()
                .start();
        ManagedChannel channel = SlicChannelBuilder.forTarget(
                        "127.0.0.1:" + server.getPort(), InsecureChannelCredentials.create())
                .build();
        try {
            var received = new Received<byte[]>();
            ClientCalls.asyncServerStreamingCall(channel.newCall(download, CallOptions.DEFAULT), new byte[0], received);
            var call = get(started);
            // The second size ends with a piece that is too small to make the call unready.
            int[] sizes = {300_000, 236_640, 100, LARGE};

            for (int roundsLeft = 3; roundsLeft > 0; roundsLeft--) {
                Arrays.stream(sizes).forEach(size -> waiting.add(() -> call.onNext(noise(size))));
                if (roundsLeft == 1) {
                    waiting.add(call::onCompleted);
                }
                sendWhileReady.run();
                for (int size : sizes) {
                    assertThat(Arrays.mismatch(received.next(), noise(size))).isEqualTo(-1);
                }
            }

            assertThat(received.code()).isEqualTo(Code.OK);
        } finally {
            channel.shutdownNow();
            server.shutdownNow();
        }
    }

    @Test
    void aMessageThatAnErrorCutShortIsNotFilledUpWithTheNext() throws IOException {
        Marshaller<byte[]> honest = bytes(Kind.PROTOTYPE, 0);
        var failing = new AtomicBoolean(true);
        class Failing extends Measured implements Drainable {
            Failing(byte[] message) {
                super(message, 0);
            }

            @Override
            public int drainTo(OutputStream target) throws IOException {
                target.write(buf, 0, count / 2);
                throw new OutOfMemoryError("made up");
            }
        }
        Marshaller<byte[]> failsOnce = marshaller(
                Kind.PROTOTYPE,
                message -> failing.getAndSet(false) ? new Failing(message) : honest.stream(message),
                honest::parse);
        var download = method(MethodType.SERVER_STREAMING, honest, failsOnce);
        Channel channel = GrpcChannel.of(connect(serving(download, (request, call) -> {
            try {
                call.onNext(noise(LARGE));
            } catch (OutOfMemoryError survived) {
                answer(call, noise(LARGE));
            }
        })));
        var received = new Received<byte[]>();

        ClientCalls.asyncServerStreamingCall(channel.newCall(download, CallOptions.DEFAULT), new byte[0], received);

        assertThat(received.code()).isEqualTo(Code.INTERNAL);
        assertThat(received.messages.size()).isZero();
    }

    @Test
    void cancellingFreesAServiceWhoseLargeAnswerNobodyReads() throws IOException {
        var unary = method(MethodType.UNARY, bytes(Kind.PROTOTYPE, 0), bytes(Kind.PROTOTYPE, 0));
        var cancelled = new CompletableFuture<Boolean>();
        var answering = new CompletableFuture<Boolean>();
        Channel channel = GrpcChannel.of(connect(serving(unary, (request, call) -> {
            call.setOnCancelHandler(() -> cancelled.complete(true));
            answering.complete(true);
            answer(call, new byte[40_000_000]);
        })));
        var call = channel.newCall(unary, CallOptions.DEFAULT.withMaxInboundMessageSize(Integer.MAX_VALUE));
        call.start(new ClientCall.Listener<>() {}, new Metadata());
        call.sendMessage(new byte[0]);
        call.halfClose();
        get(answering);

        call.cancel("enough", null);

        await().until(cancelled::isDone);
        assertThat(logs.records).isEmpty();
    }

    private interface Service<T> {
        void serve(T request, ServerCallStreamObserver<T> call);
    }

    private <T> int drainsInAHundredCalls(T request, Function<T, Message> content) throws IOException {
        var drains = new AtomicInteger();
        class Counted extends FilterInputStream implements KnownLength, Drainable {
            Counted(Message message) {
                super(ProtoUtils.marshaller(message).stream(message));
            }

            @Override
            public int drainTo(OutputStream target) throws IOException {
                drains.incrementAndGet();
                return ((Drainable) in).drainTo(target);
            }
        }
        var echo = method(MethodType.UNARY, bytes(Kind.PLAIN, 0), bytes(Kind.PLAIN, 0));
        Channel channel = GrpcChannel.of(connect(serving(echo, (bytes, call) -> answer(call, bytes))));
        Marshaller<T> counting =
                marshaller(Kind.PROTOTYPE, message -> new Counted(content.apply(message)), unused -> request);
        var counted = echo.toBuilder(counting, echo.getResponseMarshaller()).build();
        byte[] encoded = content.apply(request).toByteArray();
        for (int i = 0; i < 100; i++) {
            assertThat(Arrays.mismatch(
                            ClientCalls.blockingUnaryCall(channel, counted, CallOptions.DEFAULT, request), encoded))
                    .isEqualTo(-1);
        }
        return drains.get();
    }

    private Caller connect(Handler handler) throws IOException {
        pairs.add(RpcPair.inMemory(handler));
        return pairs.getLast().client();
    }

    private static <T> GrpcHandler serving(MethodDescriptor<T, T> method, Service<T> service) {
        return GrpcHandler.of(service(method, service));
    }

    private static <T> ServerServiceDefinition service(MethodDescriptor<T, T> method, Service<T> service) {
        ServerCalls.UnaryMethod<T, T> body =
                (request, call) -> service.serve(request, (ServerCallStreamObserver<T>) call);
        return ServerServiceDefinition.builder("test")
                .addMethod(method, ServerCalls.asyncUnaryCall(body))
                .build();
    }

    private static <T> void answer(ServerCallStreamObserver<T> call, T message) {
        call.onNext(message);
        call.onCompleted();
    }

    private static <T> T call(Channel channel, MethodDescriptor<T, T> method, T message) {
        return ClientCalls.blockingUnaryCall(channel, method, CallOptions.DEFAULT, message);
    }

    private static <T> MethodDescriptor<T, T> method(MethodType type, Marshaller<T> requests, Marshaller<T> responses) {
        return MethodDescriptor.newBuilder(requests, responses)
                .setType(type)
                .setFullMethodName("test/call")
                .build();
    }

    private static byte[] noise(int size) {
        byte[] bytes = new byte[size];
        new Random(size).nextBytes(bytes);
        return bytes;
    }

    /** Its streams announce a length that is off by the error. */
    private static Marshaller<byte[]> bytes(Kind kind, int error) {
        return marshaller(
                kind,
                message -> switch (kind) {
                    case PLAIN -> new ByteArrayInputStream(message);
                    case KNOWN_LENGTH -> new Measured(message, error);
                    case DRAINABLE, PROTOTYPE -> new Drained(message, error);
                },
                message -> {
                    try {
                        return message.readAllBytes();
                    } catch (IOException failure) {
                        throw new UncheckedIOException(failure);
                    }
                });
    }

    private static <T> Marshaller<T> marshaller(Kind kind, Function<T, InputStream> out, Function<InputStream, T> in) {
        class Plain implements Marshaller<T> {
            @Override
            public InputStream stream(T message) {
                return out.apply(message);
            }

            @Override
            public T parse(InputStream message) {
                return in.apply(message);
            }
        }
        class Prototype extends Plain implements MethodDescriptor.PrototypeMarshaller<T> {
            @Override
            public @Nullable T getMessagePrototype() {
                return null;
            }

            @Override
            public Class<T> getMessageClass() {
                throw new UnsupportedOperationException();
            }
        }
        return kind == Kind.PROTOTYPE ? new Prototype() : new Plain();
    }

    private static class Measured extends ByteArrayInputStream implements KnownLength {
        private final int error;

        Measured(byte[] message, int error) {
            super(message);
            this.error = error;
        }

        @Override
        public synchronized int available() {
            return super.available() + error;
        }
    }

    /** Drains as Protobuf does: small fields in pieces, and a large one at once. */
    private static final class Drained extends Measured implements Drainable {
        Drained(byte[] message, int error) {
            super(message, error);
        }

        @Override
        public int drainTo(OutputStream target) throws IOException {
            while (pos < count) {
                int piece = Math.min(count - pos, pos < 100_000 ? 4096 : 150_000);
                target.write(buf, pos, piece);
                pos += piece;
            }
            return count;
        }
    }
}
