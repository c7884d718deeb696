// RPC over mutual TLS, with a deadline that cancels the handler's work.
import static java.nio.charset.StandardCharsets.UTF_8;

import io.slic.SlicStream;
import io.slic.tcp.OutcomeUnknownException;
import io.slic.tcp.SlicClient;
import io.slic.tcp.SlicServer;
import io.slic.tcp.SlicTls;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;

public class SecureRpc {
    private static final String PASSWORD = "throwaway";
    private static final CountDownLatch GAVE_UP = new CountDownLatch(1);

    public static void main(String[] args) throws Exception {
        KeyStore serverKeys = newIdentity("server");
        KeyStore clientKeys = newIdentity("client");
        SSLContext serverContext = context(serverKeys, clientKeys);
        SSLContext clientContext = context(clientKeys, serverKeys);

        var server = SlicServer.builder()
                .tls(SlicTls.of(serverContext).withClientCertificateRequired())
                .onConnection(connection -> {
                    var peer = connection.sslSession().orElseThrow().getPeerPrincipal();
                    if (!peer.getName().equals("CN=client")) {
                        throw new SecurityException("unknown client " + peer);
                    }
                })
                .start(SecureRpc::handle);

        try (var client = SlicClient.builder()
                .addAddress(server.address())
                .tls(SlicTls.of(clientContext))
                .build()) {
            byte[] reply = client.call("world".getBytes(UTF_8), Duration.ofSeconds(10), 1024);
            System.out.println(new String(reply, UTF_8));
            try {
                client.call("slow".getBytes(UTF_8), Duration.ofMillis(200), 1024);
            } catch (OutcomeUnknownException late) {
                GAVE_UP.await();
                System.out.println("the handler gave up too");
            }
        }
        server.shutdown(Duration.ofSeconds(30));
    }

    private static void handle(SlicStream stream) throws Exception {
        String name = new String(stream.input().readNBytes(1024), UTF_8);
        if (name.equals("slow")) {
            stream.whenCancelled().thenRun(Thread.currentThread()::interrupt);
            work();
        }
        stream.output().write(("hello, " + name).getBytes(UTF_8));
    }

    private static void work() throws InterruptedException {
        try {
            Thread.sleep(Duration.ofHours(1));
        } finally {
            GAVE_UP.countDown();
        }
    }

    /** Stands in for the key stores that a real deployment is given. */
    private static KeyStore newIdentity(String name) throws Exception {
        Path file = Files.createTempDirectory("keys").resolve(name + ".p12");
        String keytool =
                Path.of(System.getProperty("java.home"), "bin", "keytool").toString();
        var command = new ProcessBuilder(keytool, "-genkeypair", "-keyalg", "EC", "-keystore", file.toString());
        command.command().addAll(List.of("-storepass", PASSWORD, "-dname", "CN=" + name));
        command.command().addAll(List.of("-ext", "san=dns:localhost,ip:127.0.0.1"));
        command.start().waitFor();
        KeyStore store = KeyStore.getInstance(file.toFile(), PASSWORD.toCharArray());
        Files.delete(file);
        Files.delete(file.getParent());
        return store;
    }

    private static SSLContext context(KeyStore own, KeyStore trusted) throws Exception {
        var keys = KeyManagerFactory.getInstance("PKIX");
        keys.init(own, PASSWORD.toCharArray());
        var trust = TrustManagerFactory.getInstance("PKIX");
        trust.init(trusted);
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
        return context;
    }
}
