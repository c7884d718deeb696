package io.slic.tcp.internal.credentials;

import static java.util.stream.Collectors.joining;

import io.slic.internal.support.PeerText;
import java.lang.System.Logger.Level;
import java.net.Socket;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.CertPathBuilderException;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Comparator;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BinaryOperator;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509ExtendedTrustManager;
import org.jspecify.annotations.Nullable;

/** The JDK's checks of a peer's certificate, with refusals that say in plain words what is wrong. */
final class Trust extends X509ExtendedTrustManager {
    private final InstantSource clock;
    private final X509ExtendedTrustManager jdk;
    private final String authorities;
    private final boolean trustsNobody;
    /** The first moment at which a verdict that was given may cease to hold. */
    private final AtomicReference<Instant> goodUntil = new AtomicReference<>(Instant.MAX);

    private interface Check {
        void run() throws CertificateException;
    }

    /** Trusts the set's authorities, less those out of date: the JDK never looks at the dates of a trusted one. */
    Trust(CredentialSet set, InstantSource clock) throws GeneralSecurityException {
        this.clock = clock;
        Instant now = clock.instant();
        KeyStore anchors = null;
        if (!set.authorities().isEmpty()) {
            anchors = KeyStore.Builder.newInstance("PKCS12", null, new KeyStore.PasswordProtection(null))
                    .getKeyStore();
            for (X509Certificate authority : set.allAuthorities()) {
                watchDates(authority, now);
                if (Certificates.isValid(authority, now)) {
                    anchors.setCertificateEntry("authority" + anchors.size(), authority);
                }
            }
        }
        var factory = TrustManagerFactory.getInstance("PKIX");
        factory.init(anchors);
        this.jdk = (X509ExtendedTrustManager) factory.getTrustManagers()[0];
        this.trustsNobody = jdk.getAcceptedIssuers().length == 0;
        this.authorities = anchors == null
                ? "an authority that the JDK trusts"
                : set.authorities().keySet().stream()
                        .map(Path::toString)
                        .collect(joining(" or ", "an authority in ", ""));
    }

    /** Tells whether an authority, or a certificate that was accepted, has passed one of its dates since. */
    boolean isOutdated() {
        return clock.instant().isAfter(goodUntil.get());
    }

    private void watchDates(X509Certificate certificate, Instant now) {
        Instant next = now.isBefore(Certificates.start(certificate))
                ? Certificates.start(certificate)
                : Certificates.end(certificate);
        if (!next.isBefore(now)) {
            goodUntil.accumulateAndGet(next, BinaryOperator.minBy(Comparator.naturalOrder()));
        }
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String authType, Socket socket)
            throws CertificateException {
        String host =
                socket instanceof SSLSocket tls ? tls.getHandshakeSession().getPeerHost() : null;
        checkServer(chain, authType, host, () -> jdk.checkServerTrusted(chain, authType, socket));
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String authType, SSLEngine engine)
            throws CertificateException {
        checkServer(chain, authType, engine.getPeerHost(), () -> jdk.checkServerTrusted(chain, authType, engine));
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String authType) throws CertificateException {
        check("server", chain, () -> jdk.checkServerTrusted(chain, authType));
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String authType, Socket socket)
            throws CertificateException {
        checkClient(chain, () -> jdk.checkClientTrusted(chain, authType, socket));
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String authType, SSLEngine engine)
            throws CertificateException {
        checkClient(chain, () -> jdk.checkClientTrusted(chain, authType, engine));
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String authType) throws CertificateException {
        checkClient(chain, () -> jdk.checkClientTrusted(chain, authType));
    }

    @Override
    public X509Certificate[] getAcceptedIssuers() {
        return jdk.getAcceptedIssuers();
    }

    private void checkServer(X509Certificate[] chain, String authType, @Nullable String host, Check withHostName)
            throws CertificateException {
        try {
            check("server", chain, withHostName);
        } catch (CertificateException refusal) {
            checkServerTrusted(chain, authType); // Throws if more than the name is wrong.
            if (!String.valueOf(refusal.getMessage()).matches(".*No (subject alternative|name matching).*")) {
                throw refusal;
            }
            throw new CertificateException(
                    "wrong host name: the server's certificate is for " + Certificates.hosts(chain[0]) + ", not "
                            + host,
                    refusal);
        }
    }

    /** The client hears only a bare alert, so the reason must be in the server's log. */
    private void checkClient(X509Certificate[] chain, Check check) throws CertificateException {
        try {
            check("client", chain, check);
        } catch (CertificateException refusal) {
            Credentials.LOG.log(Level.INFO, "refused a client: " + refusal.getMessage());
            throw refusal;
        }
    }

    private void check(String peer, X509Certificate[] chain, Check check) throws CertificateException {
        Instant now = clock.instant();
        String which = Certificates.describe(peer, chain[0]);
        checkDates(chain[0], which, now);
        if (trustsNobody) {
            throw new CertificateException(which + " needs " + authorities + ", and none is valid today");
        }
        try {
            check.run();
        } catch (CertificateException refusal) {
            for (X509Certificate issuer : chain) {
                checkDates(issuer, "an issuer of " + which, now);
            }
            throw new CertificateException(
                    refusal.getCause() instanceof CertPathBuilderException
                            ? which + " is not signed by " + authorities
                            : which + " is refused: " + PeerText.escape(String.valueOf(refusal.getMessage())),
                    refusal);
        }
        for (X509Certificate link : chain) {
            watchDates(link, now);
        }
    }

    private static void checkDates(X509Certificate certificate, String which, Instant now) throws CertificateException {
        if (!Certificates.isValid(certificate, now)) {
            throw new CertificateException(which + Certificates.whyInvalid(certificate, now));
        }
    }
}
