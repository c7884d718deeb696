package io.slic.tcp.internal.tls;

import static java.util.stream.Collectors.joining;

import io.slic.internal.support.PeerText;
import java.io.IOException;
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
import java.util.Arrays;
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
    /** The JDK refuses a handshake message above 32 KiB, and the names are only a hint to the peer. */
    private static final int MOST_BYTES_OF_NAMES = 16 * 1024;

    private final InstantSource clock;
    private final CredentialSet set;
    private final Anchors servers;
    private final Anchors clients;
    private final String authorities;
    /** The first moment at which a verdict that was given may cease to hold. */
    private final AtomicReference<Instant> goodUntil = new AtomicReference<>(Instant.MAX);

    private interface Check {
        void run() throws CertificateException;
    }

    /** The authorities for one kind of peer. */
    private record Anchors(String peer, String purpose, X509ExtendedTrustManager jdk, boolean isEmpty) {}

    Trust(CredentialSet set, InstantSource clock) throws GeneralSecurityException, IOException {
        this.clock = clock;
        this.set = set;
        Instant now = clock.instant();
        set.allAuthorities().forEach(authority -> watchDates(authority, now));
        this.servers = anchors("server", Rejection.SERVERS, now);
        this.clients = set.rejections().isEmpty()
                ? new Anchors("client", Rejection.CLIENTS, servers.jdk, servers.isEmpty)
                : anchors("client", Rejection.CLIENTS, now);
        this.authorities = set.authorities().isEmpty()
                ? "an authority that the JDK trusts"
                : set.authorities().keySet().stream()
                        .map(Path::toString)
                        .collect(joining(" or ", "an authority in ", ""));
    }

    /** Leaves out those that are rejected or out of date: the JDK never looks at the dates of a trusted one. */
    private Anchors anchors(String peer, String purpose, Instant now) throws GeneralSecurityException, IOException {
        KeyStore store = null;
        if (!set.authorities().isEmpty()) {
            store = KeyStore.getInstance("PKCS12", JdkProviders.find("KeyStore", "PKCS12"));
            store.load(null, null);
            for (X509Certificate authority : set.allAuthorities()) {
                if (Certificates.isValid(authority, now)
                        && !set.rejects(authority, purpose)
                        && !set.revokes(authority)) {
                    store.setCertificateEntry("authority" + store.size(), authority);
                }
            }
        }
        var factory = TrustManagerFactory.getInstance("PKIX");
        factory.init(store);
        var jdk = (X509ExtendedTrustManager) factory.getTrustManagers()[0];
        return new Anchors(peer, purpose, jdk, jdk.getAcceptedIssuers().length == 0);
    }

    /** Tells whether an authority, or a certificate that was accepted, has passed one of its dates since. */
    boolean isOutdated() {
        return clock.instant().isAfter(goodUntil.get());
    }

    Instant goodUntil() {
        return goodUntil.get();
    }

    /** Judges once more a peer whose handshake is over, and whose name and key usage were judged then. */
    void checkAgain(X509Certificate[] chain, boolean isClient) throws CertificateException {
        if (isClient) {
            check(
                    clients,
                    chain,
                    () -> clients.jdk.checkClientTrusted(
                            chain, chain[0].getPublicKey().getAlgorithm()));
        } else {
            checkServerTrusted(chain, "UNKNOWN");
        }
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
        checkServer(chain, authType, host, () -> servers.jdk.checkServerTrusted(chain, authType, socket));
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String authType, SSLEngine engine)
            throws CertificateException {
        checkServer(
                chain, authType, engine.getPeerHost(), () -> servers.jdk.checkServerTrusted(chain, authType, engine));
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String authType) throws CertificateException {
        check(servers, chain, () -> servers.jdk.checkServerTrusted(chain, authType));
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String authType, Socket socket)
            throws CertificateException {
        checkClient(chain, () -> clients.jdk.checkClientTrusted(chain, authType, socket));
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String authType, SSLEngine engine)
            throws CertificateException {
        checkClient(chain, () -> clients.jdk.checkClientTrusted(chain, authType, engine));
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String authType) throws CertificateException {
        checkClient(chain, () -> clients.jdk.checkClientTrusted(chain, authType));
    }

    @Override
    public X509Certificate[] getAcceptedIssuers() {
        X509Certificate[] issuers = clients.jdk.getAcceptedIssuers();
        int bytes = Arrays.stream(issuers)
                .mapToInt(issuer -> issuer.getSubjectX500Principal().getEncoded().length)
                .sum();
        return bytes <= MOST_BYTES_OF_NAMES ? issuers : new X509Certificate[0];
    }

    private void checkServer(X509Certificate[] chain, String authType, @Nullable String host, Check withHostName)
            throws CertificateException {
        try {
            check(servers, chain, withHostName);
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
            check(clients, chain, check);
        } catch (CertificateException refusal) {
            Credentials.LOG.log(Level.INFO, "refused a client: " + refusal.getMessage());
            throw refusal;
        }
    }

    private void check(Anchors anchors, X509Certificate[] chain, Check check) throws CertificateException {
        Instant now = clock.instant();
        String which = Certificates.describe(anchors.peer, chain[0]);
        checkDates(chain[0], which, now);
        if (Arrays.stream(chain).anyMatch(link -> set.rejects(link, anchors.purpose))) {
            throw new CertificateException(which + " comes from an authority that is marked as rejected");
        }
        for (X509Certificate link : chain) {
            if (set.revokes(link)) {
                throw new CertificateException(
                        (link.equals(chain[0]) ? which : "an issuer of " + which) + " has been revoked");
            }
        }
        if (anchors.isEmpty) {
            throw new CertificateException(which + " needs " + authorities + ", and none is valid today"
                    + (set.rejections().isEmpty() ? "" : " that is not marked as rejected"));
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
