package io.slic.compat;

import static org.assertj.core.api.Assertions.assertThat;

import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.protobuf.services.HealthStatusManager;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Netty's users under the agent, on epoll and with Netty's own resolver, for a name that only the gateway knows. */
@Tag("servers")
@Timeout(240)
class NettyTest {
    private static final String HOST = "backend.test";

    @TempDir
    Path temp;

    @ParameterizedTest
    @CsvSource({"reactor, echoed true", "lettuce, echoed true", "grpc, SERVING"})
    void isCarriedWithNoFurtherFlag(String library, String expected) throws Exception {
        try (Server server = serverFor(library)) {
            assertThat(run(library, server.port())).endsWith(expected).doesNotContain("slic-agent");
        }
    }

    @Test
    void aRefusalFailsTheConnectItself() throws Exception {
        assertThat(run("reactor", Loopback.freePort()))
                .contains("failed: ")
                .contains("ConnectException: Connection refused: " + HOST);
    }

    private Server serverFor(String library) throws IOException {
        if (!library.equals("grpc")) {
            return library.equals("lettuce") ? Server.redis(temp) : Server.httpCore(HOST);
        }
        var server = NettyServerBuilder.forAddress(new InetSocketAddress(Loopback.ADDRESS, 0))
                .addService(new HealthStatusManager().getHealthService())
                .build()
                .start();
        return new Server(server.getPort(), server::shutdownNow);
    }

    private String run(String library, int port) throws IOException {
        try (Child gateway = Slic.withKeysIn(temp).gateway(HOST, port)) {
            Files.writeString(temp.resolve("own-hosts"), "127.0.0.1 localhost\n");
            String agent = "-javaagent:" + Row.ROOT.resolve("extras/slic-agent/target/slic-agent.jar") + "="
                    + Slic.text(gateway.announcedPort()) + ",route=" + HOST + ":" + port;
            return Child.java(
                            temp,
                            List.of(
                                    agent,
                                    "-Djdk.net.hosts.file=own-hosts",
                                    "-cp",
                                    Child.CLASS_PATH,
                                    NettyClients.class.getName(),
                                    library,
                                    HOST,
                                    "" + port))
                    .finish();
        }
    }
}
