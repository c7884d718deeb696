package io.slic.agent;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.slic.socket.SlicServerSocketFactory;
import io.slic.tcp.SlicServer;
import io.slic.tcp.SlicTls;
import java.io.BufferedReader;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import javax.net.ssl.SSLContext;
import okhttp3.tls.HandshakeCertificates;
import okhttp3.tls.HeldCertificate;

/** A gateway, with servers that only it can reach. Each has a twin on the same port of 127.0.0.1. */
final class Network implements AutoCloseable {
    static final HeldCertificate IDENTITY = new HeldCertificate.Builder()
            .addSubjectAlternativeName("127.0.0.1")
            .addSubjectAlternativeName("only.test")
            .build();
    static final SSLContext TLS = new HandshakeCertificates.Builder()
            .heldCertificate(IDENTITY)
            .build()
            .sslContext();

    /** Serves one connection. The way is "slic" or "direct". */
    interface Service {
        void serve(Socket socket, String way) throws Exception;
    }

    final SlicServerSocketFactory behindGateway = SlicServerSocketFactory.create();
    final AtomicInteger gatewayConnections = new AtomicInteger();

    /** The port of each connection to a twin. */
    final List<Integer> directVisits = new CopyOnWriteArrayList<>();

    private final List<Closeable> parts = new CopyOnWriteArrayList<>();

    /** Answers an HTTP request with the way that it came. */
    static void page(Socket socket, String way) throws IOException {
        new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8))
                .lines()
                .takeWhile(line -> !line.isEmpty())
                .forEach(header -> {});
        String response = "HTTP/1.0 200 OK\r\nContent-Length: " + way.length() + "\r\n\r\n" + way;
        socket.getOutputStream().write(response.getBytes(UTF_8));
    }

    /** Writes {@code trust.jks}, which trusts {@link #IDENTITY}. */
    static Path trustStore(Path folder) throws Exception {
        var store = KeyStore.getInstance("JKS");
        store.load(null, null);
        store.setCertificateEntry("server", IDENTITY.certificate());
        Path file = folder.resolve("trust.jks");
        try (var output = Files.newOutputStream(file)) {
            store.store(output, "public".toCharArray());
        }
        return file;
    }

    /** Starts a gateway with TLS, and gives the agent's text for it. */
    String gateway(Path folder) throws IOException {
        Path authority = Files.writeString(folder.resolve("ca.pem"), IDENTITY.certificatePem());
        return start(SlicServer.builder().tls(SlicTls.of(TLS))) + ",ca=" + authority;
    }

    /** Starts a gateway with no TLS, and gives its address. */
    String plainGateway() throws IOException {
        return start(SlicServer.builder());
    }

    /** Gives the port of a new server and its twin. */
    int serve(Service service) throws IOException {
        var twin = new ServerSocket(0, 0, InetAddress.getLoopbackAddress());
        int port = twin.getLocalPort();
        accept(twin, "direct", (socket, way) -> {
            directVisits.add(port);
            service.serve(socket, way);
        });
        accept(behindGateway.createServerSocket(port), "slic", service);
        return port;
    }

    /** Gives a port of 127.0.0.1 that refuses connections, and that nothing else can take. */
    int deadPort() throws IOException {
        var holder = new Socket();
        parts.add(holder);
        holder.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
        return holder.getLocalPort();
    }

    @Override
    public void close() throws IOException {
        for (Closeable part : parts) {
            part.close();
        }
    }

    private String start(SlicServer.Builder builder) throws IOException {
        SlicServer server = builder.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))
                .onConnection(connection -> gatewayConnections.incrementAndGet())
                .start(behindGateway);
        parts.add(server);
        return "127.0.0.1:" + ((InetSocketAddress) server.address()).getPort();
    }

    private void accept(ServerSocket listener, String way, Service service) {
        parts.add(listener);
        Thread.ofPlatform().daemon().start(() -> {
            try (Socket socket = listener.accept()) {
                accept(listener, way, service);
                service.serve(socket, way);
            } catch (Exception ended) {
                // The test is over, or the program has left; a test judges by what the program says.
            }
        });
    }
}
