package io.slic.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URLEncoder;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The PostgreSQL driver, set up by its URL alone, reaches a real database through a tunnel server over mutual TLS. */
@Tag("servers")
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class JdbcTest {
    private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

    private final AtomicInteger tcpConnections = new AtomicInteger();

    @Test
    void everyDriverConnectionSharesOneTcpConnection(@TempDir Path directory) throws Exception {
        assertThat(Outcome.of("keygen", directory.toString(), "--host", "127.0.0.1")
                        .status())
                .isZero();
        try (var postgres = Postgres.start(directory);
                var tunnel = Program.start(
                        directory,
                        "tunnel-server --listen 127.0.0.1:0 --allow 127.0.0.1:%d"
                                + " --cert server.pem --key server.key --ca ca.pem",
                        postgres.port());
                var counter = countingRelayTo(tunnel.nextPort())) {
            String settings = "127.0.0.1:%d,ca=%2$s/ca.pem,cert=%2$s/client.pem,key=%2$s/client.key"
                    .formatted(counter.getLocalPort(), directory);
            String properties = "/postgres?user=postgres&socketFactory=io.slic.socket.SlicSocketFactory"
                    + "&socketFactoryArg=" + URLEncoder.encode(settings, UTF_8);
            String url = "jdbc:postgresql://127.0.0.1:" + postgres.port() + properties;

            try (Connection first = DriverManager.getConnection(url);
                    Connection second = DriverManager.getConnection(url)) {
                assertThat(query(first, "select pg_backend_pid()"))
                        .isNotEqualTo(query(second, "select pg_backend_pid()"));
                String large = "slic".repeat(500_000);
                assertThat(query(first, "select '" + large + "'").equals(large)).isTrue();
                cancelAQuery(first, second);
            }
            assertThatThrownBy(() ->
                            DriverManager.getConnection("jdbc:postgresql://localhost:" + postgres.port() + properties))
                    .isInstanceOf(SQLException.class)
                    .rootCause()
                    .hasMessageContaining("not allowed");
            assertThat(tcpConnections).hasValue(1);
        }
    }

    /** The driver cancels on a socket of its own, which it writes to and closes at once. */
    private static void cancelAQuery(Connection busy, Connection watcher) throws SQLException {
        try (Statement sleep = busy.createStatement()) {
            var running = new FutureTask<>(() -> sleep.execute("select pg_sleep(100)"));
            Thread.startVirtualThread(running);
            String sleepers = "select count(*) from pg_stat_activity where wait_event = 'PgSleep'";
            await().until(() -> query(watcher, sleepers).equals("1"));
            sleep.cancel();
            assertThatThrownBy(running::get).cause().hasMessageContaining("canceling statement");
        }
        assertThat(query(busy, "select 6 * 7")).isEqualTo("42");
    }

    private static String query(Connection connection, String sql) throws SQLException {
        try (Statement statement = connection.createStatement();
                ResultSet rows = statement.executeQuery(sql)) {
            assertThat(rows.next()).isTrue();
            return rows.getString(1);
        }
    }

    private ServerSocket countingRelayTo(int port) throws IOException {
        var listener = new ServerSocket(0, 50, LOOPBACK);
        Thread.startVirtualThread(new FutureTask<>(() -> {
            while (true) {
                Socket near = listener.accept();
                tcpConnections.incrementAndGet();
                var far = new Socket(LOOPBACK, port);
                copy(near, far);
                copy(far, near);
            }
        }));
        return listener;
    }

    private static void copy(Socket from, Socket to) {
        Thread.startVirtualThread(new FutureTask<>(() -> {
            try (to) {
                to.setTcpNoDelay(true);
                return from.getInputStream().transferTo(to.getOutputStream());
            }
        }));
    }
}
