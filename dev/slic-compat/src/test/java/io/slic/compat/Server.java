package io.slic.compat;

import static org.assertj.core.api.Assertions.assertThat;

import com.icegreen.greenmail.util.GreenMail;
import com.icegreen.greenmail.util.ServerSetup;
import com.unboundid.ldap.listener.InMemoryDirectoryServer;
import com.unboundid.ldap.listener.InMemoryDirectoryServerConfig;
import com.unboundid.ldap.listener.InMemoryListenerConfig;
import com.unboundid.ldap.sdk.LDAPException;
import io.slic.socket.SlicServerSocketFactory;
import io.slic.tcp.SlicServer;
import io.slic.tcp.SlicTls;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.rmi.registry.LocateRegistry;
import java.rmi.registry.Registry;
import java.rmi.server.RMIServerSocketFactory;
import java.rmi.server.UnicastRemoteObject;
import java.util.List;
import java.util.Map;
import javax.management.remote.JMXServiceURL;
import javax.management.remote.rmi.RMIConnectorServer;
import javax.management.remote.rmi.RMIJRMPServerImpl;
import org.apache.hc.core5.http.impl.bootstrap.HttpServer;
import org.apache.hc.core5.http.impl.bootstrap.ServerBootstrap;
import org.apache.hc.core5.http.io.entity.EntityUtils;
import org.apache.hc.core5.http.io.entity.StringEntity;
import org.apache.hc.core5.io.CloseMode;

/**
 * A real server of one test.
 *
 * @param port its port on 127.0.0.1, or among the ports of its Slic server
 * @param slicPort the port of its own Slic server, or 0 if it needs a gateway
 */
record Server(int port, int slicPort, AutoCloseable stop) implements AutoCloseable {
    /** The host is what clients will call the server. */
    interface Starter {
        Server start(Path directory, String host) throws Exception;
    }

    Server(int port, AutoCloseable stop) {
        this(port, 0, stop);
    }

    static Server postgres(Path directory) throws IOException {
        Postgres postgres = Postgres.start(directory);
        return new Server(postgres.port(), postgres);
    }

    /** It runs without its system tables, which take many seconds to make. */
    static Server mariaDb(Path directory) throws IOException {
        int port = Loopback.freePort();
        Path data = Files.createDirectory(directory.resolve("mariadb"));
        List<String> command = List.of(
                Child.serverProgram("mariadbd"),
                "--no-defaults",
                "--user=" + System.getProperty("user.name"),
                "--datadir=" + data,
                "--socket=" + data.resolve("socket"),
                "--bind-address=127.0.0.1",
                "--port=" + port,
                "--skip-grant-tables",
                "--skip-name-resolve",
                "--skip-innodb",
                "--default-storage-engine=memory");
        return new Server(port, Child.start(directory, command).awaitListening(port));
    }

    static Server redis(Path directory) throws IOException {
        int port = Loopback.freePort();
        List<String> command = List.of("redis-server", "--bind", "127.0.0.1", "--port", "" + port, "--save", "");
        return new Server(port, Child.start(directory, command).awaitListening(port));
    }

    static Server httpCore(String host) throws IOException {
        HttpServer server = echoing(host).setLocalAddress(Loopback.ADDRESS).create();
        server.start();
        return new Server(server.getLocalPort(), () -> server.close(CloseMode.IMMEDIATE));
    }

    static Server httpCoreOnSlic(Path directory, String host) throws IOException {
        var serverSockets = SlicServerSocketFactory.create();
        HttpServer server = echoing(host).setServerSocketFactory(serverSockets).create();
        server.start();
        SlicTls tls = SlicTls.builder()
                .certificate(directory.resolve("server.pem"))
                .key(directory.resolve("server.key"))
                .authorities(directory.resolve("ca.pem"))
                .build();
        SlicServer slic = SlicServer.builder().tls(tls).start(serverSockets);
        return new Server(server.getLocalPort(), ((InetSocketAddress) slic.address()).getPort(), () -> {
            try (slic) {
                server.close(CloseMode.IMMEDIATE);
            }
        });
    }

    static Server ldap() throws LDAPException {
        var config = new InMemoryDirectoryServerConfig("dc=example");
        config.addAdditionalBindCredentials("cn=app", Clients.PASSWORD);
        config.setListenerConfigs(InMemoryListenerConfig.createLDAPConfig("ldap", Loopback.ADDRESS, 0, null));
        var directory = new InMemoryDirectoryServer(config);
        directory.startListening();
        return new Server(directory.getListenPort(), () -> directory.shutDown(true));
    }

    /** Stopping it checks that the letter came whole, which its sender cannot see. */
    static Server smtp() {
        var mail = new GreenMail(new ServerSetup(0, "127.0.0.1", ServerSetup.PROTOCOL_SMTP));
        mail.setUser("app@example.org", "app", Clients.PASSWORD);
        mail.start();
        return new Server(mail.getSmtp().getPort(), () -> {
            try {
                assertThat(mail.getReceivedMessages())
                        .isNotEmpty()
                        .allSatisfy(letter -> assertThat(
                                        letter.getContent().toString().replaceAll("\\s", ""))
                                .isEqualTo(Clients.PAYLOAD));
            } finally {
                mail.stop();
            }
        });
    }

    /** The stubs that it gives out name the host, as those of a JVM started with that property do. */
    static Server jmx(String host) throws Exception {
        System.setProperty("java.rmi.server.hostname", host);
        int port = Loopback.freePort();
        RMIServerSocketFactory onLoopback = Loopback::listen;
        Registry registry = LocateRegistry.createRegistry(port, null, onLoopback);
        var rmi = new RMIJRMPServerImpl(port, null, onLoopback, Map.of());
        var connector = new RMIConnectorServer(
                new JMXServiceURL("rmi", host, port), Map.of(), rmi, ManagementFactory.getPlatformMBeanServer());
        connector.start();
        registry.bind("jmxrmi", rmi.toStub());
        System.setProperty(Clients.JMX_PROPERTY, Clients.PAYLOAD);
        return new Server(port, () -> {
            System.clearProperty(Clients.JMX_PROPERTY);
            connector.stop();
            UnicastRemoteObject.unexportObject(registry, true);
        });
    }

    @Override
    public void close() throws Exception {
        stop.close();
    }

    private static ServerBootstrap echoing(String host) {
        return ServerBootstrap.bootstrap()
                .setCanonicalHostName(host)
                .register(
                        "*",
                        (request, response, context) ->
                                response.setEntity(new StringEntity(EntityUtils.toString(request.getEntity()))));
    }
}
