package io.slic.socket;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.tcp.SlicServer;
import io.slic.tcp.SlicTls;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.UnixDomainSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import okhttp3.tls.HandshakeCertificates;
import okhttp3.tls.HeldCertificate;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SettingsTextTest {
    @TempDir
    static Path directory;

    private static SlicTls serverTls;

    @BeforeAll
    static void writeFiles() throws IOException {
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
            String address = "localhost:" + ((InetSocketAddress) server.address()).getPort();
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

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "'' | socketFactoryArg",
                "plaintext | has no HOST:PORT",
                "localhost | is not HOST:PORT",
                "localhost:99999 | port out of range",
                "localhost:1,tls=off | is not HOST:PORT",
                "localhost:1,plaintext,ca=@ca | cannot go with",
                "localhost:1,ca=@ca,ca=@ca | given twice",
                "localhost:1,cert=@cert | go together",
                "localhost:1,ca=@missing | cannot read",
                "localhost:1,ca=@key | BEGIN CERTIFICATE",
                "localhost:1,cert=@cert,key=@cert | BEGIN PRIVATE KEY",
                "localhost:1,cert=@cert,key=@other | is not the key of"
            })
    void aMistakeIsNamed(String settings, String words) {
        assertThatThrownBy(() -> factory(settings))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContaining(words);
    }

    private static SlicSocketFactory factory(String settings) {
        return new SlicSocketFactory(settings.replace("@", directory + "/"));
    }
}
