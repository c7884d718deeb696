package io.slic.project;

import static io.slic.project.Jvms.HOST;
import static org.assertj.core.api.Assertions.assertThat;

import io.slic.project.Jvms.Running;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** The program of each earlier release against today's, in both roles, in the clear and with keys that it made. */
@Tag("upgrade")
@Timeout(value = 90, threadMode = Timeout.ThreadMode.SEPARATE_THREAD) // reads of a pipe ignore an interrupt
class UpgradeTest {
    /** Many windows long, so that flow control and the growth of windows take part. */
    private static final byte[] DATA = new byte[4 << 20];

    private static final Path TODAY = Checkout.ROOT.resolve("extras/slic-cli/target/slic.jar");

    @AutoClose
    private static final Jvms jvms = new Jvms();

    @TempDir
    static Path folder;

    @BeforeAll
    static void makeKeysAndData() throws Exception {
        new Random(1).nextBytes(DATA);
        Files.write(folder.resolve("data"), DATA);
        for (Release release : Release.all()) {
            start(release.file("slic.jar"), "keygen " + release.version() + " --host " + HOST)
                    .awaitSuccess();
        }
    }

    /** The keys are named by their folder, or by an empty string for a pairing in the clear. */
    static Stream<Arguments> pairings() {
        var today = Named.of("today's", TODAY);
        return Release.all().stream().flatMap(release -> {
            var earlier = Named.of(release.version(), release.file("slic.jar"));
            return Stream.of(Named.of("none", ""), Named.of(release.version(), release.version()))
                    .flatMap(keys -> Stream.of(Arguments.of(earlier, today, keys), Arguments.of(today, earlier, keys)));
        });
    }

    @ParameterizedTest(name = "{0} server, {1} client, keys {2}")
    @MethodSource("pairings")
    void catGetsItsInputBackFromEcho(Path serverJar, Path clientJar, String keys) throws Exception {
        Running echo = start(serverJar, "echo" + (keys.isEmpty() ? "" : tls(keys, "server")));
        Running cat =
                start(clientJar, "cat " + HOST + ":" + echo.nextPort() + (keys.isEmpty() ? "" : tls(keys, "client")));
        byte[] reply = cat.process().getInputStream().readAllBytes();
        cat.awaitSuccess();
        assertThat(reply).isEqualTo(DATA);
        echo.stop();
    }

    @ParameterizedTest(name = "{0} server, {1} client, keys {2}")
    @MethodSource("pairings")
    void aTunnelForwardsBothWays(Path serverJar, Path clientJar, String keys) throws Exception {
        try (var backend = new ServerSocket(0, 0, InetAddress.getLoopbackAddress())) {
            String target = HOST + ":" + backend.getLocalPort();
            Running server = start(
                    serverJar,
                    "tunnel-server --listen " + HOST + ":0 --allow " + target + " --allow-listen 0"
                            + (keys.isEmpty() ? " --plaintext" : tls(keys, "server")));
            Running client = start(
                    clientJar,
                    "tunnel " + HOST + ":" + server.nextPort() + " -L 0:" + target + " -R 0:" + target
                            + (keys.isEmpty() ? " --plaintext" : tls(keys, "client")));
            int local = client.nextPort();
            int remote = client.nextPort();
            converse(local, backend);
            converse(remote, backend);
            client.stop();
            server.stop();
        }
    }

    @ParameterizedTest
    @MethodSource("io.slic.project.Release#all")
    void aClientThatAsksToResumeIsServedAsBeforeAndSaysSoOnce(Release release) throws Exception {
        try (var backend = new ServerSocket(0, 0, InetAddress.getLoopbackAddress())) {
            String target = HOST + ":" + backend.getLocalPort();
            Running server = start(
                    release.file("slic.jar"), "tunnel-server --plaintext --listen " + HOST + ":0 --allow " + target);
            Running client = start(
                    TODAY, "tunnel " + HOST + ":" + server.nextPort() + " --plaintext --resume 1m -L 0:" + target);

            converse(client.nextPort(), backend);

            client.stop();
            server.stop();
            assertThat(Files.readString(client.log())).containsOnlyOnce("cannot resume");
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

    private static String tls(String keys, String role) {
        return " --cert %1$s/%2$s.pem --key %1$s/%2$s.key --ca %1$s/ca.pem".formatted(keys, role);
    }

    /** Its standard input is the data. */
    private static Running start(Path jar, String arguments) throws IOException {
        Redirect data = Redirect.from(folder.resolve("data").toFile());
        return jvms.start(folder, data, List.of("-XX:TieredStopAtLevel=1", "-jar", jar.toString()), arguments);
    }
}
