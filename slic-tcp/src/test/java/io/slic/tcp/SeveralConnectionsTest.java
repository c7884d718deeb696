package io.slic.tcp;

import static io.slic.tcp.Fixtures.ECHO;
import static io.slic.tcp.Fixtures.PATIENCE;
import static io.slic.tcp.Fixtures.byName;
import static io.slic.tcp.Fixtures.call;
import static io.slic.tcp.Fixtures.waitUntil;
import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.SlicConnection;
import io.slic.SlicException;
import io.slic.SlicStream;
import java.io.IOException;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.logging.Logger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A client that keeps several connections to a server. */
class SeveralConnectionsTest {
    private static final int COUNT = 4;
    private static final Duration HOUR = Duration.ofHours(1);
    private static final Duration BRIEF = Duration.ofMillis(1);

    private final Logger log = Logger.getLogger("io.slic");
    private final List<SlicConnection> made = new CopyOnWriteArrayList<>();
    private final SlicClient.Builder several =
            SlicClient.builder().connectionsPerServer(COUNT).onConnection(made::add);

    @BeforeEach
    void hideRefusals() {
        log.setFilter(record -> !record.getMessage().startsWith("refused"));
    }

    @AfterEach
    void showRefusals() {
        log.setFilter(null);
    }

    @ParameterizedTest
    @ValueSource(ints = {-1, 0, 1025})
    void aCountOutOfRangeIsRefused(int count) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> several.connectionsPerServer(count))
                .withMessage("connectionsPerServer must be from 1 to 1024, not " + count);
    }

    @Test
    void oneUseMakesThemAllAndCloseEndsThemAll() throws IOException {
        try (var server = SlicServer.builder().start(ECHO)) {
            try (var client = several.addAddress(byName(server.address())).build()) {
                client.connection();
                waitUntil(() -> server.connections().size() == COUNT);
                awaitInUse(client, COUNT);
            }
            assertThat(made).hasSize(COUNT).noneMatch(SlicConnection::isOpen);
            waitUntil(() -> server.connections().isEmpty());
        }
    }

    @Test
    void callsDoNotWaitForTheFurtherConnectionsAndCloseAbandonsThose() throws IOException {
        var hooks = new AtomicInteger();
        several.onConnection(connection -> {
            if (hooks.incrementAndGet() > 1) {
                new CountDownLatch(1).await();
            }
        });
        try (var server = SlicServer.builder().start(ECHO)) {
            try (var client = several.addAddress(server.address()).build()) {
                assertThat(call(client, "first")).isEqualTo("first");
                waitUntil(() -> hooks.get() == COUNT);
                assertThat(call(client, "second")).isEqualTo("second");
            }
            waitUntil(() -> server.connections().isEmpty());
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void streamsAreSharedEvenlyAmongTheConnectionsToOneServerOrToEach(boolean spread) throws IOException {
        try (var a = SlicServer.builder().start(ECHO);
                var b = SlicServer.builder().start(ECHO);
                var client = several.addAddress(a.address())
                        .addAddress(b.address())
                        .spreadCalls(spread)
                        .build()) {
            int servers = spread ? 2 : 1;
            awaitInUse(client, servers * COUNT);
            List<SlicStream> streams = open(client, 3 * servers * COUNT);

            assertThat(made).map(each -> each.statistics().openStreams()).containsOnly(3);
            assertThat(made.stream()
                            .collect(groupingBy(SlicConnection::remoteAddress, counting()))
                            .values())
                    .hasSize(servers)
                    .containsOnly((long) COUNT);
            streams.forEach(SlicStream::abort);
        }
    }

    @Test
    void callsOneAfterAnotherReachEveryConnection() throws IOException {
        try (var server = SlicServer.builder().start(ECHO);
                var client = several.addAddress(server.address()).build()) {
            waitUntil(() -> call(client, "x").equals("x")
                    && made.size() == COUNT
                    && made.stream().allMatch(each -> each.statistics().totalStreams() >= 5));
        }
    }

    @Test
    void aLostConnectionFailsOnlyItsOwnStreamsAndIsReplacedAtTheSameServer() throws IOException {
        try (var a = SlicServer.builder().start(ECHO);
                var b = SlicServer.builder().start(ECHO);
                var client = several.addAddress(a.address())
                        .addAddress(b.address())
                        .backoff(HOUR, HOUR)
                        .build()) {
            awaitInUse(client, COUNT);
            List<SlicStream> streams = open(client, 2 * COUNT);
            SlicConnection lost = made.getFirst();
            (lost.remoteAddress().orElseThrow().equals(a.address()) ? a : b)
                    .connections().stream()
                            .filter(served -> served.remoteAddress().equals(lost.localAddress()))
                            .forEach(SlicConnection::abort);

            for (SlicStream stream : streams) {
                if (stream.connection().equals(lost)) {
                    assertThatThrownBy(stream.input()::read).isInstanceOf(SlicException.class);
                } else {
                    assertEchoes(stream);
                }
            }
            streams.forEach(SlicStream::abort);
            awaitInUse(client, COUNT);
            assertThat(made)
                    .hasSize(COUNT + 1)
                    .map(SlicConnection::remoteAddress)
                    .containsOnly(lost.remoteAddress());
        }
    }

    @Test
    void allMoveToTheNextServerWhenTheirsDrainsAndOpenStreamsGoOn() throws Exception {
        try (var a = SlicServer.builder().start(ECHO);
                var b = SlicServer.builder().start(ECHO);
                var client = several.addAddress(a.address())
                        .addAddress(b.address())
                        .backoff(HOUR, HOUR)
                        .build()) {
            awaitInUse(client, COUNT);
            List<SlicStream> streams = open(client, COUNT);
            boolean atA = made.getFirst().remoteAddress().orElseThrow().equals(a.address());
            var draining = new FutureTask<>(() -> (atA ? a : b).shutdown(PATIENCE));
            Thread.startVirtualThread(draining);
            waitUntil(() -> call(client, "x").equals("x")
                    && streams.stream().noneMatch(stream -> stream.connection().isOpen()));

            SocketAddress next = (atA ? b : a).address();
            assertThat(awaitInUse(client, COUNT))
                    .map(each -> each.remoteAddress().orElseThrow())
                    .containsOnly(next);
            for (SlicStream stream : streams) {
                assertEchoes(stream);
                stream.output().close();
                assertThat(stream.input().read()).isEqualTo(-1);
            }
            assertThat(draining.get()).isTrue();
        }
    }

    @Test
    void connectionsThatReachTheirAgeAreReplacedAndNoCallFails() throws IOException {
        try (var server = SlicServer.builder()
                        .maxConnectionAge(Duration.ofMillis(200), HOUR)
                        .start(ECHO);
                var client = several.addAddress(server.address()).build()) {
            waitUntil(() -> call(client, "x").equals("x") && made.size() >= 4 * COUNT);
        }
    }

    @Test
    void aBusyServersFewConnectionsCarryEveryStreamUntilItHasRoomForMore() throws IOException {
        try (var server = SlicServer.builder().maxConnections(COUNT).start(ECHO);
                var client = several.addAddress(server.address())
                        .backoff(BRIEF, BRIEF)
                        .build()) {
            try (var rival = SlicClient.builder()
                    .addAddress(server.address())
                    .connectionsPerServer(2)
                    .build()) {
                awaitInUse(rival, 2);
                waitUntil(() -> {
                    open(client, COUNT).forEach(SlicStream::abort);
                    return made.size() >= 50;
                });
            }
            awaitInUse(client, COUNT);
        }
    }

    @Test
    void aServerThatAdmitsSomeIsAskedForTheRestOnlyAfterTheBackoff() throws IOException {
        try (var server = SlicServer.builder().maxConnections(2).start(ECHO);
                var client =
                        several.addAddress(server.address()).backoff(HOUR, HOUR).build()) {
            awaitInUse(client, 2);
            waitUntil(() -> made.size() == COUNT);
            for (int i = 0; i < 500; i++) {
                assertThat(call(client, "x")).isEqualTo("x");
            }
            assertThat(made).hasSize(COUNT);
        }
    }

    @Test
    void aCallOnAConnectionThatAHookRefusesMovesToOneThatItAdmitted() throws IOException {
        var hooks = new AtomicInteger();
        var firstAdmitted = new CountDownLatch(1);
        several.onConnection(connection -> firstAdmitted.await());
        ConnectionHook onePerClient = connection -> {
            if (hooks.incrementAndGet() == 1) {
                firstAdmitted.countDown();
                return;
            }
            waitUntil(() -> connection.statistics().totalStreams() > 0);
            throw new SecurityException("one is enough");
        };
        try (var server = SlicServer.builder().onConnection(onePerClient).start(ECHO);
                var client =
                        several.addAddress(server.address()).backoff(HOUR, HOUR).build()) {
            Set<SlicConnection> offered = awaitInUse(client, COUNT);
            waitUntil(() -> call(client, "x").equals("x")
                    && offered.stream().filter(SlicConnection::isOpen).count() == 1);
        }
    }

    @Test
    void aServerThatRefusesThemAllIsToldOfAtOnce() throws IOException {
        ConnectionHook refuse = connection -> {
            throw new SecurityException("no");
        };
        try (var server = SlicServer.builder().onConnection(refuse).start(ECHO);
                var client =
                        several.addAddress(server.address()).backoff(HOUR, HOUR).build()) {
            assertThatThrownBy(() -> call(client, "x"))
                    .isInstanceOf(NeverProcessedException.class)
                    .cause()
                    .isInstanceOfSatisfying(
                            SlicException.class,
                            cause -> assertThat(cause.code()).hasValue(SlicConnection.CODE_REFUSED));
        }
    }

    /** Waits until the client hands out this many connections that are open. */
    private static Set<SlicConnection> awaitInUse(SlicClient client, int count) {
        Set<SlicConnection> seen = new HashSet<>();
        waitUntil(() -> {
            seen.add(client.connection(PATIENCE));
            seen.removeIf(each -> !each.isOpen());
            return seen.size() == count;
        });
        return seen;
    }

    private static List<SlicStream> open(SlicClient client, int count) throws IOException {
        List<SlicStream> streams = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            streams.add(client.openStream(PATIENCE));
            assertEchoes(streams.getLast());
        }
        return streams;
    }

    private static void assertEchoes(SlicStream stream) throws IOException {
        stream.output().write(7);
        stream.output().flush();
        assertThat(stream.input().read()).isEqualTo(7);
    }
}
