package io.slic.tcp;

import static io.slic.tcp.Fixtures.ECHO;
import static io.slic.tcp.Fixtures.PATIENCE;
import static io.slic.tcp.Fixtures.bytes;
import static io.slic.tcp.Fixtures.call;
import static io.slic.tcp.Fixtures.unusedAddress;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.slic.SlicConnection;
import io.slic.SlicException;
import io.slic.SlicException.Reason;
import io.slic.SlicOptions;
import io.slic.SlicStream;
import java.io.IOException;
import java.net.ConnectException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SlicClientTest {
    private static final Duration BRIEF = Duration.ofMillis(300);

    @Test
    void connectsOnFirstUseAndSharesOneConnection() throws Exception {
        var connections = new AtomicInteger();
        try (var server = SlicServer.builder().start(ECHO);
                var client = SlicClient.builder()
                        .addAddress(unusedAddress())
                        .addAddress(server.address())
                        .onConnection(connection -> connections.incrementAndGet())
                        .build();
                var threads = Executors.newVirtualThreadPerTaskExecutor()) {
            assertThat(server.connections()).isEmpty();
            List<Callable<String>> calls = new ArrayList<>();
            for (int i = 0; i < 50; i++) {
                calls.add(() -> call(client, "hello"));
            }
            assertThat(threads.invokeAll(calls)).map(Future::get).containsOnly("hello");
            assertThat(connections).hasValue(1);
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 127, 128, 129, 65_537, 3_000_000})
    void aReplyMayBeExactlyAsLongAsItsLimitAndFlowWhileTheRequestDoes(int size) throws IOException {
        byte[] request = new byte[size];
        new Random(size).nextBytes(request);
        try (var server = SlicServer.builder().start(ECHO);
                var client = clientOf(server)) {
            assertThat(client.call(request, PATIENCE, size)).isEqualTo(request);
            assertThatExceptionOfType(OutcomeUnknownException.class)
                    .isThrownBy(() -> client.call(new byte[size + 1], PATIENCE, size))
                    .withMessageContaining("longer than the limit of " + size);
        }
    }

    @Test
    void aServerMayReplyWithoutReadingTheWholeRequest() throws IOException {
        try (var server = SlicServer.builder().start(stream -> stream.output().write(bytes("too big")));
                var client = clientOf(server)) {
            assertThat(client.call(new byte[3_000_000], PATIENCE, 100)).isEqualTo(bytes("too big"));
        }
    }

    @Test
    void aCallThatWasProcessedIsNeverRetriedAndKeepsItsCode() throws IOException {
        var runs = new AtomicInteger();
        try (var server = SlicServer.builder().start(stream -> stream.abort(runs.incrementAndGet() + 2L));
                var client = clientOf(server)) {
            var failure = catchThrowableOfType(OutcomeUnknownException.class, () -> call(client, "x"));
            assertThat(((SlicException) failure.getCause()).code()).hasValue(3);
            assertThat(runs).hasValue(1);
        }
    }

    @Test
    void aDeadlineCancelsTheHandlerAndHarmsNoOtherCall() throws IOException {
        var cancelled = new CompletableFuture<SlicException>();
        try (var server = SlicServer.builder().start(stream -> {
                    if (stream.input().read() == 's') {
                        cancelled.complete(stream.whenCancelled().join());
                    }
                });
                var client = clientOf(server)) {
            SlicConnection connection = client.connection();
            assertThatExceptionOfType(OutcomeUnknownException.class)
                    .isThrownBy(() -> client.call(bytes("slow"), BRIEF, 100))
                    .withCauseInstanceOf(SocketTimeoutException.class);
            assertThat(cancelled.join().reason()).isEqualTo(Reason.STOPPED);
            assertThat(call(client, "quick")).isEmpty();
            assertThat(client.connection()).isSameAs(connection);
        }
    }

    @Test
    void aReplyThatNeverStopsComingStillMeetsTheDeadline() throws IOException {
        try (var server = SlicServer.builder().start(stream -> {
                    while (true) {
                        stream.output().write(0);
                        stream.output().flush();
                    }
                });
                var client = clientOf(server)) {
            client.connection();
            assertThatExceptionOfType(OutcomeUnknownException.class)
                    .isThrownBy(() -> client.call(bytes("x"), BRIEF, Integer.MAX_VALUE))
                    .withCauseInstanceOf(SocketTimeoutException.class);
        }
    }

    @Test
    void withNoServerTheCallWasNeverProcessedAndSaysWhy() throws IOException {
        try (var client = SlicClient.builder().addAddress(unusedAddress()).build()) {
            assertThatThrownBy(client::connection).isInstanceOf(ConnectException.class);
            assertThatExceptionOfType(NeverProcessedException.class)
                    .isThrownBy(() -> client.call(bytes("x"), BRIEF, 100))
                    .withMessageContaining("refused");
        }
    }

    @Test
    void aCallWhoseTimeIsUpIsNotSent() throws IOException {
        try (var server = SlicServer.builder().start(ECHO);
                var client = clientOf(server)) {
            client.connection();
            assertThatThrownBy(() -> client.call(bytes("x"), Duration.ZERO, 1))
                    .isInstanceOf(NeverProcessedException.class);
            assertThat(client.connection().statistics().bytesSent()).isZero();
        }
    }

    @Test
    void aBusyServerIsRetriedUntilItHasRoom() throws Exception {
        try (var server = SlicServer.builder().maxConnections(1).start(ECHO);
                var client = clientOf(server)) {
            try (var occupant = SlicTcp.connect(server.address())) {
                assertThatExceptionOfType(NeverProcessedException.class)
                        .isThrownBy(() -> client.call(bytes("x"), Duration.ofSeconds(1), 100))
                        .withMessageContaining("server busy");
                assertThat(occupant.isOpen()).isTrue();
            }
            assertThat(call(client, "hello")).isEqualTo("hello");
        }
    }

    @Test
    void whatWaitingCannotCureFailsAtOnce() throws IOException {
        Duration forever = Duration.ofDays(1);
        var noStreams = SlicOptions.builder().maxBidirectionalStreams(0).build();
        try (var stranger =
                        SlicServer.builder().tls(SlicTls.of(TestTls.stranger())).start(ECHO);
                var refusing = SlicServer.builder()
                        .onConnection(connection -> {
                            throw new SecurityException("no");
                        })
                        .start(ECHO);
                var closed = SlicServer.builder().options(noStreams).start(ECHO);
                var distrustful = SlicClient.builder()
                        .addAddress(stranger.address())
                        .tls(SlicTls.of(TestTls.client()))
                        .build();
                var refused = clientOf(refusing);
                var unwanted = clientOf(closed)) {
            for (SlicClient client : List.of(distrustful, refused, unwanted)) {
                assertThatThrownBy(() -> client.call(bytes("x"), forever, 1))
                        .isInstanceOf(NeverProcessedException.class);
            }
        }
    }

    @Test
    void aHookThatThrowsAnErrorFailsTheAttemptLikeAnyOtherCause() throws IOException {
        var bug = new LinkageError("a bug");
        try (var server = SlicServer.builder().start(ECHO);
                var client = SlicClient.builder()
                        .addAddress(server.address())
                        .onConnection(connection -> {
                            throw bug;
                        })
                        .build()) {
            assertThatThrownBy(client::connection)
                    .isInstanceOf(ConnectException.class)
                    .hasCause(bug);
        }
    }

    @Test
    void aClosedClientWakesItsCallersAndConnectsNoMore() throws Exception {
        var client = SlicClient.builder().addAddress(unusedAddress()).build();
        try (var threads = Executors.newVirtualThreadPerTaskExecutor()) {
            Future<SlicStream> waiting = threads.submit(() -> client.openStream(Duration.ofDays(1)));
            client.close();
            assertThatThrownBy(waiting::get).hasMessageContaining("the client is closed");
        }
    }

    private static SlicClient clientOf(SlicServer server) {
        return SlicClient.builder().addAddress(server.address()).build();
    }
}
