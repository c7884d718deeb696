package io.slic.tcp;

import static io.slic.tcp.Fixtures.PATIENCE;
import static io.slic.tcp.Fixtures.unusedAddress;
import static io.slic.tcp.Fixtures.waitUntil;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.slic.faults.ChildJvm;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Three server processes are restarted in turn under load. No call may fail or run twice, and the load must even out. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD) // A read from a child ignores interrupts.
class RollingRestartTest {
    private static final int SERVERS = 3;
    private static final int CALLERS = 30;
    private static final int CALLS_OF_A_SAMPLE = 6000;

    private final List<InetSocketAddress> addresses = new ArrayList<>();
    private final Process[] servers = new Process[SERVERS];
    private final List<Process> children = new ArrayList<>();
    private final ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor();
    private final List<Future<?>> callers = new ArrayList<>();
    private final AtomicLong issued = new AtomicLong();
    private final AtomicLongArray answered = new AtomicLongArray(SERVERS);
    private final List<Long> handled = new ArrayList<>();
    private volatile boolean done;

    /** Answers with its number. When its input ends it shuts down, and prints the calls that it handled. */
    static final class Server {
        private static final Duration WORK = Duration.ofMillis(20);

        private Server() {}

        public static void main(String[] args) throws IOException {
            Queue<Long> calls = new ConcurrentLinkedQueue<>();
            SlicServer server = SlicServer.builder()
                    .bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), Integer.parseInt(args[0])))
                    .maxConnectionAge(Duration.parse(args[2]), PATIENCE)
                    .start(stream -> {
                        calls.add(ByteBuffer.wrap(stream.input().readAllBytes()).getLong());
                        Thread.sleep(WORK);
                        stream.output().write(Integer.parseInt(args[1]));
                    });
            System.out.println("listening");
            System.in.readAllBytes();
            boolean clean = server.shutdown(PATIENCE);
            calls.forEach(System.out::println);
            System.exit(clean ? 0 : 1);
        }
    }

    @AfterEach
    void stopAll() {
        done = true;
        threads.shutdownNow();
        children.forEach(Process::destroyForcibly);
    }

    @Test
    void aClientThatSpreadsItsCalls() throws Exception {
        Duration age = Duration.ofHours(1);
        startServers(age);
        var builder = SlicClient.builder().spreadCalls(true).backoff(Duration.ofMillis(50), Duration.ofMillis(500));
        addresses.forEach(builder::addAddress);
        restartUnderLoad(List.of(builder.build()), age);
    }

    @Test
    @Tag("servers")
    void clientsBehindHaproxyWhoseConnectionsAge(@TempDir Path folder) throws Exception {
        Duration age = Duration.ofSeconds(1);
        startServers(age);
        InetSocketAddress front = startHaproxy(folder);
        restartUnderLoad(
                IntStream.range(0, CALLERS)
                        .mapToObj(i -> SlicClient.builder().addAddress(front).build())
                        .toList(),
                age);
    }

    private void restartUnderLoad(List<SlicClient> clients, Duration age) throws Exception {
        for (int i = 0; i < CALLERS; i++) {
            SlicClient client = clients.get(i % clients.size());
            callers.add(threads.submit(() -> callUntilDone(client)));
        }
        for (int i = 0; i < SERVERS; i++) {
            awaitAnswersOf(i);
            stopServer(i);
            startServer(i, age);
        }
        awaitAnswersOf(SERVERS - 1);
        long[] shares = sample();
        done = true;
        for (Future<?> caller : callers) {
            caller.get();
        }
        for (SlicClient client : clients) {
            client.close();
        }
        for (int i = 0; i < SERVERS; i++) {
            stopServer(i);
        }
        assertThat(handled).hasSize(issued.intValue()).doesNotHaveDuplicates();
        long mean = (shares[0] + shares[1] + shares[2]) / SERVERS;
        for (long share : shares) {
            assertThat(share).isCloseTo(mean, withinPercentage(20));
        }
    }

    private boolean callUntilDone(SlicClient client) throws IOException {
        while (!done) {
            byte[] request =
                    ByteBuffer.allocate(8).putLong(issued.incrementAndGet()).array();
            answered.incrementAndGet(client.call(request, PATIENCE, 1)[0]);
        }
        return true;
    }

    private void awaitAnswersOf(int server) {
        long before = answered.get(server);
        waitUntil(() -> aCallFailed() || answered.get(server) > before + 400);
    }

    private long[] sample() {
        long[] before = IntStream.range(0, SERVERS).mapToLong(answered::get).toArray();
        long end = issued.get() + CALLS_OF_A_SAMPLE;
        waitUntil(() -> aCallFailed() || issued.get() > end);
        return IntStream.range(0, SERVERS)
                .mapToLong(i -> answered.get(i) - before[i])
                .toArray();
    }

    private boolean aCallFailed() {
        return callers.stream().anyMatch(Future::isDone);
    }

    private void startServers(Duration age) throws IOException {
        for (int i = 0; i < SERVERS; i++) {
            addresses.add(unusedAddress());
            startServer(i, age);
        }
    }

    private void startServer(int number, Duration age) throws IOException {
        String port = String.valueOf(addresses.get(number).getPort());
        servers[number] = ChildJvm.of(Server.class, List.of("-Xmx64m"), port, String.valueOf(number), age.toString())
                .redirectErrorStream(true)
                .start();
        children.add(servers[number]);
        assertThat(servers[number].inputReader().lines().anyMatch("listening"::equals))
                .isTrue();
    }

    private void stopServer(int number) throws Exception {
        servers[number].getOutputStream().close();
        servers[number].inputReader().lines().map(Long::valueOf).forEach(handled::add);
        assertThat(servers[number].waitFor()).as("the shutdown was clean").isZero();
    }

    private InetSocketAddress startHaproxy(Path folder) throws IOException {
        InetSocketAddress front = unusedAddress();
        var settings = new StringBuilder("""
                global
                    maxconn 200
                listen slic
                    mode tcp
                    balance leastconn
                    option redispatch 1
                    timeout connect 1s
                    timeout client 1m
                    timeout server 1m
                """);
        settings.append("    bind " + text(front) + "\n");
        addresses.forEach(address ->
                settings.append("    server s" + address.getPort() + " " + text(address) + " check inter 200ms\n"));
        Path file = Files.writeString(folder.resolve("haproxy.cfg"), settings);
        Path packaged = Path.of("/usr/sbin/haproxy");
        children.add(new ProcessBuilder(
                        Files.exists(packaged) ? packaged.toString() : "haproxy", "-db", "-f", file.toString())
                .redirectErrorStream(true)
                .redirectOutput(folder.resolve("haproxy.log").toFile())
                .start());
        return front;
    }

    private static String text(InetSocketAddress address) {
        return address.getAddress().getHostAddress() + ":" + address.getPort();
    }
}
