package io.slic.grpc;

import static io.grpc.testing.protobuf.SimpleServiceGrpc.newStub;
import static io.slic.grpc.TestService.request;
import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.grpc.CallCredentials;
import io.grpc.Context;
import io.grpc.Metadata;
import io.grpc.Status.Code;
import io.grpc.testing.protobuf.SimpleResponse;
import io.grpc.testing.protobuf.SimpleServiceGrpc.SimpleServiceStub;
import io.slic.rpc.RpcClient;
import io.slic.rpc.RpcServer;
import io.slic.tcp.SlicClient;
import io.slic.tcp.SlicServer;
import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Executor;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** Calls that begin before their server. One with credentials needs its connection a step earlier than the others. */
@ParameterizedClass
@ValueSource(booleans = {false, true})
class WaitForConnectionTest {
    @RegisterExtension
    final Logs logs = new Logs();

    @Parameter
    boolean hasCredentials;

    private final Received<SimpleResponse> responses = new Received<>();
    private UnixDomainSocketAddress address;
    private RpcClient client;
    private SimpleServiceStub stub;

    @BeforeEach
    void makeClient(@TempDir Path directory) {
        address = UnixDomainSocketAddress.of(directory.resolve("s"));
        client = RpcClient.of(
                SlicClient.builder().addAddress(address).backoff(Duration.ofMillis(10), Duration.ofMillis(10)));
        stub = newStub(GrpcChannel.of(client));
        if (hasCredentials) {
            stub = stub.withCallCredentials(new CallCredentials() {
                @Override
                public void applyRequestMetadata(RequestInfo call, Executor executor, MetadataApplier applier) {
                    applier.apply(new Metadata());
                }
            });
        }
    }

    @AfterEach
    void closeClient() throws IOException {
        client.close();
    }

    @Test
    void anOrdinaryCallFailsAtOnce() {
        stub.unaryRpc(request("hi"), responses);
        assertThat(responses.code()).isEqualTo(Code.UNAVAILABLE);
    }

    @Test
    void aCallThatWaitsForReadyIsServed() throws IOException {
        begin(stub.withWaitForReady());
        assertServed();
    }

    @Test
    void aCallWithADeadlineIsServed() throws IOException {
        begin(stub.withDeadlineAfter(1, HOURS));
        assertServed();
    }

    @Test
    void theDeadlineEndsTheWait() {
        stub.withWaitForReady().withDeadlineAfter(300, MILLISECONDS).unaryRpc(request("hi"), responses);
        assertThat(responses.code()).isEqualTo(Code.DEADLINE_EXCEEDED);
    }

    @Test
    void cancellingEndsTheWait() {
        try (var context = Context.current().withCancellation()) {
            context.run(() -> begin(stub.withWaitForReady()));
        }
        assertThat(responses.code()).isEqualTo(Code.CANCELLED);
    }

    @Test
    void closingTheClientEndsTheWait() throws IOException {
        begin(stub.withWaitForReady());
        client.close();
        assertThat(responses.code()).isEqualTo(Code.UNAVAILABLE);
    }

    private void begin(SimpleServiceStub patient) {
        patient.unaryRpc(request("hi"), responses);
        await().during(Duration.ofMillis(200)).until(() -> !responses.end.isDone());
    }

    private void assertServed() throws IOException {
        RpcServer server = RpcServer.start(SlicServer.builder().bind(address), GrpcHandler.of(new TestService()));
        try (server) {
            assertThat(responses.code()).isEqualTo(Code.OK);
        }
    }
}
