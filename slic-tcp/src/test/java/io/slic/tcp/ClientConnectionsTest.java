package io.slic.tcp;

import static io.slic.tcp.Fixtures.ANY_PORT;
import static io.slic.tcp.Fixtures.ECHO;
import static io.slic.tcp.Fixtures.PATIENCE;
import static io.slic.tcp.Fixtures.byName;
import static io.slic.tcp.Fixtures.bytes;
import static io.slic.tcp.Fixtures.call;
import static io.slic.tcp.Fixtures.unusedAddress;
import static io.slic.tcp.Fixtures.waitUntil;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.SlicConnection;
import io.slic.SlicException;
import io.slic.SlicStream;
import io.slic.tcp.internal.server.BoundPort;
import io.slic.testkit.Frame;
import io.slic.testkit.Parameters;
import io.slic.testkit.ScriptedPeer;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.logging.Logger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Which connections a client makes, uses and lets go. */
class ClientConnectionsTest {
    private static final Duration HOUR = Duration.ofHours(1);
    private static final ConnectionHook REFUSE = connection -> {
        throw new SecurityException("no");
    };

    private final ExecutorService background = Executors.newVirtualThreadPerTaskExecutor();
    private final Logger log = Logger.getLogger("io.slic");

    @BeforeEach
    void hideRefusals() {
        log.setFilter(record -> !record.getMessage().startsWith("refused"));
    }

    @AfterEach
    void stopBackground() {
        log.setFilter(null);
        background.shutdownNow();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aServerThatHangsOrRefusesIsPassedOver(boolean spread) throws IOException {
        try (var hung = BoundPort.bind(ANY_PORT);
                var refusing = SlicServer.builder().onConnection(REFUSE).start(ECHO);
                var healthy = SlicServer.builder().start(ECHO);
                var client = SlicClient.builder()
                        .addAddress(hung.address())
                        .addAddress(refusing.address())
                        .addAddress(healthy.address())
                        .spreadCalls(spread)
                        .build()) {
            for (int i = 0; i < 20; i++) {
                assertThat(call(client, "hello")).isEqualTo("hello");
            }
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aHookThatThrowsTheSameExceptionFailsEachTry(boolean spread) throws IOException {
        var kept = new IOException("login failed");
        try (var server = SlicServer.builder().start(ECHO);
                var client = SlicClient.builder()
                        .addAddress(server.address())
                        .spreadCalls(spread)
                        .onConnection(connection -> {
                            throw kept;
                        })
                        .build()) {
            for (int i = 0; i < 3; i++) {
                assertThatThrownBy(client::connection).cause().isSameAs(kept);
            }
            waitUntil(() -> server.connections().isEmpty());
        }
    }

    @Test
    void aHookThatRejectsOneServerLeavesTheNextItsTurn() throws IOException {
        try (var first = SlicServer.builder().start(ECHO);
                var second = SlicServer.builder().start(ECHO);
                var client = SlicClient.builder()
                        .addAddress(first.address())
                        .addAddress(second.address())
                        .onConnection(connection -> {
                            if (connection.remoteAddress().orElseThrow().equals(first.address())) {
                                throw new IOException("not this one");
                            }
                        })
                        .build()) {
            assertThat(client.connection().remoteAddress()).contains(second.address());
        }
    }

    @Test
    void closingInterruptsAHookAndDropsItsConnection() throws Exception {
        var hooked = new CompletableFuture<Thread>();
        try (var server = SlicServer.builder().start(ECHO)) {
            var client = SlicClient.builder()
                    .addAddress(server.address())
                    .onConnection(connection -> {
                        hooked.complete(Thread.currentThread());
                        new CountDownLatch(1).await();
                    })
                    .build();
            Future<SlicConnection> waiting = background.submit(() -> client.connection());
            Thread hook = hooked.get();
            client.close();
            assertThatThrownBy(waiting::get).hasMessageContaining("the client is closed");
            waitUntil(() -> !hook.isAlive() && server.connections().isEmpty());
        }
    }

    @Test
    void aRefusalIsToldAtOnceWhateverTheBackoffAndNotAgainByClose() throws IOException {
        try (var server = SlicServer.builder().onConnection(REFUSE).start(ECHO);
                var client = SlicClient.builder()
                        .addAddress(server.address())
                        .backoff(HOUR, HOUR)
                        .build()) {
            for (int i = 0; i < 3; i++) {
                assertThatThrownBy(() -> call(client, "x"))
                        .isInstanceOf(NeverProcessedException.class)
                        .cause()
                        .isInstanceOfSatisfying(
                                SlicException.class,
                                cause -> assertThat(cause.code()).hasValue(SlicConnection.CODE_REFUSED));
            }
        }
    }

    @Test
    void aConnectionThatGotGoAwayIsClosedWhenItsStreamsEnd() throws Exception {
        try (var port = BoundPort.bind(ANY_PORT);
                var client = SlicClient.builder().addAddress(port.address()).build()) {
            Future<String> reply = background.submit(() -> call(client, "question"));
            try (var peer = accept(port)) {
                peer.expectFinished(0);
                peer.send(Frame.goAway(4, 2), Frame.readsClosed(0), Frame.streamLast(0, "answer"));
                assertThat(reply.get()).isEqualTo("answer");
                peer.ignore(Frame.Type.GO_AWAY, Frame.Type.STREAM_READS_CLOSED, Frame.Type.PING);
                peer.expect(Frame.Type.CLOSE);
            }
        }
    }

    @Test
    void anIdleConnectionThatGetsGoAwayIsClosedWithNoCallToPromptIt() throws Exception {
        try (var port = BoundPort.bind(ANY_PORT);
                var client = SlicClient.builder().addAddress(port.address()).build()) {
            Future<SlicConnection> connecting = background.submit(() -> client.connection());
            try (var peer = accept(port).ignore(Frame.Type.GO_AWAY, Frame.Type.PING)) {
                connecting.get();
                peer.send(Frame.goAway(0, 2));
                peer.expect(Frame.Type.CLOSE);
            }
        }
    }

    @Test
    void theOldestOfTooManyDrainingConnectionsIsClosedUnderItsStream() throws Exception {
        List<SlicStream> streams = new ArrayList<>();
        try (var server = SlicServer.builder().start(ECHO);
                var client = SlicClient.builder().addAddress(server.address()).build()) {
            for (int i = 0; i < 18; i++) {
                SlicStream stream = client.openStream(PATIENCE);
                streams.add(stream);
                assertEchoes(stream);
                for (SlicConnection served : server.connections()) {
                    var unused = background.submit(() -> served.shutdown(HOUR));
                }
                waitUntil(() -> !stream.connection().isOpen());
            }
            client.connection(PATIENCE);
            for (SlicStream cut : streams.subList(0, 2)) {
                assertThatThrownBy(cut.input()::read).isInstanceOf(SlicException.class);
            }
            for (SlicStream kept : streams.subList(2, 18)) {
                assertEchoes(kept);
            }
            streams.forEach(SlicStream::abort);
            waitUntil(() -> server.connections().size() == 1);
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 12})
    void closeReportsOnceWhatAnEarlierConnectionLost(int connectionsSince) throws Exception {
        try (var port = BoundPort.bind(ANY_PORT)) {
            var brief = Duration.ofMillis(1);
            var client = SlicClient.builder()
                    .addAddress(port.address())
                    .backoff(brief, brief)
                    .build();
            for (int i = 0; i <= connectionsSince; i++) {
                Future<SlicConnection> connecting = background.submit(() -> client.connection());
                try (var peer = accept(port).answerPings(false).ignore(Frame.Type.PING)) {
                    SlicConnection connection = connecting.get();
                    if (i == 0) {
                        try (SlicStream note = connection.openUnidirectionalStream()) {
                            note.output().write(bytes("note"));
                        }
                        peer.expectFinished(2);
                    }
                }
                connecting.get().whenEnded().join();
            }
            assertThatThrownBy(client::close).isInstanceOf(SlicException.class);
            client.close();
        }
    }

    @Test
    void spreadCallsGoToTheLeastBusyServerAndTakeTurnsAmongEquals() throws IOException {
        try (var a = SlicServer.builder().start(stream -> stream.output().write('a'));
                var b = SlicServer.builder().start(stream -> stream.output().write('b'));
                var client = SlicClient.builder()
                        .addAddress(a.address())
                        .addAddress(byName(b.address()))
                        .spreadCalls(true)
                        .build()) {
            Set<String> answers = new HashSet<>();
            waitUntil(() -> answers.add(call(client, "x")) && answers.size() == 2);
            SlicConnection burdened = client.connection();
            for (int i = 0; i < 50; i++) {
                burdened.openStream();
            }
            for (int i = 0; i < 10; i++) {
                assertThat(client.connection()).isNotSameAs(burdened);
            }
        }
    }

    @Test
    void aServerThatComesBackGetsItsShareAgain() throws IOException {
        InetSocketAddress later = unusedAddress();
        try (var early = SlicServer.builder().start(stream -> stream.output().write('e'));
                var client = SlicClient.builder()
                        .addAddress(later)
                        .addAddress(early.address())
                        .spreadCalls(true)
                        .build()) {
            assertThat(call(client, "x")).isEqualTo("e");
            for (int life = 0; life < 2; life++) {
                try (var late = SlicServer.builder()
                        .bind(later)
                        .start(stream -> stream.output().write('l'))) {
                    waitUntil(() -> call(client, "x").equals("l"));
                    assertThat(late.shutdown(PATIENCE)).isTrue();
                }
                assertThat(call(client, "x")).isEqualTo("e");
            }
        }
    }

    @Test
    void withEveryServerDownASpreadingClientSaysSo() throws IOException {
        try (var client = SlicClient.builder()
                .addAddress(unusedAddress())
                .addAddress(byName(unusedAddress()))
                .spreadCalls(true)
                .build()) {
            assertThatThrownBy(client::connection)
                    .isInstanceOf(ConnectException.class)
                    .hasMessageContaining("refused");
        }
    }

    @Test
    void aConnectionIsRetiredAtItsAgeAndItsOpenStreamGoesOn() throws IOException {
        var connections = new AtomicInteger();
        try (var server = SlicServer.builder()
                        .maxConnectionAge(Duration.ofMillis(500), HOUR)
                        .start(ECHO);
                var client = SlicClient.builder()
                        .addAddress(server.address())
                        .onConnection(connection -> connections.incrementAndGet())
                        .build()) {
            SlicStream lasting = client.openStream(PATIENCE);
            assertEchoes(lasting);
            waitUntil(() -> call(client, "x").equals("x") && connections.get() >= 3);
            assertEchoes(lasting);
            lasting.abort();
            assertThat(lasting.connection().whenEnded().join().code()).hasValue(0);
        }
    }

    @Test
    void aStreamThatOutlastsTheGraceIsCutShort() throws IOException {
        try (var server = SlicServer.builder()
                        .maxConnectionAge(Duration.ofMillis(500), Duration.ZERO)
                        .start(ECHO);
                var client = SlicClient.builder().addAddress(server.address()).build()) {
            SlicStream lasting = client.openStream(PATIENCE);
            lasting.output().flush();
            assertThatThrownBy(lasting.input()::read).isInstanceOf(SlicException.class);
        }
    }

    private static ScriptedPeer accept(BoundPort port) throws IOException {
        var peer = ScriptedPeer.server(SlicTcp.wrap(port.channel().accept()));
        peer.handshake(Parameters.extended());
        return peer;
    }

    private static void assertEchoes(SlicStream stream) throws IOException {
        stream.output().write(7);
        stream.output().flush();
        assertThat(stream.input().read()).isEqualTo(7);
    }
}
