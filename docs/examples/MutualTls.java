// A call over mutual TLS, with the files of "slic keygen".
import static java.nio.charset.StandardCharsets.UTF_8;

import io.slic.SlicStream;
import io.slic.tcp.SlicClient;
import io.slic.tcp.SlicServer;
import io.slic.tcp.SlicTls;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;

public class MutualTls {
    public static void main(String[] args) throws Exception {
        Path keys = keygen();

        var serverTls = SlicTls.builder().authorities(keys.resolve("ca.pem"));
        serverTls.certificate(keys.resolve("server.pem")).key(keys.resolve("server.key"));
        var server = SlicServer.builder().tls(serverTls.build()).start(MutualTls::echo);

        var clientTls = SlicTls.builder().authorities(keys.resolve("ca.pem"));
        clientTls.certificate(keys.resolve("client.pem")).key(keys.resolve("client.key"));
        var client = SlicClient.builder()
                .addAddress(server.address())
                .tls(clientTls.build())
                .build();

        try (server;
                client) {
            byte[] reply = client.call("hello over TLS".getBytes(UTF_8), Duration.ofSeconds(30), 1024);
            System.out.println(new String(reply, UTF_8));
        }
    }

    private static void echo(SlicStream stream) throws IOException {
        stream.input().transferTo(stream.output());
    }

    /** Runs "slic keygen DIR --host localhost 127.0.0.1" from the class path, for files that last as long as this run. */
    private static Path keygen() throws IOException, InterruptedException {
        Path keys = Files.createTempDirectory("keys");
        keys.toFile().deleteOnExit();
        String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
        String classPath = System.getProperty("java.class.path");
        new ProcessBuilder(
                        java,
                        "-cp",
                        classPath,
                        "io.slic.cli.Main",
                        "keygen",
                        keys.toString(),
                        "--host=localhost,127.0.0.1")
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start()
                .waitFor();
        for (File file : keys.toFile().listFiles()) {
            file.deleteOnExit();
        }
        return keys;
    }
}
