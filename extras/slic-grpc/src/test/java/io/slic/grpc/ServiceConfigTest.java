package io.slic.grpc;

import static io.grpc.testing.protobuf.SimpleServiceGrpc.newBlockingStub;
import static io.grpc.testing.protobuf.SimpleServiceGrpc.newStub;
import static io.slic.grpc.Services.answering;
import static io.slic.grpc.Suite.statusOf;
import static io.slic.grpc.TestService.request;
import static io.slic.grpc.TestService.response;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.grpc.Channel;
import io.grpc.ConnectivityState;
import io.grpc.ManagedChannel;
import io.grpc.ManagedChannelBuilder;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.Status.Code;
import io.grpc.testing.protobuf.SimpleResponse;
import io.grpc.testing.protobuf.SimpleServiceGrpc;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Retries and timeouts from a service config. */
class ServiceConfigTest extends BuilderSuite {
    private static final List<?> ALL = List.of(Map.of("service", SimpleServiceGrpc.SERVICE_NAME));

    /** What each attempt said of the earlier ones. */
    private final List<String> attempts = new CopyOnWriteArrayList<>();

    @Test
    void aStreamIsPlayedAgainUntilAnAttemptSucceeds() throws IOException {
        var responses = new Received<SimpleResponse>();
        var requests = newStub(build(failing(2, Code.UNAVAILABLE, null).defaultServiceConfig(retrying(Map.of()))))
                .clientStreamingRpc(responses);
        requests.onNext(request("abc"));
        requests.onNext(request("de"));
        requests.onCompleted();
        assertThat(responses.code()).isEqualTo(Code.OK);
        assertThat(responses.messages).containsExactly(response("5"));
        assertThat(attempts).containsExactly("null", "1", "2");
    }

    @ParameterizedTest
    @CsvSource({"UNAVAILABLE, , 4", "UNAVAILABLE, 5, 4", "UNAVAILABLE, -1, 1", "ABORTED, , 1"})
    void thePolicyAndThePushbackBoundTheAttempts(Code code, String pushback, int expected) throws IOException {
        Channel channel = build(failing(99, code, pushback).defaultServiceConfig(retrying(Map.of())));
        assertThat(statusOf(() -> ask(channel)).getCode()).isEqualTo(code);
        assertThat(attempts).hasSize(expected);
    }

    @Test
    void aPushbackBeyondTheDeadlineEndsTheCallThere() throws IOException {
        Channel channel = build(failing(99, Code.UNAVAILABLE, "3600000").defaultServiceConfig(retrying(Map.of())));
        var stub = newBlockingStub(channel).withDeadlineAfter(500, MILLISECONDS);
        assertThat(statusOf(() -> stub.unaryRpc(HI)).getCode()).isEqualTo(Code.DEADLINE_EXCEEDED);
    }

    @Test
    void theThrottleStopsRetriesAtHalfItsTokens() throws IOException {
        var throttling = Map.of("retryThrottling", Map.of("maxTokens", 6.0, "tokenRatio", 0.1));
        Channel channel = build(failing(99, Code.UNAVAILABLE, null).defaultServiceConfig(retrying(throttling)));
        statusOf(() -> ask(channel));
        statusOf(() -> ask(channel));
        assertThat(attempts).containsExactly("null", "1", "2", "null");
    }

    @Test
    void aRequestThatIsTooLargeToKeepIsNotRepeated() throws IOException {
        Channel channel = build(failing(99, Code.UNAVAILABLE, null)
                .defaultServiceConfig(retrying(Map.of()))
                .perRpcBufferLimit(1));
        // gRPC's own channel counts a message only once it has a connection.
        await().until(() -> ((ManagedChannel) channel).getState(true) == ConnectivityState.READY);
        statusOf(() -> ask(channel));
        assertThat(attempts).hasSize(1);
    }

    @Test
    void aMethodsTimeoutIsItsDeadline() throws IOException {
        var config = Map.of("methodConfig", List.of(Map.of("name", ALL, "timeout", "0.2s")));
        Channel channel = build(channelTo(start(server(answering(call -> {})))).defaultServiceConfig(config));
        assertThat(statusOf(() -> newBlockingStub(channel).unaryRpc(HI)).getCode())
                .isEqualTo(Code.DEADLINE_EXCEEDED);
    }

    private static Map<String, ?> retrying(Map<String, ?> more) {
        var policy = Map.of(
                "maxAttempts",
                4.0,
                "initialBackoff",
                "0.01s",
                "maxBackoff",
                "0.05s",
                "backoffMultiplier",
                2.0,
                "retryableStatusCodes",
                List.of("UNAVAILABLE"));
        Map<String, Object> config = new HashMap<>(more);
        config.put("methodConfig", List.of(Map.of("name", ALL, "retryPolicy", policy)));
        return config;
    }

    private ManagedChannelBuilder<?> failing(int times, Code code, String pushback) throws IOException {
        return channelTo(start(server(new TestService()).intercept(new ServerInterceptor() {
            @Override
            public <I, O> ServerCall.Listener<I> interceptCall(
                    ServerCall<I, O> call, Metadata headers, ServerCallHandler<I, O> next) {
                attempts.add(String.valueOf(headers.get(key("grpc-previous-rpc-attempts"))));
                if (attempts.size() > times) {
                    return next.startCall(call, headers);
                }
                var trailers = new Metadata();
                if (pushback != null) {
                    trailers.put(key("grpc-retry-pushback-ms"), pushback);
                }
                call.close(code.toStatus(), trailers);
                return new ServerCall.Listener<>() {};
            }
        })));
    }
}
