package io.slic.agent;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The gateway, the target or the program fails. */
@Tag("jar")
class FailureTest {
    private final Network network = new Network();

    @TempDir
    Path folder;

    @AfterEach
    void nothingWentDirect() throws IOException {
        network.close();
        assertThat(network.directVisits).isEmpty();
    }

    @Test
    void withTheGatewayDownEveryRoadFails() throws Exception {
        int port = network.serve(Network::page);
        String text = "127.0.0.1:" + network.deadPort() + ",plaintext,route=known.test:" + port;
        // Each connect waits out the client's growing backoff, so they come in several programs.
        for (String[] roads :
                new String[][] {{"socket", "channel", "selector"}, {"asynchronousHandler", "httpClient"}}) {
            try (var program = AgentJvm.program(folder, text)) {
                for (String road : roads) {
                    assertThat(program.run("Roads." + road, "known.test", port)).contains("ConnectException");
                }
                program.assertEndsTellingOnlyOfFailedConnects();
            }
        }
    }

    @Test
    void aSilentGatewayLeavesConnectsPendingAndDoesNotKeepTheJvm() throws Exception {
        int port = network.serve(Network::page);
        try (var silent = new ServerSocket(0, 0, InetAddress.getLoopbackAddress());
                var program = AgentJvm.program(
                        folder, "127.0.0.1:" + silent.getLocalPort() + ",plaintext,route=known.test:" + port)) {
            assertThat(program.run("Habits.pendingConnect", "known.test", port)).isEqualTo("[false, 0, false]");
            assertThat(program.run("Habits.socketTimeout", "known.test", port)).contains("SocketTimeoutException");
            assertThat(program.run("Habits.channelTimeout", "known.test", port)).contains("SocketTimeoutException");
            assertThat(program.run("Habits.channelInterrupt", "known.test", port))
                    .contains("ClosedByInterruptException");
            assertThat(program.run("Habits.closeWhileConnecting", "known.test", port))
                    .contains("AsynchronousCloseException");
            program.assertEndsQuietly();
        }
    }

    @Test
    void aChannelEndsAsItsOtherEndDid() throws Exception {
        int resetting = network.serve((socket, way) -> {
            var unused = socket.getInputStream().read();
            socket.setSoLinger(true, 0);
        });
        var endings = new LinkedBlockingQueue<String>();
        int flooding = network.serve((socket, way) -> {
            var unused = CompletableFuture.runAsync(() -> flood(socket), Thread.ofVirtual()::start);
            try {
                endings.add("complete: " + socket.getInputStream().transferTo(OutputStream.nullOutputStream()));
            } catch (IOException reset) {
                endings.add("reset");
            }
        });
        var testIsOver = new CompletableFuture<Void>();
        int neverEnding = network.serve((socket, way) -> {
            socket.getOutputStream().write(socket.getInputStream().readAllBytes().length);
            testIsOver.join();
        });
        try (var program = AgentJvm.program(folder, network.plainGateway() + ",plaintext,route=only.test:*")) {
            assertThat(program.run("Roads.channel", "only.test", resetting)).contains("Connection reset");
            for (int round = 0; round < 20; round++) {
                assertThat(program.run("Habits.channelReset", "only.test", flooding))
                        .isEqualTo("reset");
                assertThat(endings.poll(30, SECONDS)).isEqualTo("reset");
            }
            long files = Long.parseLong(program.run("Habits.openFiles", "", 0));
            assertThat(program.run("Habits.channelHalfCloseThenClose", "only.test", neverEnding))
                    .isEqualTo("1");
            await().until(() -> Long.parseLong(program.run("Habits.openFiles", "", 0)) <= files);
            assertThat(Integer.parseInt(program.run("Habits.threadsOfChannels", "only.test", neverEnding)))
                    .isLessThan(20);
            program.assertEndsQuietly();
        } finally {
            testIsOver.complete(null);
        }
    }

    @Test
    @Tag("long")
    void aTargetThatNeverReadsDelaysTheExitOnlySoLong() throws Exception {
        var testIsOver = new CompletableFuture<Void>();
        int port = network.serve((socket, way) -> testIsOver.join());
        try (var program = AgentJvm.program(folder, network.plainGateway() + ",plaintext,route=only.test:*")) {
            assertThat(program.run("Habits.writeUntilBlocked", "only.test", port))
                    .isEqualTo("blocked");
            assertThat(program.finish()).isZero();
            assertThat(program.errors()).singleElement().asString().contains("exiting with bytes unsent");
        } finally {
            testIsOver.complete(null);
        }
    }

    private static void flood(Socket socket) {
        try {
            for (int block = 0; block < 1000; block++) {
                socket.getOutputStream().write(new byte[16_384]);
            }
        } catch (IOException expected) {
            // The program resets the connection.
        }
    }
}
