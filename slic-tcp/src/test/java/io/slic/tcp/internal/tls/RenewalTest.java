package io.slic.tcp.internal.tls;

import static io.slic.tcp.EnginePair.connect;
import static io.slic.tcp.internal.tls.KeyFolder.authority;
import static io.slic.tcp.internal.tls.KeyFolder.issue;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.tcp.EnginePair;
import io.slic.tcp.SlicTls;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import javax.net.ssl.SSLContext;
import okhttp3.tls.HeldCertificate;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

@Timeout(60)
class RenewalTest {
    private static final HeldCertificate ROOT = authority("root", 9);

    @RegisterExtension
    final TlsLog log = new TlsLog();

    @TempDir
    Path temp;

    private KeyFolder serverFiles;
    private KeyFolder clientFiles;
    private SlicTls server;
    private SlicTls client;

    @BeforeEach
    void writeTheFirstFiles() throws IOException {
        serverFiles = folder("server");
        clientFiles = folder("client");
        server = serverFiles.tls();
        client = clientFiles.tls().withApplicationProtocols("derived");
    }

    @Test
    void bothSidesTakeUpANewAuthorityWhileOpenConnectionsGoOn() throws IOException {
        EnginePair open = connect(client, server);
        HeldCertificate next = authority("next", 9);
        serverFiles.hold(issue("server2", 9, next)).trust(next);
        clientFiles.hold(issue("client2", 9, next)).trust(next);
        EnginePair renewed = connect(client, server);
        assertThat(List.of(renewed.serverName(), renewed.clientName())).containsExactly("CN=server2", "CN=client2");
        assertThat(open.carriesData()).isTrue();
        assertThat(log.warnings()).isEmpty();
    }

    @Test
    @DisabledOnOs(OS.WINDOWS)
    void aSwappedLinkIsFollowed() throws IOException {
        var mounted = new KeyFolder(Files.createDirectory(temp.resolve("mounted")));
        Path data = Files.createSymbolicLink(mounted.folder().resolve("..data"), serverFiles.folder());
        for (Path file : List.of(mounted.certificate(), mounted.key(), mounted.authorities())) {
            Files.createSymbolicLink(file, data.getFileName().resolve(file.getFileName()));
        }
        SlicTls tls = mounted.tls();
        Files.move(
                Files.createSymbolicLink(temp.resolve("next"), folder("swapped").folder()), data, ATOMIC_MOVE);
        assertThat(connect(client, tls).serverName()).isEqualTo("CN=swapped");
    }

    @Test
    void sizeAndTimeStampDoNotMatter() throws IOException {
        Path file = temp.resolve("both.pem");
        writeInDisguise(file, "first");
        SlicTls tls = SlicTls.builder().certificate(file).build();
        writeInDisguise(file, "other");
        assertThat(connect(client, tls).serverName()).isEqualTo("CN=other");
    }

    private static void writeInDisguise(Path file, String name) throws IOException {
        HeldCertificate identity = issue(name, 9, ROOT);
        Files.writeString(file, "%-4000s".formatted(identity.certificatePem() + identity.privateKeyPkcs8Pem()));
        Files.setLastModifiedTime(file, FileTime.fromMillis(0));
    }

    @Test
    void eachFaultLeavesTheLastGoodSetAndWarnsOnce() throws IOException {
        HeldCertificate next = issue("next", 9, ROOT);
        Files.delete(serverFiles.certificate());
        assertKeptWith("tls.crt: no such file");
        Files.writeString(serverFiles.certificate(), "");
        assertKeptWith("tls.crt is empty");
        Files.writeString(serverFiles.certificate(), next.certificatePem().substring(0, 200));
        assertKeptWith("tls.crt is cut short");
        Files.writeString(serverFiles.certificate(), next.certificatePem());
        assertKeptWith("tls.key does not match");
        serverFiles.hold(KeyFolder.named("old", 9)
                .validityInterval(1000, 2000)
                .signedBy(ROOT)
                .build());
        assertKeptWith("tls.crt expired on 1970");
        serverFiles
                .hold(next)
                .trust(KeyFolder.named("old", 9).validityInterval(1000, 2000).build());
        assertKeptWith("ca.crt expired on 1970");
        serverFiles.trust(ROOT);
        assertThat(connect(client, server).serverName()).isEqualTo("CN=next");
    }

    private void assertKeptWith(String fault) throws IOException {
        int before = log.warnings().size();
        for (int i = 0; i < 2; i++) {
            assertThat(connect(client, server).serverName()).isEqualTo("CN=server");
            assertThatThrownBy(server::reload).hasMessageContaining(fault);
        }
        assertThat(log.warnings()).hasSize(before + 1).last().asString().contains(fault);
    }

    @Test
    void aCertificateFromAClockThatIsAheadIsTakenUpWhenItsTimeComes() throws IOException {
        var now = new AtomicReference<>(Instant.now());
        Credentials credentials = serverFiles.credentials(now::get);
        SSLContext first = credentials.context();
        long start = now.get().plusSeconds(30).toEpochMilli();
        serverFiles.hold(KeyFolder.named("early", 9)
                .validityInterval(start, 2 * start)
                .signedBy(ROOT)
                .build());
        assertThat(credentials.context()).isSameAs(first);
        assertThat(log.warnings()).singleElement().asString().contains("is not valid until");
        now.set(now.get().plus(Duration.ofMinutes(1)));
        assertThat(credentials.context()).isNotSameAs(first);
    }

    @Test
    void aPasswordIsRenewedWithItsStore() throws IOException {
        Path samples = Path.of("src/test/resources/openssl");
        Path store = Files.copy(samples.resolve("rsa-legacy.p12"), temp.resolve("store"));
        Path password = Files.writeString(temp.resolve("password"), "secret");
        SlicTls tls = SlicTls.builder()
                .certificate(store)
                .passwordFile(password)
                .authorities(samples.resolve("root.pem"))
                .build();
        Files.copy(samples.resolve("ec-unicode.p12"), store, REPLACE_EXISTING);
        Files.writeString(password, "pässwörd€");
        assertThat(connect(tls, tls).serverName()).isEqualTo("CN=ec");
    }

    @Test
    @DisabledOnOs(OS.WINDOWS)
    void aPipeIsReadOnceAndTheOtherFilesAreStillFollowed() throws Exception {
        Path pipe = temp.resolve("pipe");
        assertThat(new ProcessBuilder("mkfifo", pipe.toString()).start().waitFor())
                .isZero();
        Process writer = new ProcessBuilder("cp", serverFiles.authorities().toString(), pipe.toString()).start();
        try {
            SlicTls tls = SlicTls.builder()
                    .certificate(serverFiles.certificate())
                    .key(serverFiles.key())
                    .authorities(pipe)
                    .build();
            serverFiles.hold(issue("next", 9, ROOT));
            assertThat(connect(client, tls).serverName()).isEqualTo("CN=next");
        } finally {
            writer.destroy();
        }
    }

    private KeyFolder folder(String name) throws IOException {
        return new KeyFolder(temp.resolve(name)).hold(issue(name, 9, ROOT)).trust(ROOT);
    }
}
