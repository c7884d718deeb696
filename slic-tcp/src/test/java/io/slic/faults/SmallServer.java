package io.slic.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.Duration.ofSeconds;

import com.sun.management.ThreadMXBean;
import io.slic.SlicConnection;
import io.slic.SlicException;
import io.slic.SlicOptions;
import io.slic.SlicStream;
import io.slic.tcp.SlicServer;
import io.slic.tcp.SlicTls;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.lang.management.ManagementFactory;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import okhttp3.tls.HandshakeCertificates;
import okhttp3.tls.HeldCertificate;

/**
 * Servers with small limits, for a JVM with a small heap. It prints their ports and a certificate, then answers one
 * question a line on standard input until that ends. A stream's first byte says what its handler does.
 */
final class SmallServer {
    static final int STREAMS = 16;
    static final int WINDOW = 64 * 1024;
    static final Duration SHORT_TIMEOUT = ofSeconds(1);

    private record Client(SlicConnection connection, AtomicInteger handlers) {}

    private final Map<Integer, Client> byPort = new ConcurrentHashMap<>();

    private SmallServer() {}

    public static void main(String[] args) throws Exception {
        new SmallServer().run();
    }

    private void run() throws Exception {
        HeldCertificate identity = new HeldCertificate.Builder()
                .addSubjectAlternativeName("localhost")
                .build();
        SlicTls tls = SlicTls.of(new HandshakeCertificates.Builder()
                .heldCertificate(identity)
                .build()
                .sslContext());
        // The last two time out soon. The first two never do within a test, so that no timeout hides a missing check.
        for (Duration timeout : List.of(Duration.ofMinutes(5), SHORT_TIMEOUT)) {
            start(SlicServer.builder(), timeout);
            start(SlicServer.builder().tls(tls), timeout);
        }
        System.out.println(HexFormat.of().formatHex(identity.certificatePem().getBytes(UTF_8)));
        var questions = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        for (String line; (line = questions.readLine()) != null; ) {
            System.out.println(answer(line.split(" ", -1)));
        }
    }

    private void start(SlicServer.Builder builder, Duration timeout) throws IOException {
        SlicServer server = builder.options(SlicOptions.builder()
                        .maxBidirectionalStreams(STREAMS)
                        .maxUnidirectionalStreams(0)
                        .initialWindow(WINDOW)
                        .windowBudget(1024 * 1024)
                        .handshakeTimeout(timeout)
                        .writeStallTimeout(timeout)
                        .build())
                .maxConnections(4)
                .maxPendingHandshakes(32)
                .onConnection(connection -> byPort.put(portOf(connection), new Client(connection, new AtomicInteger())))
                .start(this::handle);
        System.out.println(((InetSocketAddress) server.address()).getPort());
    }

    private Object answer(String[] question) throws Exception {
        return switch (question[0]) {
            case "heap" -> FaultTest.heapInUse();
            case "allocated" -> ((ThreadMXBean) ManagementFactory.getThreadMXBean()).getTotalThreadAllocatedBytes();
            case "handlers" -> client(question[1]).handlers();
            case "streams" -> client(question[1]).connection().statistics().openStreams();
            case "unread" -> client(question[1]).connection().statistics().unreadBytes();
            case "ending" -> {
                SlicException why = client(question[1]).connection().whenEnded().get(20, TimeUnit.SECONDS);
                yield why.reason() + ": " + why.getMessage();
            }
            default -> throw new IllegalArgumentException(question[0]);
        };
    }

    private Client client(String port) {
        FaultTest.eventually(() -> byPort.containsKey(Integer.valueOf(port)));
        return byPort.get(Integer.valueOf(port));
    }

    private void handle(SlicStream stream) throws Exception {
        SlicConnection connection = stream.connection();
        byPort.get(portOf(connection)).handlers().incrementAndGet();
        switch (stream.input().read()) {
            case 'E' -> stream.input().transferTo(stream.output());
            case 'D' -> Payload.write(stream.output(), Long.MAX_VALUE);
            case 'H' -> { // Holds its place whatever happens to the stream.
                stream.output().write('H');
                connection.whenEnded().get();
            }
            case 'S' -> {
                var shutdown = Call.supply(() -> connection.shutdown(Duration.ofMinutes(5)))
                        .parked();
                stream.output().write('S');
                shutdown.get();
            }
            default -> stream.abort();
        }
    }

    private static int portOf(SlicConnection connection) {
        return ((InetSocketAddress) connection.remoteAddress().orElseThrow()).getPort();
    }
}
