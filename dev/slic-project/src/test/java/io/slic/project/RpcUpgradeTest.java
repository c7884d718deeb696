package io.slic.project;

import static org.assertj.core.api.Assertions.assertThat;

import io.slic.project.Jvms.Running;
import java.io.File;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** {@link RpcPeer} on an earlier release's libraries against itself on today's, in both roles, with and without TLS. */
@Tag("upgrade")
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD) // reads of a pipe ignore an interrupt
class RpcUpgradeTest {
    private static final Path KEYS = Checkout.ROOT.resolve("slic-tcp/src/test/resources/openssl");

    @AutoClose
    private final Jvms jvms = new Jvms();

    @TempDir
    Path folder;

    static Stream<Arguments> pairings() {
        Named<@Nullable Release> today = Named.of("today's", null);
        return Release.withRpc().stream()
                .flatMap(earlier -> Stream.of(false, true)
                        .flatMap(tls ->
                                Stream.of(Arguments.of(earlier, today, tls), Arguments.of(today, earlier, tls))));
    }

    @ParameterizedTest(name = "{0} server, {1} client, TLS {2}")
    @MethodSource("pairings")
    void eachSideCallsTheOther(@Nullable Release ofServer, @Nullable Release ofClient, boolean tls) throws Exception {
        Running server = start(ofServer, tls, "serve");
        Running client = start(ofClient, tls, "call " + server.nextPort());
        client.awaitSuccess();
        assertThat(client.nextLine()).isEqualTo("the client's calls were answered");
        assertThat(client.nextLine()).isEqualTo("the server's calls were answered");
        server.process().getOutputStream().close();
        server.awaitSuccess();
    }

    /** A release's jars go ahead of today's classes, and the peer says which it has loaded. */
    private Running start(@Nullable Release release, boolean tls, String arguments) throws IOException {
        String classPath = System.getProperty("java.class.path");
        if (release != null) {
            for (String library : List.of("slic-core.jar", "slic-tcp.jar", "slic-rpc.jar", "slic-grpc.jar")) {
                classPath = release.file(library) + File.pathSeparator + classPath;
            }
        }
        List<String> launch = List.of("-Dkeys=" + (tls ? KEYS : ""), "-cp", classPath, RpcPeer.class.getName());
        Running peer = jvms.start(folder, Redirect.PIPE, launch, arguments);
        for (int i = 0; i < RpcPeer.LIBRARIES.size(); i++) {
            assertThat(Path.of(peer.nextLine())).startsWith(release == null ? Checkout.ROOT : release.folder());
        }
        return peer;
    }
}
