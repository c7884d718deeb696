package io.slic.tcp.internal.tls;

import static io.slic.tcp.EnginePair.connect;
import static io.slic.tcp.internal.tls.KeyFolder.authority;
import static io.slic.tcp.internal.tls.KeyFolder.issue;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.tcp.EnginePair;
import io.slic.tcp.SlicTls;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.concurrent.Callable;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSession;
import javax.net.ssl.TrustManager;
import okhttp3.tls.HandshakeCertificates;
import okhttp3.tls.HeldCertificate;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** In each test one side judges, and its peer resumes whenever it can. */
@Timeout(60)
class SessionResumptionTest {
    private static final HeldCertificate ROOT = authority("root", 9);
    private static final HeldCertificate OTHER = authority("other", 9);

    @RegisterExtension
    final TlsLog log = new TlsLog();

    @TempDir
    Path temp;

    private Duration ahead = Duration.ZERO;
    private final InstantSource clock = () -> Instant.now().plus(ahead);

    @ParameterizedTest
    @CsvSource({"TLSv1.3, server", "TLSv1.2, server", "TLSv1.3, client", "TLSv1.2, client"})
    void aCertificateThatExpiredIsRefused(String version, String judge) throws Exception {
        Credentials ours = files("ours", 9, ROOT).credentials(clock);
        Credentials theirs = files("theirs", 1, ROOT).credentials(InstantSource.system());
        Callable<EnginePair> connect = () -> shakeHands(version, judge, ours, theirs);
        EnginePair resumed = assertResumes(connect);
        ahead = Duration.ofDays(2);
        assertThatThrownBy(connect::call).hasMessageContaining("(CN=theirs) expired on");

        SSLSession begunJustBefore = (judge.equals("server") ? resumed.server() : resumed.client()).getSession();
        assertThatThrownBy(() -> SessionResumption.checkDates(begunJustBefore, "peer", clock.instant()))
                .hasMessageContaining("(CN=theirs) expired on");
    }

    @ParameterizedTest
    @CsvSource({"TLSv1.3, server", "TLSv1.2, server", "TLSv1.3, client", "TLSv1.2, client"})
    void anAuthorityThatExpiredIsRefused(String version, String judge) throws Exception {
        HeldCertificate brief = authority("brief", 1);
        Credentials ours = files("ours", 9, ROOT).trust(brief).credentials(clock);
        Credentials theirs = files("theirs", 9, brief).credentials(InstantSource.system());
        Callable<EnginePair> connect = () -> shakeHands(version, judge, ours, theirs);
        assertResumes(connect);
        ahead = Duration.ofDays(2);
        assertThatThrownBy(connect::call).hasMessageContaining("ca.crt, and none is valid today");
    }

    @ParameterizedTest
    @CsvSource({"TLSv1.3, server", "TLSv1.2, server", "TLSv1.3, client", "TLSv1.2, client"})
    void anAuthorityThatWasRemovedIsRefused(String version, String judge) throws Exception {
        KeyFolder files = files("ours", 9, ROOT).trust(ROOT, OTHER);
        SlicTls ours = files.tls().withVersions(version);
        SlicTls theirs = files("theirs", 9, OTHER).tls();
        Callable<EnginePair> connect = () -> judge.equals("server") ? connect(theirs, ours) : connect(ours, theirs);
        assertResumes(connect);
        files.trust(ROOT);
        assertThatThrownBy(connect::call).hasMessageContaining("(CN=theirs) is not signed by");
    }

    @ParameterizedTest
    @CsvSource({"TLSv1.3, server", "TLSv1.2, server", "TLSv1.3, client", "TLSv1.2, client"})
    void theTrustManagerOfAUsersContextJudgesEachConnection(String version, String judge) throws Exception {
        SSLContext context = SSLContext.getInstance("TLS");
        trust(context, OTHER);
        SlicTls ours = SlicTls.of(context).withVersions(version).withClientCertificateRequired();
        SlicTls theirs = files("theirs", 9, OTHER).tls();
        Callable<EnginePair> connect = () -> judge.equals("server") ? connect(theirs, ours) : connect(ours, theirs);
        assertThat(connect.call().carriesData()).isTrue();
        assertThat(connect.call().carriesData()).isTrue();
        trust(context, ROOT);
        assertThatThrownBy(connect::call).isInstanceOf(SSLException.class).hasMessageContaining("PKIX");
    }

    private static void trust(SSLContext context, HeldCertificate authority) throws GeneralSecurityException {
        HandshakeCertificates managers = new HandshakeCertificates.Builder()
                .heldCertificate(issue("ours", 9, ROOT))
                .addTrustedCertificate(authority.certificate())
                .build();
        context.init(new KeyManager[] {managers.keyManager()}, new TrustManager[] {managers.trustManager()}, null);
    }

    /** A resumed session keeps the time at which it was first made. */
    private static EnginePair assertResumes(Callable<EnginePair> connect) throws Exception {
        long made = connect.call().server().getSession().getCreationTime();
        EnginePair second = connect.call();
        assertThat(second.server().getSession().getCreationTime()).isEqualTo(made);
        return second;
    }

    private static EnginePair shakeHands(String version, String judge, Credentials ours, Credentials theirs)
            throws SSLException {
        SSLEngine client = (judge.equals("client") ? ours : theirs).context().createSSLEngine("localhost", 4062);
        client.setUseClientMode(true);
        client.setEnabledProtocols(new String[] {version});
        SSLEngine server = (judge.equals("server") ? ours : theirs).context().createSSLEngine();
        server.setUseClientMode(false);
        server.setNeedClientAuth(true);
        return EnginePair.shakeHands(client, server);
    }

    private KeyFolder files(String name, int days, HeldCertificate authority) throws IOException {
        return new KeyFolder(temp.resolve(name))
                .hold(issue(name, days, authority))
                .trust(ROOT);
    }
}
