package io.slic.cli.tunnel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.sun.management.UnixOperatingSystemMXBean;
import io.slic.SlicConnection;
import io.slic.SlicOptions;
import io.slic.SlicStream;
import io.slic.cli.Backend;
import io.slic.cli.Printed;
import io.slic.cli.flags.TunnelFlags;
import io.slic.tcp.SlicClient;
import io.slic.tcp.SlicListener;
import io.slic.tcp.SlicServer;
import io.slic.tcp.SlicTcp;
import io.slic.tcp.internal.forward.Answer.Status;
import io.slic.tcp.internal.forward.Endpoint;
import io.slic.tcp.internal.forward.Preamble;
import io.slic.tcp.internal.forward.Request;
import io.slic.tcp.internal.forward.Request.Kind;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Each end of a tunnel against a peer that the test plays. */
class TunnelGuardTest {
    private static final Duration PATIENCE = Duration.ofSeconds(30);
    private static final int LIMIT = 8;

    private static final Limits LIMITS = new Limits(LIMIT, 1000, Duration.ZERO, PATIENCE);

    @RegisterExtension
    final Printed printed = new Printed();

    private final AtomicInteger handlers = new AtomicInteger();

    @Test
    void dialsStayWithinTheStreamLimitUnderRapidOpenAndAbort() throws Exception {
        // A backend that never accepts: once its backlog is full, dials hang.
        try (var backend = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
                SlicServer server = server(backend.getLocalPort());
                SlicConnection connection = SlicTcp.connect(server.address())) {
            var system = (UnixOperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean();
            long before = system.getOpenFileDescriptorCount();
            int streams = Boolean.getBoolean("slic.long") ? 100_000 : 2000;
            for (int i = 0; i < streams; i++) {
                SlicStream stream = open(connection, Kind.CONNECT, backend.getLocalPort());
                connection.ping(); // Lets the request arrive, or the abort would hide it.
                stream.abort();
                if (i % 100 == 0) {
                    assertThat(system.getOpenFileDescriptorCount() - before).isLessThanOrEqualTo(LIMIT + 4);
                }
            }
            // Each abort has ended its dial, well before the dial's own timeout would.
            await().atMost(Duration.ofSeconds(5)).until(() -> handlers.get() == 0);
        }
    }

    @Test
    void anAbortFreesARelayThatIsBlockedOnItsBackend() throws Exception {
        try (var backend = new Backend();
                SlicServer server = server(backend.port());
                SlicConnection connection = SlicTcp.connect(server.address())) {
            SlicStream stream = open(connection, Kind.CONNECT, backend.port());
            Socket unread = backend.accept();
            try (unread) {
                stream.output().setTimeout(Duration.ofMillis(300));
                assertThatThrownBy(() -> {
                            for (int i = 0; i < 4096; i++) {
                                stream.output().write(new byte[64 * 1024]);
                            }
                        })
                        .isInstanceOf(SocketTimeoutException.class);
                stream.abort();
                await().until(() -> handlers.get() == 0);
            }
        }
    }

    @Test
    void bytesWrittenBeforeAnEarlyCloseAreDelivered() throws Exception {
        try (var backend = new Backend();
                SlicServer server = server(backend.port());
                SlicConnection connection = SlicTcp.connect(server.address())) {
            try (SlicStream stream = open(connection, Kind.CONNECT, backend.port())) {
                stream.output().write('x');
            }
            try (Socket socket = backend.accept()) {
                assertThat(socket.getInputStream().readAllBytes()).containsExactly('x');
                await().until(() -> handlers.get() == 0);
            }
        }
    }

    @Test
    void theServerKeepsItsTwoListsApart() throws Exception {
        try (var backend = new Backend();
                var other = new Backend();
                SlicServer server = server(backend.port());
                SlicConnection connection = SlicTcp.connect(server.address())) {
            assertThat(ask(connection, Kind.CONNECT, other.port())).isEqualTo(Status.NOT_ALLOWED);
            assertThat(ask(connection, Kind.LISTEN, backend.port())).isEqualTo(Status.NOT_ALLOWED);
            assertThat(ask(connection, Kind.CONNECT, backend.port())).isEqualTo(Status.CONNECTED);
        }
    }

    @Test
    void theClientDialsOnlyForItsOwnForwards() throws Exception {
        var anyPort = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
        int remote = Backend.freePort();
        try (var backend = new Backend();
                SlicListener server = SlicTcp.listen(anyPort, SlicOptions.defaults());
                var client = new TunnelClient(
                        List.of("the test"),
                        SlicClient.builder().addAddress(server.address()),
                        List.of(Forward.parse(remote + ":" + backend.address())),
                        LIMITS,
                        List.of())) {
            client.start(true);
            try (SlicConnection connection = server.accept()) {
                assertThat(ask(connection, Kind.CONNECT, backend.port())).isEqualTo(Status.NOT_ALLOWED);
                assertThat(ask(connection, Kind.LISTEN, remote)).isEqualTo(Status.NOT_ALLOWED);
                assertThat(ask(connection, Kind.CONNECT, remote)).isEqualTo(Status.CONNECTED);
            }
        }
    }

    private SlicServer server(int allowedPort) throws IOException {
        var rule = new AllowList.Converter().convert("127.0.0.1:" + allowedPort);
        var tunnel = new TunnelServer(new Rules(List.of(rule), List.of(), null), AllowList.NOTHING, LIMITS, List.of());
        var flags = new TunnelFlags();
        flags.streams.maxBidiStreams = LIMIT;
        return SlicServer.builder().options(flags.options()).start(stream -> {
            handlers.incrementAndGet();
            try {
                tunnel.handle(stream);
            } finally {
                handlers.decrementAndGet();
            }
        });
    }

    private static SlicStream open(SlicConnection connection, Kind kind, int port) throws IOException {
        SlicStream stream = connection.openStream(PATIENCE);
        Preamble.send(stream, new Request(kind, new Endpoint("127.0.0.1", port), Endpoint.NONE));
        return stream;
    }

    private static Status ask(SlicConnection connection, Kind kind, int port) throws IOException {
        SlicStream stream = open(connection, kind, port);
        try {
            return Preamble.awaitAnswer(stream, PATIENCE).status();
        } finally {
            stream.abort();
        }
    }
}
