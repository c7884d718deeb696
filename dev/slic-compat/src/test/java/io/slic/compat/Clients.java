package io.slic.compat;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import io.slic.socket.SlicSocketFactory;
import jakarta.mail.Message;
import jakarta.mail.MessagingException;
import jakarta.mail.Session;
import jakarta.mail.Transport;
import jakarta.mail.internet.MimeMessage;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.lang.management.RuntimeMXBean;
import java.net.ServerSocket;
import java.net.Socket;
import java.rmi.server.RMISocketFactory;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Arrays;
import java.util.Properties;
import java.util.concurrent.FutureTask;
import javax.management.remote.JMXConnectorFactory;
import javax.management.remote.JMXServiceURL;
import javax.naming.Context;
import javax.naming.NamingException;
import javax.naming.directory.BasicAttributes;
import javax.naming.directory.InitialDirContext;
import javax.net.SocketFactory;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import okhttp3.RequestBody;
import okhttp3.Response;
import org.apache.hc.client5.http.classic.methods.HttpPost;
import org.apache.hc.client5.http.impl.classic.BasicHttpClientResponseHandler;
import org.apache.hc.client5.http.impl.classic.HttpClients;
import org.apache.hc.client5.http.impl.io.DefaultHttpClientConnectionOperator;
import org.apache.hc.client5.http.impl.io.PoolingHttpClientConnectionManager;
import org.apache.hc.client5.http.ssl.DefaultClientTlsStrategy;
import org.apache.hc.client5.http.ssl.TlsSocketStrategy;
import org.apache.hc.core5.http.config.RegistryBuilder;
import org.apache.hc.core5.http.io.entity.StringEntity;
import org.jspecify.annotations.Nullable;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.JedisSocketFactory;

/**
 * Ordinary uses of real clients, each of which moves {@link #PAYLOAD} and checks the result. They run in a JVM of their
 * own, where the agent's runs have no Slic on the class path.
 */
final class Clients {
    static final String PAYLOAD = "slic".repeat(100_000);
    static final String PASSWORD = "sample-password";
    static final String JMX_PROPERTY = "sample.payload";

    /** The argument that stands for a setting which is code. */
    static final String CODE = "code";

    private final String host;
    private final int port;
    private final Properties settings = new Properties();
    private @Nullable SocketFactory sockets;

    Clients(String host, int port, String... arguments) {
        this.host = host;
        this.port = port;
        for (String argument : arguments) {
            if (argument.equals(CODE)) {
                sockets = SlicSocketFactory.getDefault();
            } else {
                int equals = argument.indexOf('=');
                settings.setProperty(argument.substring(0, equals), argument.substring(equals + 1));
            }
        }
    }

    /** Takes a method's name, a host, a port and settings. It returns, so a thread that keeps the JVM alive shows. */
    public static void main(String[] args) throws ReflectiveOperationException {
        var clients = new Clients(args[1], Integer.parseInt(args[2]), Arrays.copyOfRange(args, 3, args.length));
        Clients.class.getDeclaredMethod(args[0]).invoke(clients);
    }

    void postgres() throws SQLException {
        String url = jdbcUrl("postgresql", "postgres?user=postgres");
        try (Connection first = DriverManager.getConnection(url);
                Connection second = DriverManager.getConnection(url);
                Statement sleep = first.createStatement()) {
            // The driver cancels on a socket of its own, which it writes to and closes at once.
            var running = new FutureTask<>(() -> sleep.execute("select pg_sleep(100)"));
            Thread.startVirtualThread(running);
            String sleepers = "select count(*) from pg_stat_activity where wait_event = 'PgSleep'";
            await().until(() -> query(second, sleepers).equals("1"));
            sleep.cancel();
            assertThatThrownBy(running::get).cause().hasMessageContaining("canceling statement");
            echo(first);
        }
    }

    void mariaDb() throws SQLException {
        String url = jdbcUrl("mariadb", "?user=app&sslMode=disable");
        try (Connection first = DriverManager.getConnection(url);
                Connection second = DriverManager.getConnection(url)) {
            assertThat(query(first, "select connection_id()")).isNotEqualTo(query(second, "select connection_id()"));
            echo(first);
        }
    }

    void hikari() throws SQLException {
        var properties = new Properties();
        properties.putAll(settings);
        var config = new HikariConfig(properties);
        config.setJdbcUrl("jdbc:postgresql://" + address() + "/postgres?user=postgres");
        config.setMaximumPoolSize(3);
        try (var pool = new HikariDataSource(config)) {
            await().until(() -> pool.getHikariPoolMXBean().getIdleConnections() == 3);
            try (Connection connection = pool.getConnection()) {
                assertThat(connection.isValid(10)).isTrue();
                pool.evictConnection(connection);
            }
            await().until(() -> pool.getHikariPoolMXBean().getIdleConnections() == 3);
            try (Connection connection = pool.getConnection()) {
                echo(connection);
            }
        }
    }

    void httpClient() throws IOException {
        var builder = HttpClients.custom();
        if (sockets != null) {
            var tls = RegistryBuilder.<TlsSocketStrategy>create()
                    .register("https", DefaultClientTlsStrategy.createDefault())
                    .build();
            var operator = new DefaultHttpClientConnectionOperator(proxy -> sockets.createSocket(), null, null, tls);
            builder.setConnectionManager(new PoolingHttpClientConnectionManager(operator, null, null, null, null));
        }
        try (var client = builder.build()) {
            for (int count = 0; count < 3; count++) {
                var post = new HttpPost("http://" + address());
                post.setEntity(new StringEntity(PAYLOAD));
                assertIsPayload(client.execute(post, new BasicHttpClientResponseHandler()));
            }
        }
    }

    void okHttp() throws IOException {
        var builder = new OkHttpClient.Builder();
        if (sockets != null) {
            builder.socketFactory(sockets);
        }
        OkHttpClient client = builder.build();
        var request = new Request.Builder()
                .url("http://" + address())
                .post(RequestBody.create(PAYLOAD, null))
                .build();
        for (int count = 0; count < 3; count++) {
            try (Response response = client.newCall(request).execute()) {
                assertIsPayload(response.body().string());
            }
        }
        assertThat(client.connectionPool().connectionCount()).isOne();
    }

    void jedis() {
        JedisSocketFactory jedisSockets = () -> {
            try {
                return sockets.createSocket(host, port);
            } catch (IOException failure) {
                throw new UncheckedIOException(failure);
            }
        };
        // On a busy machine, the first handshake of two cold JVMs can outlast Jedis's own two seconds.
        try (Jedis jedis = sockets == null ? new Jedis(host, port, 60_000) : new Jedis(jedisSockets)) {
            jedis.set("key", PAYLOAD);
            assertIsPayload(jedis.getDel("key"));
        }
    }

    @SuppressWarnings("BanJNDI") // JNDI is what is being tested, against a server of our own.
    void ldap() throws NamingException {
        var environment = new Properties();
        environment.putAll(settings);
        environment.put(Context.INITIAL_CONTEXT_FACTORY, "com.sun.jndi.ldap.LdapCtxFactory");
        environment.put(Context.PROVIDER_URL, "ldap://" + address());
        environment.put(Context.SECURITY_PRINCIPAL, "cn=app");
        environment.put(Context.SECURITY_CREDENTIALS, PASSWORD);
        var directory = new InitialDirContext(environment);
        var entry = new BasicAttributes("objectClass", "domain", true);
        entry.put("description", PAYLOAD);
        directory.bind("dc=example", null, entry);
        assertIsPayload(directory.getAttributes("dc=example").get("description").get());
        directory.unbind("dc=example");
        directory.close();
    }

    void mail() throws MessagingException {
        var properties = new Properties();
        properties.putAll(settings);
        properties.put("mail.smtp.host", host);
        properties.put("mail.smtp.port", port);
        properties.put("mail.smtp.localhost", "localhost");
        properties.put("mail.from", "app@example.org");
        var letter = new MimeMessage(Session.getInstance(properties));
        letter.setRecipients(Message.RecipientType.TO, "app@example.org");
        letter.setText(PAYLOAD.replaceAll(".{72}", "$0\r\n"));
        Transport.send(letter, "app", PASSWORD);
    }

    @SuppressWarnings("BanJNDI") // JNDI is what is being tested, against a server of our own.
    void jmx() throws IOException {
        if (sockets != null) {
            var rmiSockets = new RMISocketFactory() {
                @Override
                public Socket createSocket(String host, int port) throws IOException {
                    return sockets.createSocket(host, port);
                }

                @Override
                public ServerSocket createServerSocket(int port) throws IOException {
                    return Loopback.listen(port);
                }
            };
            RMISocketFactory.setSocketFactory(rmiSockets);
        }
        var url = new JMXServiceURL("service:jmx:rmi:///jndi/rmi://" + address() + "/jmxrmi");
        try (var connector = JMXConnectorFactory.connect(url)) {
            var runtime =
                    ManagementFactory.getPlatformMXBean(connector.getMBeanServerConnection(), RuntimeMXBean.class);
            assertIsPayload(runtime.getSystemProperties().get(JMX_PROPERTY));
        }
    }

    private String address() {
        return host + ":" + port;
    }

    private String jdbcUrl(String scheme, String rest) {
        return "jdbc:" + scheme + "://" + address() + "/" + rest
                + settings.entrySet().stream().map(setting -> "&" + setting).collect(joining());
    }

    private static void echo(Connection connection) throws SQLException {
        assertIsPayload(query(connection, "select '" + PAYLOAD + "'"));
    }

    private static String query(Connection connection, String sql) throws SQLException {
        try (Statement statement = connection.createStatement();
                ResultSet rows = statement.executeQuery(sql)) {
            assertThat(rows.next()).isTrue();
            return rows.getString(1);
        }
    }

    private static void assertIsPayload(@Nullable Object result) {
        assertThat(PAYLOAD.equals(result)).as("the payload came back whole").isTrue();
    }
}
