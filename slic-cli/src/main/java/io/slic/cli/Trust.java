package io.slic.cli;

import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.Socket;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.CertPathBuilderException;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509ExtendedTrustManager;
import org.jspecify.annotations.Nullable;

/** The JDK's checks of a peer's certificate, with refusals that say in plain words what is wrong. */
final class Trust extends X509ExtendedTrustManager {
    private final X509ExtendedTrustManager jdk;
    private final String authorities;

    private interface Check {
        void run() throws CertificateException;
    }

    private Trust(@Nullable KeyStore anchors, String authorities) throws GeneralSecurityException {
        var factory = TrustManagerFactory.getInstance("PKIX");
        factory.init(anchors);
        this.jdk = (X509ExtendedTrustManager) factory.getTrustManagers()[0];
        this.authorities = authorities;
    }

    static Trust system() throws GeneralSecurityException {
        return new Trust(null, "an authority that the JDK trusts; name yours with --ca");
    }

    /** Trusts the file's certificates, less those out of date: the JDK never looks at the dates of a trusted one. */
    static Trust of(CredentialFile file) throws IOException, GeneralSecurityException {
        KeyStore anchors = KeyStore.getInstance("PKCS12");
        anchors.load(null, null);
        CertificateException outOfDate = null;
        for (X509Certificate certificate : file.certificates()) {
            try {
                Certificates.checkDates(certificate, "the certificate in " + file.path());
                anchors.setCertificateEntry("ca" + anchors.size(), certificate);
            } catch (CertificateException e) {
                outOfDate = e;
            }
        }
        if (outOfDate != null && anchors.size() == 0) {
            throw outOfDate;
        }
        return new Trust(anchors, "an authority in " + file.path());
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
                    "wrong host name: the server's certificate is for " + Certificates.hosts(chain[0]) + ", not " + host
                            + " (see --server-name)",
                    refusal);
        }
    }

    /** The client hears only a bare alert, so the reason must be in the server's log. */
    private void checkClient(X509Certificate[] chain, Check check) throws CertificateException {
        try {
            check("client", chain, check);
        } catch (CertificateException refusal) {
            Logging.LOG.log(Level.INFO, "refused a client", refusal);
            throw refusal;
        }
    }

    private void check(String peer, X509Certificate[] chain, Check check) throws CertificateException {
        String which = "the " + peer + "'s certificate (" + chain[0].getSubjectX500Principal() + ")";
        Certificates.checkDates(chain[0], which);
        try {
            check.run();
        } catch (CertificateException refusal) {
            for (X509Certificate issuer : chain) {
                Certificates.checkDates(issuer, "an issuer of " + which);
            }
            throw new CertificateException(
                    refusal.getCause() instanceof CertPathBuilderException
                            ? which + " is not signed by " + authorities
                            : which + " is refused: " + refusal.getMessage(),
                    refusal);
        }
    }
}
