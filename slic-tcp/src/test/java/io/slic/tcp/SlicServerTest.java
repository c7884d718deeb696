package io.slic.tcp;

import static io.slic.tcp.Fixtures.ECHO;
import static io.slic.tcp.Fixtures.PATIENCE;
import static io.slic.tcp.Fixtures.bytes;
import static io.slic.tcp.Fixtures.call;
import static io.slic.tcp.Fixtures.waitUntil;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.slic.ConnectionEndedException;
import io.slic.SlicConnection;
import io.slic.SlicException;
import io.slic.SlicOptions;
import io.slic.SlicStream;
import io.slic.StreamEndedException;
import io.slic.StreamHandler;
import io.slic.testkit.SlicPair;
import java.io.IOException;
import java.net.Socket;
import java.time.Duration;
import java.util.Collections;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.logging.Logger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class SlicServerTest {
    private final ExecutorService background = Executors.newVirtualThreadPerTaskExecutor();
    private final Semaphore mayFinish = new Semaphore(0);
    private final AtomicInteger started = new AtomicInteger();

    /** Deaf to cancellation, as a handler in the middle of a computation is. */
    private final StreamHandler slowEcho = stream -> {
        started.incrementAndGet();
        mayFinish.acquire();
        ECHO.handle(stream);
    };

    @AfterEach
    void stopBackground() {
        background.shutdownNow();
    }

    @Test
    void aHandlerThatThrowsAbortsItsStreamAloneAndIsLogged() throws IOException {
        var failure = new IllegalStateException("a bug");
        var logged = new CompletableFuture<Throwable>();
        Logger log = Logger.getLogger("io.slic");
        log.setFilter(record -> !logged.complete(record.getThrown()));
        StreamHandler handler = stream -> {
            byte[] request = stream.input().readAllBytes();
            stream.output().write(request);
            if (request.length == 3) {
                throw failure;
            }
        };
        try (var server = SlicServer.builder().start(handler);
                var client = SlicTcp.connect(server.address())) {
            assertThatThrownBy(() -> call(client, "bad")).isInstanceOf(StreamEndedException.class);
            assertThat(call(client, "good")).isEqualTo("good");
            assertThat(logged.join()).isSameAs(failure);
        } finally {
            log.setFilter(null);
        }
    }

    @Test
    void handlersInheritFromTheThreadThatStartedTheServerAndNotFromEachOther() throws Exception {
        var local = new InheritableThreadLocal<String>();
        StreamHandler handler = stream -> {
            stream.input().readAllBytes();
            stream.output().write(bytes(String.valueOf(local.get())));
            local.set("a handler");
        };
        Callable<SlicServer> starter = () -> {
            local.set("the starter");
            return SlicServer.builder().start(handler);
        };
        try (var server = background.submit(starter).get()) {
            for (int i = 0; i < 3; i++) {
                try (var client = SlicTcp.connect(server.address())) {
                    assertThat(call(client, "first")).isEqualTo("the starter");
                    assertThat(call(client, "second")).isEqualTo("the starter");
                }
            }
        }
    }

    @Test
    void theHookInheritsFromTheThreadThatStartedTheServerAndItsHandlersFromIt() throws Exception {
        var local = new InheritableThreadLocal<String>();
        StreamHandler handler = stream -> {
            stream.input().readAllBytes();
            stream.output().write(bytes(String.valueOf(local.get())));
        };
        Callable<SlicServer> starter = () -> {
            local.set("the starter");
            return SlicServer.builder()
                    .onConnection(connection -> local.set(local.get() + " and the hook"))
                    .start(handler);
        };
        try (var server = background.submit(starter).get()) {
            for (int i = 0; i < 3; i++) {
                try (var client = SlicTcp.connect(server.address())) {
                    assertThat(call(client, "who")).isEqualTo("the starter and the hook");
                }
            }
        }
    }

    @Test
    void anInterruptOfTheAcceptingThreadLeavesThePortOpen() throws IOException {
        try (var server = SlicServer.builder().start(ECHO)) {
            assertThat(Thread.getAllStackTraces().keySet())
                    .filteredOn(thread -> thread.getName().equals("slic-acceptor"))
                    .isNotEmpty()
                    .allSatisfy(Thread::interrupt);
            for (int i = 0; i < 2; i++) {
                try (var client = SlicTcp.connect(server.address())) {
                    assertThat(call(client, "still there")).isEqualTo("still there");
                }
            }
        }
    }

    @Test
    void theHookAuthorizesByCertificateBeforeAnyHandlerRuns() throws IOException {
        mayFinish.release(9);
        try (var server = SlicServer.builder()
                        .tls(SlicTls.of(TestTls.server()).withClientCertificateRequired())
                        .onConnection(connection -> {
                            var name = connection
                                    .sslSession()
                                    .orElseThrow()
                                    .getPeerPrincipal()
                                    .getName();
                            if (!name.equals("CN=allowed")) {
                                throw new SecurityException(name);
                            }
                        })
                        .start(slowEcho);
                var allowed = SlicTcp.connect(server.address(), SlicTls.of(TestTls.client("allowed")))) {
            var other = SlicTcp.connect(server.address(), SlicTls.of(TestTls.client("other")));
            var refusal = catchThrowableOfType(ConnectionEndedException.class, () -> call(other, "x"));
            assertThat(refusal.code()).hasValue(SlicConnection.CODE_REFUSED);
            assertThat(refusal.neverProcessed()).isTrue();
            assertThat(call(allowed, "y")).isEqualTo("y");
            assertThat(started).hasValue(1);
        }
    }

    @Test
    void aHookThatReadAStreamRefusesWithoutPromisingThatNothingWasProcessed() throws IOException {
        try (var server = SlicServer.builder()
                        .onConnection(connection -> {
                            throw new SecurityException(
                                    "token " + connection.acceptStream().input().read());
                        })
                        .start(ECHO);
                var client = SlicTcp.connect(server.address())) {
            client.openStream().output().write(7);
            assertThat(client.whenEnded().join().code()).hasValue(1);
        }
    }

    @Test
    void aClosedConnectionCountsUntilItsKeptStreamsAreServed() throws IOException {
        var note = new CompletableFuture<byte[]>();
        try (var server = SlicServer.builder().maxConnections(1).start(stream -> {
            mayFinish.acquire();
            note.complete(stream.input().readAllBytes());
        })) {
            try (var first = SlicTcp.connect(server.address());
                    var stream = first.openUnidirectionalStream()) {
                stream.output().write(bytes("note"));
            }
            try (var second = SlicTcp.connect(server.address())) {
                assertThat(second.whenEnded().join().code()).hasValue(SlicConnection.CODE_SERVER_BUSY);
            }
            mayFinish.release();
            assertThat(note.join()).isEqualTo(bytes("note"));
            waitUntil(() -> server.connections().isEmpty());
            try (var third = SlicTcp.connect(server.address())) {
                assertThat(third.ping()).isPositive();
            }
        }
    }

    @Test
    void aCancelledStreamFreesItsSlotButHoldsItsHandlerPermit() throws Exception {
        var oneSlot = SlicOptions.builder().maxBidirectionalStreams(1).build();
        try (var server = SlicServer.builder().options(oneSlot).maxHandlers(1).start(slowEcho);
                var client = SlicTcp.connect(server.address());
                var other = SlicTcp.connect(server.address())) {
            SlicStream cancelled = client.openStream();
            cancelled.output().flush();
            waitUntil(() -> started.get() == 1);
            cancelled.abort();
            Future<String> same = background.submit(() -> call(client, "a"));
            Future<String> another = background.submit(() -> call(other, "b"));
            waitUntil(() -> server.connections().stream()
                            .mapToLong(each -> each.statistics().unreadBytes())
                            .sum()
                    == 2);
            assertThat(started).hasValue(1);
            mayFinish.release(3);
            assertThat(same.get() + another.get()).isEqualTo("ab");
        }
    }

    @Test
    void theOldestPendingHandshakeMakesRoomForANewOne() throws IOException {
        var patient =
                SlicOptions.builder().handshakeTimeout(Duration.ofHours(1)).build();
        try (var server = SlicServer.builder()
                        .options(patient)
                        .maxPendingHandshakes(1)
                        .start(ECHO);
                var silent = new Socket()) {
            silent.connect(server.address());
            try (var client = SlicTcp.connect(server.address())) {
                assertThat(call(client, "hello")).isEqualTo("hello");
            }
            assertThat(silent.getInputStream().read()).isEqualTo(-1);
        }
    }

    @Test
    @Tag("long")
    void aBurstOfPromptClientsAllGetIn() throws Exception {
        var patient = SlicOptions.builder().handshakeTimeout(PATIENCE).build();
        try (var server = SlicServer.builder().start(ECHO)) {
            Callable<String> client = () -> {
                try (var connection = SlicTcp.connect(server.address(), patient)) {
                    return call(connection, "hello");
                }
            };
            assertThat(background.invokeAll(Collections.nCopies(4000, client)))
                    .map(Future::get)
                    .containsOnly("hello");
        }
    }

    @Test
    void shutdownLetsOpenStreamsFinishAndRefusesNewOnes() throws Exception {
        try (var server = SlicServer.builder().start(slowEcho);
                var client = SlicTcp.connect(server.address())) {
            Future<String> reply = background.submit(() -> call(client, "in flight"));
            waitUntil(() -> started.get() == 1);
            Future<Boolean> drained = background.submit(() -> server.shutdown(PATIENCE));
            waitUntil(() -> !client.isOpen());
            assertThat(catchThrowableOfType(SlicException.class, client::openStream)
                            .neverProcessed())
                    .isTrue();
            mayFinish.release();
            assertThat(reply.get()).isEqualTo("in flight");
            assertThat(drained.get()).isTrue();
            server.awaitTermination();
        }
    }

    @Test
    void aShutdownThatRunsOutOfTimeSaysSoAndInterruptsHandlers() throws IOException {
        try (var server = SlicServer.builder().start(slowEcho);
                var client = SlicTcp.connect(server.address());
                var stream = client.openStream()) {
            stream.output().flush();
            waitUntil(mayFinish::hasQueuedThreads);
            assertThat(server.shutdown(Duration.ZERO)).isFalse();
            assertThatThrownBy(stream.input()::read).isInstanceOf(ConnectionEndedException.class);
            waitUntil(() -> !mayFinish.hasQueuedThreads());
        }
    }

    @Test
    void theSameLoopServesAClientOnAnyTransport() throws Exception {
        try (var pair = SlicPair.inMemory()) {
            Future<?> serving = background.submit(() -> {
                pair.client().serve(ECHO);
                return null;
            });
            assertThat(call(pair.server(), "hello")).isEqualTo("hello");
            pair.server().close();
            assertThat(serving).succeedsWithin(PATIENCE);
        }
    }
}
