package io.slic.cli;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyPair;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Executors;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TlsFilesTest {
    private static final Path OPENSSL = Path.of("src/test/resources/openssl");

    @TempDir
    Path temp;

    @ParameterizedTest
    @CsvSource(textBlock = """
                    rsa.pem,          rsa.key,
                    rsa.pem,          rsa-pkcs1.key,
                    rsa-cert.der,     rsa-pkcs1.der,
                    rsa.pem,          rsa-pkcs1-aes.key,   secret
                    rsa-legacy.p12,   ,                    secret
                    ec-chain.pem,     ec.key,
                    ec-chain.p7b,     ec-sec1.key,
                    ec-chain.pem,     ec-sec1.der,
                    ec-chain.pem,     ec-sec1-des3.key,    secret
                    ec-chain.pem,     ec-sec1-unicode.key, pässwörd€
                    ec-chain.pem,     ec-unicode.key,      pässwörd€
                    ec-chain.pem,     ec-aes.key,          secret
                    ec-chain.pem,     ec-aes.der,          secret
                    ec-chain.pem,     ec-des3.key,         secret
                    ec-chain.pem,     ec-pbes1.key,        secret
                    ec.p12,           ,                    secret
                    ec-unicode.p12,   ,                    pässwörd€
                    ec-bag.pem,       ,                    secret
                    ed25519.pem,      ed25519.key,
                    ed25519.pem,      ed25519.der,
                    ed25519.pem,      ed25519-scrypt.key,  secret
                    ed25519-open.p12, ,
                    """)
    void eachFormThatOpensslWritesCompletesAMutualHandshake(String cert, String key, String password) throws Exception {
        SSLContext context = flags(cert, key, "root.pem", password).context();
        assertThat(handshake(context, context, "localhost")).isEqualTo("CN=" + cert.replaceFirst("[-.].*", ""));
    }

    @ParameterizedTest
    @CsvSource({"root-trusted.pem", "root-keytool.p12"})
    void authoritiesComeInOtherFormsToo(String ca) throws Exception {
        SSLContext context = flags("rsa.pem", "rsa.key", ca, "secret").context();
        assertThat(handshake(context, context, "localhost")).isEqualTo("CN=rsa");
    }

    @Test
    void textSurvivesEditorsAndPasting() throws Exception {
        String pem = text("middle.pem") + text("ec-sec1-des3.key") + text("ec.pem");
        for (byte[] variant : List.of(
                pem.replace("\n", "\r\n").getBytes(UTF_8),
                pem.replace("-----BEGIN", "\uFEFF-----BEGIN").getBytes(UTF_8),
                pem.getBytes(UTF_16),
                pem.getBytes(UTF_16LE),
                ("0 notes\n" + pem.indent(4) + "more notes").getBytes(UTF_8),
                pem.replace("-----\n-----", "----------").getBytes(UTF_8),
                pem.replace("\n", "\\n").getBytes(UTF_8),
                pem.replace(' ', '\u00a0').getBytes(UTF_8))) {
            String file = Files.write(temp.resolve("all.pem"), variant).toString();
            SSLContext context =
                    flags(file, null, "root.pem", "\uFEFFsecret \r\n").context();
            assertThat(handshake(context, context, "localhost")).isEqualTo("CN=ec");
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
                    rsa.pem    | ec.key           |           | does not match the certificate
                    middle.pem | ec.key           |           | does not match the certificate
                    ec.pem     | ed25519.key      |           | does not match the certificate
                    ec.pem     | ec-aes.key       |           | is encrypted: give its password
                    ec.p12     |                  |           | is encrypted: give its password
                    ec.pem     | ec-aes.key       | wrong     | wrong password
                    ec.pem     | ec-sec1-des3.key | wrong     | wrong password
                    ec.p12     |                  | 'wrong '  | wrong password
                    ec.pem     |                  |           | holds no private key: give --key
                    ec.key     | ec.pem           |           | holds no certificate, only a private key
                    ec.pem     | absent.key       |           | absent.key: no such file
                    ec.pem     | .                |           | is a directory
                    root.p12   |                  | secret    | convert it with
                    make.sh    | ec.key           |           | is not a PEM, DER or PKCS#12 file
                    """)
    void aBadFileIsNamedWithItsFault(String cert, String key, String password, String message) throws Exception {
        TlsFlags flags = flags(cert, key, "root.pem", password);
        assertThat(Messages.describe(catchThrowable(flags::context))).contains(message);
    }

    @ParameterizedTest
    @CsvSource({"ec-chain.pem, cut short", "rsa-cert.der, damaged", "ec.p12, damaged"})
    void aTruncatedFileIsNeverHalfRead(String name, String message) throws Exception {
        byte[] whole = Files.readAllBytes(OPENSSL.resolve(name));
        Path cut = Files.write(temp.resolve(name), Arrays.copyOf(whole, whole.length - 40));
        assertThatThrownBy(() -> CredentialFile.read(cut, Password.NONE)).hasMessageContaining(message);
    }

    @Test
    void aWrongHostNameSaysWhatTheCertificateIsFor() throws Exception {
        SSLContext context = flags("rsa.pem", "rsa.key", "root.pem", null).context();
        for (String host : List.of("other.test", "127.0.0.1")) {
            assertThat(Messages.describe(catchThrowable(() -> handshake(context, context, host))))
                    .contains("wrong host name: the server's certificate is for localhost, not " + host);
        }
    }

    @Test
    void anUnknownAuthorityIsNamed() throws Exception {
        SSLContext server = flags("rsa.pem", "rsa.key", "root.pem", null).context();
        SSLContext client = flags("rsa.pem", "rsa.key", "middle.pem", null).context();
        assertThat(Messages.describe(catchThrowable(() -> handshake(client, server, "localhost"))))
                .contains("(CN=rsa) is not signed by an authority in", "middle.pem");
    }

    @Test
    void expiryIsReportedForOurCertificateOurAuthorityAndThePeer() throws Exception {
        var authority = new Authority(Instant.parse("2019-01-01T00:00:00Z"), Instant.parse("2020-01-01T00:00:00Z"));
        KeyPair keys = Authority.newKeys();
        Path cert = Files.write(temp.resolve("old.der"), authority.issueServer(keys.getPublic(), List.of("localhost")));
        Path key = Files.write(temp.resolve("old.key"), keys.getPrivate().getEncoded());
        assertThatThrownBy(flags(cert.toString(), key.toString(), "root.pem", null)::context)
                .hasMessageContaining("old.der expired on 2020-01-01");
        assertThatThrownBy(flags("rsa.pem", "rsa.key", cert.toString(), null)::context)
                .hasMessageContaining("old.der expired on 2020-01-01");

        KeyStore store = KeyStore.getInstance("PKCS12");
        store.load(null, null);
        Certificate[] chain =
                CredentialFile.read(cert, Password.NONE).certificates().toArray(Certificate[]::new);
        store.setKeyEntry("old", keys.getPrivate(), new char[0], chain);
        var managers = KeyManagerFactory.getInstance("SunX509");
        managers.init(store, new char[0]);
        SSLContext server = SSLContext.getInstance("TLS");
        server.init(managers.getKeyManagers(), null, null);
        SSLContext client = flags("rsa.pem", "rsa.key", "root.pem", null).context();
        assertThat(Messages.describe(catchThrowable(() -> handshake(client, server, "localhost"))))
                .contains("the server's certificate (CN=slic server) expired on 2020-01-01");
    }

    private static String text(String name) throws IOException {
        return Files.readString(OPENSSL.resolve(name));
    }

    private TlsFlags flags(String cert, String key, String ca, String password) throws IOException {
        var flags = new TlsFlags();
        flags.cert = OPENSSL.resolve(cert);
        flags.key = key == null ? null : OPENSSL.resolve(key);
        flags.ca = OPENSSL.resolve(ca);
        flags.passwordFile = password == null ? null : Files.writeString(temp.resolve("password"), password);
        return flags;
    }

    /** Connects over loopback, calling the server {@code host}, and returns the client's name as the server saw it. */
    private static String handshake(SSLContext client, SSLContext server, String host) throws Exception {
        InetAddress loopback = InetAddress.getLoopbackAddress();
        try (var threads = Executors.newVirtualThreadPerTaskExecutor();
                var listener = server.getServerSocketFactory().createServerSocket(0, 1, loopback);
                var raw = new Socket(loopback, listener.getLocalPort());
                var socket = (SSLSocket) client.getSocketFactory().createSocket(raw, host, raw.getPort(), true)) {
            raw.setTcpNoDelay(true);
            var seen = threads.submit(() -> {
                try (var accepted = (SSLSocket) listener.accept()) {
                    accepted.setTcpNoDelay(true);
                    accepted.setNeedClientAuth(true);
                    accepted.startHandshake();
                    return accepted.getSession().getPeerPrincipal().getName();
                }
            });
            SSLParameters parameters = socket.getSSLParameters();
            parameters.setEndpointIdentificationAlgorithm("HTTPS");
            socket.setSSLParameters(parameters);
            socket.startHandshake();
            return seen.get();
        }
    }
}
