package io.slic.tcp;

import static io.slic.tcp.Fixtures.ANY_PORT;
import static io.slic.tcp.Fixtures.ECHO;
import static io.slic.tcp.Fixtures.PATIENCE;
import static io.slic.tcp.Fixtures.byName;
import static io.slic.tcp.Fixtures.call;
import static io.slic.tcp.Fixtures.unusedAddress;
import static io.slic.tcp.Fixtures.waitUntil;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.SlicConnection;
import io.slic.SlicOptions;
import io.slic.faults.ChildJvm;
import io.slic.tcp.internal.server.BoundPort;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.Security;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** What depends on the threads or the settings of a whole process, each in a JVM of its own. */
class WholeProcessTest {
    /** Takes the only carrier for good, and then connects, accepts, times out and shuts down. */
    static final class Starved {
        private Starved() {}

        public static void main(String[] args) throws Exception {
            var taken = new CountDownLatch(1);
            Thread.ofVirtual().start(() -> {
                taken.countDown();
                while (!Thread.currentThread().isInterrupted()) {
                    Thread.onSpinWait();
                }
            });
            taken.await();
            var hasty = SlicOptions.builder()
                    .handshakeTimeout(Duration.ofMillis(200))
                    .build();
            try (var hung = BoundPort.bind(ANY_PORT);
                    var listener = SlicTcp.listen(ANY_PORT, SlicOptions.defaults());
                    var client = SlicClient.builder()
                            .addAddress(hung.address())
                            .addAddress(byName(listener.address()))
                            .onConnection(SlicConnection::ping)
                            .build();
                    var server = SlicServer.builder()
                            .maxConnectionAge(Duration.ofMillis(100), Duration.ZERO)
                            .start(ECHO)) {
                assertThatThrownBy(() -> SlicTcp.connect(hung.address(), hasty)).hasMessageContaining("within 200 ms");
                client.connection(PATIENCE);
                listener.accept(PATIENCE).close();
                SlicConnection aging = SlicTcp.connect(server.address());
                waitUntil(() -> !aging.isOpen());
            }
        }
    }

    /** Counts the threads beside idle connections, and after everything has been closed. */
    static final class Counted {
        private Counted() {}

        public static void main(String[] args) throws IOException {
            List<SlicClient> clients = new ArrayList<>();
            try (var server = SlicServer.builder()
                    .maxConnectionAge(Duration.ofHours(1), Duration.ZERO)
                    .start(ECHO)) {
                for (int i = 0; i < 20; i++) {
                    clients.add(SlicClient.builder()
                            .addAddress(byName(server.address()))
                            .spreadCalls(i % 2 == 0)
                            .build());
                    call(clients.getLast(), "hello");
                }
                waitUntil(() -> ourThreads() < 10);
                assertThat(ourThreads()).isPositive();
                for (SlicClient client : clients) {
                    client.close();
                }
            }
            waitUntil(() -> ourThreads() == 0);
        }

        private static long ourThreads() {
            return Thread.getAllStackTraces().keySet().stream()
                    .filter(thread -> thread.getName().startsWith("slic-"))
                    .count();
        }
    }

    /** Moves a name from one server to two others, in a hosts file that stands in for the name server. */
    static final class Renamed {
        private Renamed() {}

        public static void main(String[] args) throws IOException {
            Path hosts = Path.of(System.getProperty("jdk.net.hosts.file"));
            Security.setProperty("networkaddress.cache.ttl", "0");
            Files.writeString(hosts, "127.0.0.1 pool.test\n");
            int port = unusedAddress().getPort();
            try (var old = serverAt(1, port);
                    var second = serverAt(2, port);
                    var third = serverAt(3, port);
                    var client = SlicClient.builder()
                            .addAddress(InetSocketAddress.createUnresolved("pool.test", port))
                            .spreadCalls(true)
                            .build()) {
                assertThat(call(client, "x")).isEqualTo("1");
                Files.writeString(hosts, "127.0.0.2 pool.test\n127.0.0.3 pool.test\n");
                Set<String> answers = new HashSet<>();
                waitUntil(() -> answers.add(call(client, "x")) && answers.containsAll(Set.of("2", "3")));
                waitUntil(() -> old.connections().isEmpty());
                assertThat(List.of(second.connections(), third.connections())).allMatch(each -> each.size() == 1);
            }
        }

        private static SlicServer serverAt(int host, int port) throws IOException {
            return SlicServer.builder()
                    .bind(new InetSocketAddress("127.0.0." + host, port))
                    .start(stream -> stream.output().write('0' + host));
        }
    }

    /** Fills the heap three times while clients keep reconnecting, and then wants every one of them to work. */
    static final class Exhausted {
        private static final List<byte[]> BALLAST = new ArrayList<>(100_000);
        private static volatile boolean done;

        private Exhausted() {}

        public static void main(String[] args) throws IOException {
            Logger.getLogger("").setLevel(Level.OFF);
            Thread.setDefaultUncaughtExceptionHandler((thread, failure) -> {});
            SlicServer server = SlicServer.builder()
                    .maxConnectionAge(Duration.ofMillis(20), PATIENCE)
                    .start(ECHO);
            var calls = new AtomicInteger();
            List<SlicClient> clients = new ArrayList<>();
            for (int i = 0; i < 8; i++) {
                SlicClient client = SlicClient.builder()
                        .addAddress(server.address())
                        .options(SlicOptions.builder()
                                .handshakeTimeout(Duration.ofMillis(500))
                                .build())
                        .backoff(Duration.ofMillis(1), Duration.ofMillis(5))
                        .build();
                clients.add(client);
                Thread.ofPlatform().daemon().start(() -> keepCalling(client, calls));
            }
            for (int i = 0; i < 3; i++) {
                int before = calls.get();
                waitUntil(() -> calls.get() > before + 5000);
                fillHeap();
            }
            done = true;
            for (SlicClient client : clients) {
                assertThat(client.connection(PATIENCE)).isNotNull();
            }
        }

        private static void keepCalling(SlicClient client, AtomicInteger calls) {
            while (!done) {
                try {
                    client.call(new byte[1], Duration.ofMillis(300), 1);
                    calls.incrementAndGet();
                } catch (IOException | RuntimeException | Error expected) {
                    // Any call may fail while there is no memory.
                }
            }
        }

        private static void fillHeap() {
            for (int size = 16_384, failures = 0; failures < 12; ) {
                try {
                    BALLAST.add(new byte[size]);
                } catch (OutOfMemoryError full) {
                    size /= 8;
                    failures++;
                }
            }
            BALLAST.clear();
        }
    }

    @Test
    @Tag("long")
    @Timeout(90)
    void clientsAndTheirServerWorkAgainAfterTheHeapHasRunOut() throws Exception {
        assertSucceeds(Exhausted.class, List.of("-Xmx24m", "-XX:-ExitOnOutOfMemoryError"));
    }

    @Test
    @EnabledOnOs(OS.LINUX) // Elsewhere loopback may have one address.
    void aSpreadingClientFollowsTheAddressesOfAName(@TempDir Path folder) throws Exception {
        assertSucceeds(Renamed.class, List.of("-Djdk.net.hosts.file=" + folder.resolve("hosts")));
    }

    @Test
    void connectingAcceptingAndTimingOutNeedNoCarrier() throws Exception {
        assertSucceeds(
                Starved.class,
                List.of("-Djdk.virtualThreadScheduler.parallelism=1", "-Djdk.virtualThreadScheduler.maxPoolSize=1"));
    }

    @Test
    void connectionsShareTheirThreadsAndClosingEndsThem() throws Exception {
        assertSucceeds(Counted.class, List.of());
    }

    private static void assertSucceeds(Class<?> main, List<String> flags) throws Exception {
        Process child = ChildJvm.of(main, flags).redirectErrorStream(true).start();
        try {
            assertThat(child.waitFor(80, TimeUnit.SECONDS)).as("ended in time").isTrue();
            assertThat(child.exitValue())
                    .as(String.join("\n", child.inputReader().lines().toList()))
                    .isZero();
        } finally {
            child.destroyForcibly();
        }
    }
}
