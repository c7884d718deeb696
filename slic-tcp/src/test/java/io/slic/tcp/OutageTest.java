package io.slic.tcp;

import static io.slic.tcp.Fixtures.PATIENCE;
import static io.slic.tcp.Fixtures.call;
import static io.slic.tcp.Fixtures.unusedAddress;
import static io.slic.tcp.Fixtures.waitUntil;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.StreamHandler;
import java.io.BufferedReader;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** Servers that restart, die or run out of descriptors. */
@Timeout(value = 40, threadMode = Timeout.ThreadMode.SEPARATE_THREAD) // A read from a child ignores interrupts.
class OutageTest {
    private final List<Process> children = new ArrayList<>();

    /** Echoes, but says "holding" and never answers when the request starts with h. It ends with its input. */
    static final class Child {
        private Child() {}

        public static void main(String[] args) throws IOException {
            var address = new InetSocketAddress(InetAddress.getLoopbackAddress(), Integer.parseInt(args[0]));
            try (var server = SlicServer.builder().bind(address).start(stream -> {
                byte[] request = stream.input().readAllBytes();
                if (request[0] == 'h') {
                    System.out.println("holding");
                    stream.whenCancelled().join();
                }
                stream.output().write(request);
            })) {
                // The first line that the JDK logs opens files, so it must not be the one about descriptors.
                System.getLogger("child").log(System.Logger.Level.INFO, "listening on " + server.address());
                System.in.readAllBytes();
            }
        }
    }

    @AfterEach
    void killChildren() {
        children.forEach(Process::destroyForcibly);
    }

    @Test
    void rollingRestartsFailNoCallAndRunNoneTwice() throws Exception {
        Set<Long> handled = ConcurrentHashMap.newKeySet();
        var repeats = new AtomicInteger();
        StreamHandler handler = stream -> {
            byte[] request = stream.input().readAllBytes();
            repeats.addAndGet(handled.add(ByteBuffer.wrap(request).getLong()) ? 0 : 1);
            stream.output().write(request);
        };
        SlicServer[] servers = new SlicServer[2];
        var builder = SlicClient.builder();
        for (int i = 0; i < 2; i++) {
            servers[i] = SlicServer.builder().bind(unusedAddress()).start(handler);
            builder.addAddress(servers[i].address());
        }
        var issued = new AtomicLong();
        var done = new AtomicBoolean();
        try (var client = builder.build();
                var threads = Executors.newVirtualThreadPerTaskExecutor()) {
            List<Future<?>> callers = new ArrayList<>();
            for (int i = 0; i < 64; i++) {
                callers.add(threads.submit(() -> {
                    while (!done.get()) {
                        byte[] request = ByteBuffer.allocate(8)
                                .putLong(issued.incrementAndGet())
                                .array();
                        assertThat(client.call(request, PATIENCE, 8)).isEqualTo(request);
                    }
                    return null;
                }));
            }
            try {
                for (int restart = 0; restart < 40; restart++) {
                    SlicServer server = servers[restart % 2];
                    waitUntil(() -> callers.stream().anyMatch(Future::isDone) || isBusy(server));
                    assertThat(server.shutdown(PATIENCE)).isTrue();
                    servers[restart % 2] =
                            SlicServer.builder().bind(server.address()).start(handler);
                }
            } finally {
                done.set(true);
            }
            for (Future<?> caller : callers) {
                caller.get();
            }
        } finally {
            servers[0].close();
            servers[1].close();
        }
        assertThat(repeats).hasValue(0);
        assertThat((long) handled.size()).isEqualTo(issued.get());
    }

    @Test
    void aKilledServerFailsCallsInFlightAndServesAgainOnceItIsBack() throws Exception {
        InetSocketAddress address = unusedAddress();
        BufferedReader output = startChild(List.of(), address);
        try (var client = SlicClient.builder().addAddress(address).build();
                var threads = Executors.newVirtualThreadPerTaskExecutor()) {
            Future<String> inFlight = threads.submit(() -> call(client, "hold"));
            assertThat(output.readLine()).isEqualTo("holding");
            children.getFirst().destroyForcibly().waitFor();
            assertThatThrownBy(inFlight::get)
                    .cause()
                    .isInstanceOf(OutcomeUnknownException.class)
                    .hasMessageContaining("the connection was lost");
            Future<String> later = threads.submit(() -> call(client, "again"));
            startChild(List.of(), address);
            assertThat(later.get()).isEqualTo("again");
        }
    }

    @Test
    @DisabledOnOs(OS.WINDOWS)
    void theAcceptLoopSurvivesRunningOutOfDescriptors() throws Exception {
        InetSocketAddress address = unusedAddress();
        BufferedReader output = startChild(List.of("sh", "-c", "ulimit -n 120; exec \"$@\"", "sh"), address);
        try (var early = SlicTcp.connect(address)) {
            assertThat(call(early, "first")).isEqualTo("first");
            // Here classes are files, which cannot be opened without a descriptor, so one whole life goes first.
            SlicTcp.connect(address).abort();
            List<Socket> crowd = new ArrayList<>();
            for (int i = 0; i < 150; i++) {
                crowd.add(new Socket(address.getAddress(), address.getPort()));
            }
            assertThat(output.lines()
                            .filter(line -> line.contains("cannot accept"))
                            .findFirst())
                    .isPresent();
            assertThat(call(early, "still")).isEqualTo("still");
            for (Socket socket : crowd) {
                socket.close();
            }
        }
        try (var late = SlicTcp.connect(address)) {
            assertThat(call(late, "later")).isEqualTo("later");
        }
    }

    private static boolean isBusy(SlicServer server) {
        return server.connections().stream().anyMatch(each -> each.statistics().totalStreams() > 200);
    }

    private BufferedReader startChild(List<String> prefix, InetSocketAddress address) throws IOException {
        List<String> command = new ArrayList<>(prefix);
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(List.of("-cp", System.getProperty("java.class.path")));
        command.addAll(List.of(Child.class.getName(), String.valueOf(address.getPort())));
        Process child = new ProcessBuilder(command).redirectErrorStream(true).start();
        children.add(child);
        assertThat(child.inputReader()
                        .lines()
                        .filter(line -> line.contains("listening on"))
                        .findFirst())
                .isPresent();
        return child.inputReader();
    }
}
