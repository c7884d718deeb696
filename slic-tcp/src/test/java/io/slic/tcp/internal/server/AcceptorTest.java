package io.slic.tcp.internal.server;

import static io.slic.tcp.Fixtures.ANY_PORT;
import static io.slic.tcp.Fixtures.waitUntil;
import static org.assertj.core.api.Assertions.assertThat;

import io.slic.SlicConnection;
import io.slic.internal.support.Quietly;
import io.slic.testkit.SlicPair;
import java.io.Closeable;
import java.io.IOException;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import java.util.logging.Logger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class AcceptorTest {
    private record Shaking(CompletableFuture<SlicConnection> result, BooleanSupplier hasRoom) {}

    private final BlockingQueue<Shaking> started = new LinkedBlockingQueue<>();
    private final AtomicInteger errorsToThrow = new AtomicInteger();
    private final Semaphore room = new Semaphore(1);
    private final List<Socket> clients = new ArrayList<>();
    private final List<String> warnings = new CopyOnWriteArrayList<>();
    private final Logger log = Logger.getLogger("io.slic");
    private Acceptor acceptor;

    @BeforeEach
    void start() throws IOException {
        log.setFilter(record -> !warnings.add(record.getMessage()));
        Acceptor.Handshake handshake = (channel, hasRoom) -> {
            if (errorsToThrow.getAndDecrement() > 0) {
                throw new OutOfMemoryError("in the handshake");
            }
            var result = new CompletableFuture<SlicConnection>();
            var unused = result.whenComplete((connection, failure) -> Quietly.close(channel));
            started.add(new Shaking(result, hasRoom));
            return result;
        };
        acceptor = new Acceptor(BoundPort.bind(ANY_PORT), handshake, 1, room, () -> connection -> {
            throw new OutOfMemoryError("in the owner");
        });
        acceptor.start();
    }

    @AfterEach
    void stop() {
        acceptor.close();
        clients.forEach(Quietly::close);
        log.setFilter(null);
    }

    @Test
    void aNewcomerWaitsUntilTheOldestHandshakeHasHadItsSecond() throws Exception {
        long start = System.nanoTime();
        Socket slow = connect();
        connect();
        Shaking first = started.take();
        Shaking second = started.take();
        assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThanOrEqualTo(Duration.ofSeconds(1));
        assertThat(slow.getInputStream().read()).isEqualTo(-1);
        assertThat(first.hasRoom().getAsBoolean()).isFalse();
        assertThat(second.hasRoom().getAsBoolean()).isTrue();
    }

    @Test
    void aClientThatWasAnsweredIsNeverDroppedAndGivesItsRoomBackIfItFails() throws Exception {
        connect();
        Shaking answered = started.take();
        assertThat(answered.hasRoom().getAsBoolean()).isTrue();
        connect();
        Shaking next = started.take();
        assertThat(next.hasRoom().getAsBoolean()).isFalse();
        acceptor.close();
        assertThat(next.result()).isCancelled();
        assertThat(answered.result()).isNotDone();
        answered.result().completeExceptionally(new IOException("reset"));
        assertThat(room.availablePermits()).isOne();
    }

    @Test
    void anErrorCostsOneClientItsConnectionAndNothingElse() throws Exception {
        errorsToThrow.set(1);
        assertThat(connect().getInputStream().read()).isEqualTo(-1);
        connect();
        Shaking next = started.take();
        assertThat(next.hasRoom().getAsBoolean()).isTrue();
        try (var pair = SlicPair.inMemory()) {
            next.result().complete(pair.server());
            waitUntil(() -> warnings.size() == 2);
            assertThat(pair.server().isOpen()).isFalse();
        }
        assertThat(room.availablePermits()).isOne();
        assertThat(warnings.getFirst()).contains("cannot accept", "in the handshake");
        assertThat(warnings.getLast()).contains("in the owner");
    }

    @Test
    void noHandshakeStartsWhileTheServerIsBehind() throws Exception {
        var asked = new AtomicInteger();
        var askedBeforeTheStart = new CompletableFuture<Integer>();
        var handshake = new Acceptor.Handshake() {
            @Override
            public CompletableFuture<SlicConnection> start(Closeable accepted, BooleanSupplier hasRoom) {
                askedBeforeTheStart.complete(asked.get());
                Quietly.close(accepted);
                return CompletableFuture.failedFuture(new IOException("enough"));
            }

            @Override
            public boolean isBehind() {
                return asked.incrementAndGet() < 5;
            }
        };
        acceptor.close();
        acceptor = new Acceptor(BoundPort.bind(ANY_PORT), handshake, 1, room, () -> connection -> {});
        acceptor.start();
        connect();
        assertThat(askedBeforeTheStart.get()).isEqualTo(5);
    }

    @Test
    void theDefaultBoundsFollowTheHeap() {
        assertThat(HeapLimits.of(64L << 20, false)).isEqualTo(new HeapLimits(1365, 1365, 1024));
        assertThat(HeapLimits.of(64L << 20, true)).isEqualTo(new HeapLimits(341, 256, 1024));
        assertThat(HeapLimits.of(Long.MAX_VALUE, true)).isEqualTo(new HeapLimits(10_000, 10_000, 100_000));
    }

    private Socket connect() throws IOException {
        var client = new Socket();
        clients.add(client);
        client.connect(acceptor.address());
        return client;
    }
}
