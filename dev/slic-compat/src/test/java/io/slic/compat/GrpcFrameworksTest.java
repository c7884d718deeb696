package io.slic.compat;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.grpc.ManagedChannel;
import io.grpc.health.v1.HealthCheckRequest;
import io.grpc.health.v1.HealthCheckResponse;
import io.grpc.health.v1.HealthGrpc;
import io.grpc.stub.StreamObserver;
import io.grpc.testing.protobuf.SimpleRequest;
import io.grpc.testing.protobuf.SimpleResponse;
import io.grpc.testing.protobuf.SimpleServiceGrpc;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.SpanKind;
import io.opentelemetry.instrumentation.grpc.v1_6.GrpcTelemetry;
import io.opentelemetry.sdk.testing.junit5.OpenTelemetryExtension;
import io.opentelemetry.sdk.trace.data.SpanData;
import io.slic.SlicConnection;
import io.slic.grpc.SlicChannelBuilder;
import io.slic.grpc.SlicServerBuilder;
import io.slic.tcp.SlicTcp;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.SpringBootConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Import;
import org.springframework.grpc.client.GrpcChannelFactory;

/** Frameworks that were written for grpc-java's own builders. */
@Tag("servers")
@Timeout(120)
class GrpcFrameworksTest {
    @RegisterExtension
    static final OpenTelemetryExtension TELEMETRY = OpenTelemetryExtension.create();

    @SpringBootConfiguration(proxyBeanMethods = false)
    @EnableAutoConfiguration
    @Import({SlicGrpcConfiguration.class, Tracer.class})
    static class Application {}

    /** Answers with the trace that it finds itself in. */
    static class Tracer extends SimpleServiceGrpc.SimpleServiceImplBase {
        @Override
        public void unaryRpc(SimpleRequest request, StreamObserver<SimpleResponse> reply) {
            reply.onNext(SimpleResponse.newBuilder()
                    .setResponseMessage(Span.current().getSpanContext().getTraceId())
                    .build());
            reply.onCompleted();
        }
    }

    @Test
    void springBootServesAndCallsOverSlic() throws IOException {
        int port = Loopback.freePort();
        try (var context = SpringApplication.run(
                        Application.class,
                        "--slic.host=127.0.0.1",
                        "--slic.port=" + port,
                        "--spring.main.banner-mode=off",
                        "--spring.main.web-application-type=none");
                SlicConnection proof = SlicTcp.connect(new InetSocketAddress(Loopback.ADDRESS, port))) {
            ManagedChannel channel = context.getBean(GrpcChannelFactory.class).createChannel("127.0.0.1:" + port);

            assertThat(SimpleServiceGrpc.newBlockingStub(channel)
                            .unaryRpc(SimpleRequest.getDefaultInstance())
                            .getResponseMessage())
                    .hasSize(32);
            assertThat(HealthGrpc.newBlockingStub(channel)
                            .check(HealthCheckRequest.getDefaultInstance())
                            .getStatus())
                    .isEqualTo(HealthCheckResponse.ServingStatus.SERVING);
            assertThat(proof.ping()).isPositive();
        }
    }

    @Test
    void aTraceCrossesACall() throws IOException {
        var telemetry = GrpcTelemetry.create(TELEMETRY.getOpenTelemetry());
        var server = SlicServerBuilder.forAddress(new InetSocketAddress(Loopback.ADDRESS, 0))
                .intercept(telemetry.createServerInterceptor())
                .addService(new Tracer())
                .build()
                .start();
        ManagedChannel channel = SlicChannelBuilder.forAddress("127.0.0.1", server.getPort())
                .usePlaintext()
                .intercept(telemetry.createClientInterceptor())
                .build();
        try {
            String trace = SimpleServiceGrpc.newBlockingStub(channel)
                    .unaryRpc(SimpleRequest.getDefaultInstance())
                    .getResponseMessage();

            await().until(() -> TELEMETRY.getSpans().size() == 2);
            Map<SpanKind, SpanData> spans =
                    TELEMETRY.getSpans().stream().collect(Collectors.toMap(SpanData::getKind, span -> span));
            assertThat(spans.get(SpanKind.CLIENT).getTraceId()).isEqualTo(trace);
            assertThat(spans.get(SpanKind.SERVER).getParentSpanId())
                    .isEqualTo(spans.get(SpanKind.CLIENT).getSpanId());
        } finally {
            channel.shutdownNow();
            server.shutdownNow();
        }
    }
}
