package io.slic.project;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** The program of release 0.1.0 against today's, in both roles, in the clear and with keys that 0.1.0 made. */
@Tag("upgrade")
@Timeout(value = 90, threadMode = Timeout.ThreadMode.SEPARATE_THREAD) // reads of a pipe ignore an interrupt
class UpgradeTest {
    private static final String HOST = "127.0.0.1";
    private static final String LISTENING = "listening on " + HOST + ":";
    /** Many windows long, so that flow control and the growth of windows take part. */
    private static final byte[] DATA = new byte[4 << 20];

    private static final List<Process> started = new ArrayList<>();

    @TempDir
    static Path folder;

    @BeforeAll
    static void makeKeysAndData() throws Exception {
        new Random(1).nextBytes(DATA);
        Files.write(folder.resolve("data"), DATA);
        start(PreviousRelease.file("slic.jar"), "keygen keys --host " + HOST).awaitSuccess();
    }

    @AfterAll
    static void endWhatAFailureLeft() {
        started.forEach(process -> process.destroyForcibly().onExit().join());
    }

    static Stream<Arguments> pairings() {
        var previous = Named.of("0.1.0", PreviousRelease.file("slic.jar"));
        var today = Named.of("today's", Checkout.ROOT.resolve("slic-cli/target/slic.jar"));
        return Stream.of(false, true)
                .flatMap(tls -> Stream.of(Arguments.of(previous, today, tls), Arguments.of(today, previous, tls)));
    }

    @ParameterizedTest(name = "{0} server, {1} client, TLS {2}")
    @MethodSource("pairings")
    void catGetsItsInputBackFromEcho(Path serverJar, Path clientJar, boolean tls) throws Exception {
        Running echo = start(serverJar, "echo" + (tls ? keys("server") : ""));
        Running cat = start(clientJar, "cat " + HOST + ":" + echo.nextPort() + (tls ? keys("client") : ""));
        byte[] reply = cat.process.getInputStream().readAllBytes();
        cat.awaitSuccess();
        assertThat(reply).isEqualTo(DATA);
        echo.stop();
    }

    @ParameterizedTest(name = "{0} server, {1} client, TLS {2}")
    @MethodSource("pairings")
    void aTunnelForwardsBothWays(Path serverJar, Path clientJar, boolean tls) throws Exception {
        try (var backend = new ServerSocket(0, 0, InetAddress.getLoopbackAddress())) {
            String target = HOST + ":" + backend.getLocalPort();
            Running server = start(
                    serverJar,
                    "tunnel-server --listen " + HOST + ":0 --allow " + target + " --allow-listen 0"
                            + (tls ? keys("server") : " --plaintext"));
            Running client = start(
                    clientJar,
                    "tunnel " + HOST + ":" + server.nextPort() + " -L 0:" + target + " -R 0:" + target
                            + (tls ? keys("client") : " --plaintext"));
            int local = client.nextPort();
            int remote = client.nextPort();
            converse(local, backend);
            converse(remote, backend);
            client.stop();
            server.stop();
        }
    }

    /** The target speaks first, and then echoes until it sees the half-close. */
    private static void converse(int entrance, ServerSocket backend) throws Exception {
        try (var near = new Socket(backend.getInetAddress(), entrance);
                Socket far = backend.accept()) {
            far.getOutputStream().write('!');
            assertThat(near.getInputStream().read()).isEqualTo('!');
            FutureTask<Long> echoed = inBackground(() -> {
                long count = far.getInputStream().transferTo(far.getOutputStream());
                far.shutdownOutput();
                return count;
            });
            FutureTask<byte[]> reply = inBackground(near.getInputStream()::readAllBytes);
            near.getOutputStream().write(DATA);
            near.shutdownOutput();
            assertThat(echoed.get()).isEqualTo(DATA.length);
            assertThat(reply.get()).isEqualTo(DATA);
        }
    }

    private static <T> FutureTask<T> inBackground(Callable<T> work) {
        var task = new FutureTask<>(work);
        Thread.startVirtualThread(task);
        return task;
    }

    private static String keys(String role) {
        return " --cert keys/" + role + ".pem --key keys/" + role + ".key --ca keys/ca.pem";
    }

    /** Its standard input is the data. */
    private static Running start(Path jar, String arguments) throws IOException {
        Path log = Files.createTempFile(folder, "log", "");
        var builder = new ProcessBuilder(Checkout.JAVA, "-XX:TieredStopAtLevel=1", "-jar", jar.toString());
        builder.command().addAll(List.of(arguments.split(" ")));
        builder.directory(folder.toFile())
                .redirectInput(folder.resolve("data").toFile())
                .redirectError(log.toFile());
        started.add(builder.start());
        return new Running(started.getLast(), log);
    }

    private record Running(Process process, Path log) {
        int nextPort() throws IOException {
            String line = process.inputReader(UTF_8).readLine();
            assertThat(line).as(Files.readString(log)).startsWith(LISTENING);
            return Integer.parseInt(line.substring(LISTENING.length()));
        }

        /** SIGTERM, which closes the connection in good order. */
        void stop() throws IOException, InterruptedException {
            process.toHandle().destroy();
            awaitSuccess();
        }

        void awaitSuccess() throws IOException, InterruptedException {
            assertThat(process.waitFor()).as(Files.readString(log)).isZero();
        }
    }
}
