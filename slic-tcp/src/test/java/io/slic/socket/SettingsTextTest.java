package io.slic.socket;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.tcp.SlicServer;
import io.slic.tcp.SlicTls;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.UnixDomainSocketAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.util.List;
import java.util.concurrent.Callable;
import javax.net.SocketFactory;
import okhttp3.tls.HandshakeCertificates;
import okhttp3.tls.HeldCertificate;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SettingsTextTest {
    @TempDir
    static Path directory;

    private static SlicTls serverTls;

    @BeforeAll
    static void writeFiles() throws Exception {
        var authority = new HeldCertificate.Builder().certificateAuthority(0).build();
        var server = new HeldCertificate.Builder()
                .addSubjectAlternativeName("localhost")
                .signedBy(authority)
                .build();
        var client = new HeldCertificate.Builder().signedBy(authority).build();
        Files.writeString(
                directory.resolve("ca"),
                "A comment\r\n" + authority.certificatePem().replace("\n", "\r\n"));
        Files.writeString(directory.resolve("cert"), client.certificatePem());
        Files.writeString(directory.resolve("key"), client.privateKeyPkcs8Pem());
        Files.writeString(directory.resolve("other"), server.privateKeyPkcs8Pem());
        writeStore("store", client, "sample words");
        writeStore("store-by-variable", client, System.getenv("PATH"));
        Files.writeString(directory.resolve("password"), "sample words\n");
        var keys = new HandshakeCertificates.Builder()
                .heldCertificate(server)
                .addTrustedCertificate(authority.certificate());
        serverTls = SlicTls.of(keys.build().sslContext()).withClientCertificateRequired();
    }

    @Test
    void factoriesOfOneTextShareOneMutualTlsConnection() throws IOException {
        var ports = SlicServerSocketFactory.create();
        try (var server = SlicServer.builder().tls(serverTls).start(ports);
                var listener = ports.createServerSocket(5432)) {
            String address = "localhost:" + portOf(server);
            for (int count = 0; count < 3; count++) {
                try (var socket = factory(address + ", ca=@ca,cert=@cert,key=@key")
                                .createSocket("db", 5432);
                        var accepted = listener.accept()) {
                    socket.getOutputStream().write(count);
                    assertThat(accepted.getInputStream().read()).isEqualTo(count);
                }
            }
            assertThat(server.connections()).singleElement().satisfies(connection -> {
                assertThat(connection.sslSession()).isPresent();
                assertThat(connection.statistics().totalStreams()).isEqualTo(3);
            });
            assertThatThrownBy(() -> factory(address).createSocket("db", 5432))
                    .as("with no ca=, the JVM's authorities are asked")
                    .isInstanceOf(ConnectException.class)
                    .hasMessageContaining("certification path");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"cert=@store,password-file=@password", "cert=@store-by-variable,password-env=PATH"})
    void aPasswordComesFromAFileOrTheEnvironment(String items) throws IOException {
        var ports = SlicServerSocketFactory.create();
        try (var server = SlicServer.builder().tls(serverTls).start(ports);
                var listener = ports.createServerSocket(5432);
                var sockets = factory("localhost:" + portOf(server) + ",ca=@ca," + items);
                var socket = sockets.createSocket("db", 5432);
                var accepted = listener.accept()) {
            assertThat(accepted.getPort()).isEqualTo(socket.getLocalPort());
        }
    }

    @Test
    void aProxyIsAskedForTheServerByName() throws Exception {
        var loopback = InetAddress.getLoopbackAddress();
        var ports = SlicServerSocketFactory.create();
        try (var server = SlicServer.builder().start(ports);
                var listener = ports.createServerSocket(5432);
                var proxy = new ServerSocket(0, 1, loopback);
                var sockets =
                        factory("gateway.invalid:4433,plaintext,proxy=http://127.0.0.1:" + proxy.getLocalPort())) {
            var connect = Call.of(() -> sockets.createSocket("db", 5432));
            Socket near = proxy.accept();
            var far = new Socket(loopback, portOf(server));
            var head = new StringBuilder();
            while (head.indexOf("\r\n\r\n") < 0) {
                head.append((char) near.getInputStream().read());
            }
            assertThat(head).startsWith("CONNECT gateway.invalid:4433 ");
            near.getOutputStream().write("HTTP/1.1 200 OK\r\n\r\n".getBytes(StandardCharsets.US_ASCII));
            pump(near, far);
            pump(far, near);
            try (var socket = connect.result();
                    var accepted = listener.accept()) {
                assertThat(accepted.getPort()).isEqualTo(socket.getLocalPort());
            }
        }
    }

    @Test
    void plaintextReachesAUnixSocket() throws IOException {
        var ports = SlicServerSocketFactory.create();
        try (var server = SlicServer.builder()
                        .bind(UnixDomainSocketAddress.of(directory.resolve("s")))
                        .start(ports);
                var listener = ports.createServerSocket(5432);
                var socket = factory("unix:" + server.address() + ",plaintext").createSocket("db", 5432);
                var accepted = listener.accept()) {
            assertThat(accepted.getRemoteSocketAddress()).isEqualTo(socket.getLocalSocketAddress());
        }
    }

    @Test
    void thePropertyServesWhoeverGivesNoTextAndItsAbsenceIsAFailure() throws Exception {
        List<Callable<SocketFactory>> ways =
                List.of(SlicSocketFactory::new, SlicSocketFactory::getDefault, () -> new SlicSocketFactory(null));
        for (var way : ways) {
            assertThatThrownBy(way::call)
                    .isInstanceOf(IllegalArgumentException.class)
                    .hasMessageContaining("-Dslic.socket=");
        }
        var ports = SlicServerSocketFactory.create();
        try (var server = SlicServer.builder().start(ports);
                var listener = ports.createServerSocket(389)) {
            System.setProperty("slic.socket", "localhost:" + portOf(server) + ",plaintext");
            for (var way : ways) {
                try (var socket = way.call().createSocket("directory", 389);
                        var accepted = listener.accept()) {
                    assertThat(accepted.getPort()).isEqualTo(socket.getLocalPort());
                }
            }
            assertThat(server.connections()).hasSize(1);
            var factory = new SlicSocketFactory();
            factory.close();
            Call.soon().until(() -> server.connections().isEmpty());
            assertThatThrownBy(factory::createSocket).hasMessageContaining("closed");
        } finally {
            System.clearProperty("slic.socket");
        }
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "'' | socketFactoryArg",
                "plaintext | has no HOST:PORT",
                "localhost | is not HOST:PORT",
                "localhost:99999 | port out of range",
                "localhost:1,tls=off | there is no item tls=",
                "localhost:1,password=secret | password-file=",
                "localhost:1,ca= | ca= needs a value",
                "localhost:1,key=@key | key= needs cert=",
                "localhost:1,ca-password-env=PATH | needs ca=",
                "localhost:1,cert=@cert,password-env=PATH,password-file=@key | not both",
                "localhost:1,cert=@cert,password-env=SLIC_TEST_UNSET | that password-env= names is not set",
                "localhost:1,cert=@store | password-file=",
                "localhost:1,cert=@store,password-env=PATH | ($PATH)",
                "localhost:1,proxy=ftp://localhost:2 | socks5",
                "localhost:1,proxy=http://me:secret word | needs a URL",
                "localhost:1,plaintext,ca=@ca | cannot go with",
                "localhost:1,ca=@ca,ca=@ca | given twice",
                "localhost:1,cert=@cert | holds no private key",
                "localhost:1,ca=@missing | no such file",
                "localhost:1,ca=@key | holds no certificate",
                "localhost:1,cert=@cert,key=@cert | holds no private key",
                "localhost:1,cert=@cert,key=@other | does not match"
            })
    void aMistakeIsNamed(String settings, String words) {
        assertThatThrownBy(() -> factory(settings))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContaining(words)
                .hasMessageNotContaining("secret");
    }

    private static void writeStore(String name, HeldCertificate identity, String password) throws Exception {
        var store = KeyStore.getInstance("JKS");
        store.load(null, null);
        store.setKeyEntry("client", identity.keyPair().getPrivate(), password.toCharArray(), new Certificate[] {
            identity.certificate()
        });
        try (var file = Files.newOutputStream(directory.resolve(name))) {
            store.store(file, password.toCharArray());
        }
    }

    private static void pump(Socket from, Socket to) {
        Call.run(() -> {
            try (to) {
                from.getInputStream().transferTo(to.getOutputStream());
            }
        });
    }

    private static int portOf(SlicServer server) {
        return ((InetSocketAddress) server.address()).getPort();
    }

    private static SlicSocketFactory factory(String settings) {
        return new SlicSocketFactory(settings.replace("@", directory + "/"));
    }
}
