package io.slic.agent;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.Socket;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A proxy gets the unrouted targets, and never a routed one. */
@Tag("jar")
class ProxyTest {
    private final Network network = new Network();
    private int routed;
    private int unrouted;
    private String text;

    @TempDir
    Path folder;

    @BeforeEach
    void start() throws IOException {
        routed = network.serve(Network::page);
        unrouted = network.serve(Network::page);
        text = network.plainGateway() + ",plaintext,route=known.test:" + routed + ",route=only.test:" + routed;
    }

    @AfterEach
    void noTargetWasReachedDirectly() throws IOException {
        network.close();
        assertThat(network.directVisits).doesNotContain(routed, unrouted);
    }

    @Test
    void httpProxies() throws Exception {
        int proxy = network.serve((socket, way) -> Network.page(socket, "proxy"));
        try (var program = AgentJvm.program(folder, text, "-Dhttp.proxyHost=127.0.0.1", "-Dhttp.proxyPort=" + proxy)) {
            for (String road : List.of(
                    "urlConnection", "httpClient", "okHttp", "urlConnectionProxyInCode", "httpClientProxyInCode")) {
                assertThat(List.of(
                                program.run("Roads." + road, "known.test", routed),
                                program.run("Roads." + road, "only.test", routed),
                                program.run("Roads." + road, "alias.test", routed),
                                program.run("Roads." + road, "known.test", unrouted)))
                        .as(road)
                        .containsExactly("slic", "slic", "slic", "proxy");
            }
            assertThat(program.run("Roads.socksInCode", "known.test", routed)).isEqualTo("slic");
            assertThat(program.run("Roads.connectProxyInCode", "known.test", routed))
                    .isEqualTo("slic");
        }
    }

    @Test
    void socksProperties() throws Exception {
        int proxy = network.serve(ProxyTest::socks);
        try (var program = AgentJvm.program(folder, text, "-DsocksProxyHost=127.0.0.1", "-DsocksProxyPort=" + proxy)) {
            assertThat(program.run("Roads.socket", "known.test", routed)).isEqualTo("slic");
            assertThat(program.run("Roads.urlConnection", "only.test", routed)).isEqualTo("slic");
            assertThat(program.run("Roads.socket", "known.test", unrouted)).isEqualTo("direct socks for an address");
            assertThat(program.run("Roads.socket", "only.test", unrouted)).isEqualTo("direct socks for a name");
        }
    }

    @Test
    void theProxyItselfMayBeRouted() throws Exception {
        int proxy = network.serve(ProxyTest::socks);
        try (var program = AgentJvm.program(
                folder,
                text + ",route=only.test:" + proxy,
                "-DsocksProxyHost=only.test",
                "-DsocksProxyPort=" + proxy)) {
            assertThat(program.run("Roads.socket", "other.test", unrouted)).isEqualTo("slic socks for a name");
            program.assertEndsQuietly();
        }
    }

    /** Plays a SOCKS 5 proxy and the server behind it. */
    private static void socks(Socket socket, String way) throws IOException {
        var input = socket.getInputStream();
        input.skipNBytes(input.readNBytes(2)[1]);
        socket.getOutputStream().write(new byte[] {5, 0});
        boolean byName = input.readNBytes(4)[3] == 3;
        input.skipNBytes((byName ? input.read() : 4) + 2L);
        socket.getOutputStream().write(new byte[] {5, 0, 0, 1, 0, 0, 0, 0, 0, 0});
        Network.page(socket, way + " socks for " + (byName ? "a name" : "an address"));
    }
}
