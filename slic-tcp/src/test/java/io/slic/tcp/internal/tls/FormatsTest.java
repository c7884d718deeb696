package io.slic.tcp.internal.tls;

import static io.slic.tcp.EnginePair.connect;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.slic.tcp.SlicTls;
import io.slic.tcp.internal.tls.CredentialException.Setting;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.Provider;
import java.security.Security;
import java.time.Instant;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Random;
import org.bouncycastle.jce.provider.BouncyCastleProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(60)
class FormatsTest {
    private static final Path OPENSSL = Path.of("src/test/resources/openssl");
    private static final Password SECRET = new Password("secret", null, Setting.PASSWORD);

    private static final Provider BOUNCY_CASTLE = new BouncyCastleProvider();

    @RegisterExtension
    final TlsLog log = new TlsLog();

    @TempDir
    Path temp;

    @ParameterizedTest
    @CsvSource(textBlock = """
                    rsa.pem,                rsa.key,
                    rsa.pem,                rsa-pkcs1.key,
                    rsa-cert.der,           rsa-pkcs1.der,
                    rsa.pem,                rsa-pkcs1-aes.key,   secret
                    rsa-legacy.p12,         ,                    secret
                    rsa-legacy-unicode.p12, ,                    pässwörd€
                    ec-chain.pem,           ec.key,
                    ec-chain.p7b,           ec-sec1.key,
                    ec-chain.pem,           ec-sec1.der,
                    ec-chain.pem,           ec-sec1-des3.key,    secret
                    ec-chain.pem,           ec-sec1-bf.key,      secret
                    ec-chain.pem,           ec-sec1-rc2.key,     secret
                    ec-chain.pem,           ec-sec1-ede-cfb.key, secret
                    ec-chain.pem,           ec-sec1-unicode.key, pässwörd€
                    ec-chain.pem,           ec-unicode.key,      pässwörd€
                    ec-chain.pem,           ec-md5.key,          pässwörd€
                    ec-chain.pem,           ec-aes.key,          secret
                    ec-chain.pem,           ec-aes.der,          secret
                    ec-chain.pem,           ec-des3.key,         secret
                    ec-chain.pem,           ec-pbes1.key,        secret
                    ec-chain.pem,           ec.p12,              secret
                    ec.p12,                 ,                    secret
                    ec-certtool.p12,        ,                    secret
                    ec-plain.p12,           ,
                    ec-unicode.p12,         ,                    pässwörd€
                    ec.jks,                 ,                    secret
                    ec.jceks,               ,                    secret
                    ec-bag.pem,             ,                    secret
                    ed25519.pem,            ed25519.key,
                    ed25519.pem,            ed25519.der,
                    ed25519-open.p12,       ,
                    """)
    void eachFormCompletesAMutualHandshake(String cert, String key, String password) throws IOException {
        String name = "CN=" + cert.replaceFirst("[-.].*", "");
        assertThat(nameIn(files(cert, key, password))).isEqualTo(name);

        Security.insertProviderAt(BOUNCY_CASTLE, 1);
        try {
            assertThat(nameIn(files(cert, key, password))).isEqualTo(name);
        } finally {
            Security.removeProvider(BOUNCY_CASTLE.getName());
        }
    }

    @ParameterizedTest
    @CsvSource({"root-trusted.pem,", "root-keytool.p12, secret", "root.p12, secret", "root.jks, trusted", "root.jks,"})
    void authoritiesComeInOtherFormsToo(String file, String password) throws IOException {
        var files = files("rsa.pem", "rsa.key", null).authorities(OPENSSL.resolve("middle.pem"), OPENSSL.resolve(file));
        assertThat(nameIn(password == null ? files : files.password(password.toCharArray())))
                .isEqualTo("CN=rsa");
    }

    @ParameterizedTest
    @CsvSource({"rsa.pem, rsa.key, root-rejected.pem", "ec-chain.pem, ec.key, middle-rejected.pem"})
    void anAuthorityThatIsMarkedAsRejectedIsNotTrusted(String cert, String key, String marked) throws IOException {
        SlicTls peer = files(cert, key, null).build();
        SlicTls wary = files("ed25519.pem", "ed25519.key", null)
                .authorities(OPENSSL.resolve("root.pem"), OPENSSL.resolve(marked))
                .build();

        assertThatThrownBy(() -> connect(wary, peer)).hasMessageContaining("marked as rejected");
    }

    @Test
    void aMarkHoldsOnlyForItsPurpose() throws IOException {
        SlicTls server = files("rsa.pem", "rsa.key", null)
                .authorities(OPENSSL.resolve("root-rejected.pem"))
                .build();

        assertThat(connect(files("rsa.pem", "rsa.key", null).build(), server).clientName())
                .isEqualTo("CN=rsa");
    }

    @Test
    void hundredsOfAuthoritiesLockNobodyOut() throws IOException {
        var bundle = new StringBuilder(text("root.pem"));
        for (int i = 0; i < 300; i++) {
            bundle.append(KeyFolder.named("tenant " + i + " x".repeat(25), 1)
                    .organizationalUnit("y".repeat(60))
                    .build()
                    .certificatePem());
        }
        Path file = Path.of(write(bundle.toString().getBytes(UTF_8)));

        assertThat(nameIn(files("rsa.pem", "rsa.key", null).authorities(file))).isEqualTo("CN=rsa");
    }

    @ParameterizedTest
    @CsvSource({
        "ec, EC/secp256r1 ECDHE_ECDSA EC, EC/secp384r1 RSA Ed25519",
        "rsa, RSA ECDHE_RSA KE:RSA, EC ECDHE_ECDSA RSASSA-PSS",
        "ed25519, EdDSA Ed25519, Ed448 EC"
    })
    void aKeyIsOfferedUnderTheNamesThatOtherProvidersUse(String name, String suited, String others) throws IOException {
        var certificate = CredentialFile.parse(OPENSSL, bytes(name + ".pem"), SECRET);
        var key = CredentialFile.parse(OPENSSL, bytes(name + ".key"), SECRET);
        Identity identity = Identity.of(certificate, key, null, SECRET, Instant.now());

        assertThat(suited.split(" ")).allMatch(type -> identity.chooseEngineServerAlias(type, null, null) != null);
        assertThat(others.split(" ")).allMatch(type -> identity.chooseEngineServerAlias(type, null, null) == null);
    }

    @Test
    void theStoreItsKeyAndTheTrustStoreMayEachHaveAPassword() throws IOException {
        var files = files("two.jks", null, "secret")
                .alias("RSA")
                .keyPassword("rsa-secret".toCharArray())
                .authorities(OPENSSL.resolve("root.jks"))
                .authoritiesPassword("trusted".toCharArray());
        assertThat(nameIn(files)).isEqualTo("CN=rsa");
    }

    @ParameterizedTest
    @ValueSource(strings = {"ec", "rsa"})
    void anAliasChoosesTheKey(String alias) throws IOException {
        assertThat(nameIn(files("two.p12", null, "secret").alias(alias))).isEqualTo("CN=" + alias);
        assertThatThrownBy(files("two.p12", null, "secret").alias("other")::build)
                .hasMessageEndingWith("two.p12 holds no private key named other; choose among [ec, rsa]");
    }

    @ParameterizedTest
    @ValueSource(strings = {"PKCS #7 SIGNED DATA", "CMS", "CERTIFICATE"})
    void aBundleMayHaveAnotherLabel(String label) throws IOException {
        String bundle = text("ec-chain.p7b").replace(" PKCS7-", " " + label + "-");
        assertThat(nameIn(files(write(bundle.getBytes(UTF_8)), "ec.key", null))).isEqualTo("CN=ec");
    }

    @Test
    void textSurvivesEditorsAndPasting() throws IOException {
        String pem = text("middle.pem") + text("ec-sec1-des3.key") + text("ec.pem");
        for (byte[] variant : List.of(
                pem.replace("\n", "\r\n").getBytes(UTF_8),
                pem.replace("-----BEGIN", "\uFEFF-----BEGIN").getBytes(UTF_8),
                pem.getBytes(UTF_16),
                pem.getBytes(UTF_16LE),
                pem.getBytes(Charset.forName("UTF-32")),
                pem.getBytes(Charset.forName("IBM1047")),
                ("für später\n" + pem).getBytes(Charset.forName("windows-1252")),
                join(text("middle.pem").getBytes(UTF_16), (text("ec.key") + text("ec.pem")).getBytes(UTF_8)),
                ("0 notes\n" + pem.indent(4) + "more notes\n---\n").getBytes(UTF_8),
                pem.replace("-----\n-----", "----------").getBytes(UTF_8),
                pem.replace("\n", "\\n").getBytes(UTF_8),
                pem.replace(' ', '\u00a0').getBytes(UTF_8),
                Base64.getEncoder().encode(pem.getBytes(UTF_8)),
                Base64.getMimeEncoder().encode(bytes("ec.p12")))) {
            assertThat(nameIn(files(write(variant), null, "secret"))).isEqualTo("CN=ec");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
    void aPasswordFileMayBeInAnyUnicodeEncoding(String charset) throws IOException {
        for (String line : List.of("pässwörd€", "\uFEFFpässwörd€ \r\nnotes")) {
            Path file = Files.write(temp.resolve("password"), line.getBytes(Charset.forName(charset)));
            assertThat(nameIn(files("ec-unicode.p12", null, null).passwordFile(file)))
                    .isEqualTo("CN=ec");
        }
    }

    @Test
    void aStoreMayHaveOpenLengthsAndSplitStrings() throws IOException {
        Der pfx = Der.sequence(bytes("ec.p12"));
        byte[] content = pfx.get(1).get(1).get(0).octets();
        byte[] split = open(
                0x24,
                Der.encode(Der.OCTET_STRING, Arrays.copyOf(content, 1000)),
                Der.encode(Der.OCTET_STRING, Arrays.copyOfRange(content, 1000, content.length)));
        byte[] safe = open(Der.SEQUENCE, pfx.get(1).get(0).encoded(), open(Der.FIELD_0, split));
        byte[] ber = open(Der.SEQUENCE, pfx.get(0).encoded(), safe, pfx.get(2).encoded());
        assertThat(nameIn(files(write(ber), null, "secret"))).isEqualTo("CN=ec");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
                    rsa.pem     | ec.key             |        | ec.key does not match the certificate
                    middle.pem  | ec.key             |        | ec.key does not match the certificate
                    ec.pem      | ed25519.key        |        | ed25519.key does not match the certificate
                    ec.pem      | ec-aes.key         |        | ec-aes.key is encrypted: give its password
                    ec.p12      |                    |        | ec.p12 is encrypted: give its password
                    ec.jks      |                    |        | ec.jks is encrypted: give its password
                    ec.pem      | ec-aes.key         | wrong  | wrong password for
                    ec.pem      | ec-sec1-des3.key   | wrong  | wrong password for
                    ec.p12      |                    | wrong  | wrong password for
                    ec.jks      |                    | wrong  | wrong password for
                    two.jks     |                    | secret | two.jks holds several private keys; choose among [ec, rsa]
                    ed25519.pem | ed25519-scrypt.key | secret | ed25519-scrypt.key has an unsupported key derivation, scrypt
                    ec.pem      |                    |        | ec.pem holds no private key
                    ec.key      | ec.pem             |        | ec.key holds no certificate, only a private key
                    ec.pem      | absent.key         |        | absent.key: no such file
                    ec.pem      | .                  |        | is a directory
                    make.sh     | ec.key             |        | make.sh is not a PEM, DER, PKCS#12 or JKS file
                    """)
    void aBadFileIsNamedWithItsFault(String cert, String key, String password, String message) {
        assertThatThrownBy(files(cert, key, password)::build)
                .isInstanceOf(IOException.class)
                .hasMessageContaining(message);
    }

    @ParameterizedTest
    @ValueSource(strings = {"ec-chain.pem", "rsa-cert.der", "ec.p12", "ec.jks"})
    void aTruncatedFileIsNeverHalfRead(String name) throws IOException {
        byte[] whole = bytes(name);
        for (int length = 0; length < whole.length; length++) {
            byte[] cut = Arrays.copyOf(whole, length);
            // Within the dashes of an END line, what is left is a whole file.
            if (!new String(cut, UTF_8).matches("(?s).*-----END[ A-Z]*-{0,5}\n?")) {
                assertThatThrownBy(() -> CredentialFile.parse(Path.of(name), cut, SECRET), "cut at %d", length)
                        .isInstanceOf(CredentialException.class);
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"ec-bag.pem", "ec-sec1.der", "ec-plain.p12"})
    void damageAnywhereGivesOneLineThatNamesTheFile(String name) throws IOException {
        var random = new Random(13);
        int refused = 0;
        for (int i = 0; i < 200; i++) {
            byte[] damaged = bytes(name);
            damaged[random.nextInt(damaged.length)] = (byte) random.nextInt();
            Throwable thrown = catchThrowable(
                    () -> CredentialFile.parse(Path.of(name), damaged, SECRET).key(null, SECRET));
            if (thrown != null) {
                refused++;
                assertThat(thrown)
                        .as("seed 13, round %d", i)
                        .isInstanceOf(CredentialException.class)
                        .hasMessageContaining(name)
                        .hasMessageNotContaining("\n");
            }
        }
        assertThat(refused).isPositive();
    }

    @Test
    void aRefusalSaysWhatIsWrongWithThePeer() throws IOException {
        SlicTls tls = files("rsa.pem", "rsa.key", null).build();
        for (String host : List.of("other.test", "127.0.0.1")) {
            assertThatThrownBy(() -> connect(tls.withServerName(host), tls))
                    .hasMessageEndingWith("wrong host name: the server's certificate is for localhost, not " + host);
        }
        SlicTls other =
                SlicTls.builder().authorities(OPENSSL.resolve("middle.pem")).build();
        assertThatThrownBy(() -> connect(other, tls))
                .hasMessageContainingAll("(CN=rsa) is not signed by an authority in", "middle.pem");
    }

    @Test
    void aServerAsksForACertificateOnlyIfItHasAuthorities() throws IOException {
        SlicTls anonymous =
                SlicTls.builder().authorities(OPENSSL.resolve("root.pem")).build();
        SlicTls open = SlicTls.builder()
                .certificate(OPENSSL.resolve("ed25519-open.p12"))
                .build();
        assertThat(connect(anonymous, open).serverName()).isEqualTo("CN=ed25519");
        SlicTls strict = files("ed25519-open.p12", null, null).build();
        assertThatThrownBy(() -> connect(anonymous, strict)).hasMessageContaining("Empty client certificate chain");
    }

    private static SlicTls.Builder files(String cert, String key, String password) {
        var files = SlicTls.builder().certificate(OPENSSL.resolve(cert)).authorities(OPENSSL.resolve("root.pem"));
        if (key != null) {
            files.key(OPENSSL.resolve(key));
        }
        return password == null ? files : files.password(password.toCharArray());
    }

    private static String nameIn(SlicTls.Builder files) throws IOException {
        SlicTls tls = files.build();
        return connect(tls, tls).clientName();
    }

    private String write(byte[] content) throws IOException {
        return Files.write(temp.resolve("written"), content).toString();
    }

    private static byte[] open(int tag, byte[]... parts) {
        return join(new byte[] {(byte) tag, (byte) 0x80}, join(parts), new byte[2]);
    }

    private static byte[] join(byte[]... parts) {
        var joined = new ByteArrayOutputStream();
        List.of(parts).forEach(joined::writeBytes);
        return joined.toByteArray();
    }

    private static byte[] bytes(String name) throws IOException {
        return Files.readAllBytes(OPENSSL.resolve(name));
    }

    private static String text(String name) throws IOException {
        return Files.readString(OPENSSL.resolve(name));
    }
}
