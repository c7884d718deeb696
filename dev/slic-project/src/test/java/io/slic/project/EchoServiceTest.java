package io.slic.project;

import static io.slic.project.Checkout.ROOT;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.slic.rpc.Caller;
import io.slic.rpc.Payload;
import io.slic.rpc.Request;
import io.slic.rpc.RpcClient;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Runs the example EchoService from its source, as its own comment says to. */
class EchoServiceTest {
    @Test
    void itServesEachOperation() throws IOException {
        Process service = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-XX:TieredStopAtLevel=1",
                        "-cp",
                        System.getProperty("java.class.path"),
                        ROOT.resolve("docs/examples/EchoService.java").toString())
                .redirectErrorStream(true)
                .start();
        try {
            String line = service.inputReader(UTF_8).readLine();
            assertThat(line).matches("listening on 127\\.0\\.0\\.1:\\d+");
            int port = Integer.parseInt(line.substring(line.indexOf(':') + 1));
            try (RpcClient client = RpcClient.of(InetSocketAddress.createUnresolved("127.0.0.1", port))) {
                check(client);
            }
        } finally {
            service.destroyForcibly();
        }
    }

    private static void check(Caller client) throws IOException {
        assertThat(reply(client, request("echo", "hello"))).isEqualTo("hello");
        assertThat(reply(client, request("context", "").withContext(Map.of("k", "v"))))
                .isEqualTo("v");
        assertThat(reply(client, request("sleep", "1"))).isEmpty();
        assertThatThrownBy(() -> client.call(request("sleep", "20000").withTimeout(Duration.ofMillis(500))))
                .hasMessageStartingWith("status 8 ");
        assertThatThrownBy(() -> client.call(request("fail", ""))).hasMessageEndingWith("failed on purpose");
        client.call(request("note", "").asOneWay());
        await().until(() -> reply(client, request("count", "")).equals("1"));
    }

    private static Request request(String operation, String payload) {
        return Request.of("/echo", operation).withPayload(Payload.of(payload));
    }

    private static String reply(Caller client, Request request) throws IOException {
        return client.call(request).payload().text();
    }
}
