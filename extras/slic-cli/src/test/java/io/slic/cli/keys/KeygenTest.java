package io.slic.cli.keys;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.cli.Outcome;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.KeyStore;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class KeygenTest {
    @TempDir
    Path temp;

    @Test
    void writesPrivateKeysAndCertificatesForOneRoleEach() throws Exception {
        Path keys = temp.resolve("new/keys");
        assertThat(Outcome.of("keygen", keys.toString(), "--host", "bücher.test", "127.0.0.1", "--host", "[::1]")
                        .status())
                .isZero();
        assertThat(keys.toFile().list())
                .containsExactlyInAnyOrder("ca.pem", "server.pem", "server.key", "client.pem", "client.key");
        for (String key : new String[] {"server.key", "client.key"}) {
            assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(keys.resolve(key))))
                    .isEqualTo("rw-------");
        }
        X509Certificate[] server = chain(keys.resolve("server.pem"));
        X509Certificate[] client = chain(keys.resolve("client.pem"));
        assertThat(server[0].getSubjectAlternativeNames())
                .map(name -> name.get(1).toString())
                .containsExactly("xn--bcher-kva.test", "127.0.0.1", "0:0:0:0:0:0:0:1");
        KeyStore anchors = KeyStore.getInstance("PKCS12");
        anchors.load(null, null);
        anchors.setCertificateEntry("ca", chain(keys.resolve("ca.pem"))[0]);
        var factory = TrustManagerFactory.getInstance("PKIX");
        factory.init(anchors);
        var trust = (X509TrustManager) factory.getTrustManagers()[0];
        trust.checkServerTrusted(server, "UNKNOWN");
        trust.checkClientTrusted(client, "EC");
        assertThatThrownBy(() -> trust.checkServerTrusted(client, "UNKNOWN")).hasMessageContaining("key usage");
        assertThatThrownBy(() -> trust.checkClientTrusted(server, "EC")).hasMessageContaining("key usage");
    }

    @Test
    void writesNothingIfAnyFileExists() throws Exception {
        Path existing = Files.writeString(temp.resolve("client.key"), "precious");
        Outcome outcome = Outcome.of("keygen", temp.toString(), "--host", "localhost");
        assertThat(outcome.status()).isEqualTo(1);
        assertThat(outcome.err()).contains("client.key already exists");
        assertThat(existing).hasContent("precious");
        assertThat(temp.toFile().list()).containsExactly("client.key");
    }

    private static X509Certificate[] chain(Path file) throws Exception {
        try (var in = Files.newInputStream(file)) {
            return CertificateFactory.getInstance("X.509")
                    .generateCertificates(in)
                    .toArray(X509Certificate[]::new);
        }
    }
}
