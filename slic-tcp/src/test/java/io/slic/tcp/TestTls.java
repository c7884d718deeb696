package io.slic.tcp;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import okhttp3.tls.HeldCertificate;

/** Contexts for tests, from a throwaway authority that is made anew in each JVM. */
public final class TestTls {
    private static final HeldCertificate AUTHORITY = authority();

    private TestTls() {}

    /** Has a certificate for localhost, 127.0.0.1 and ::1, and trusts {@link #client}. */
    public static SSLContext server() {
        return context(new HeldCertificate.Builder()
                .commonName("server")
                .addSubjectAlternativeName("localhost")
                .addSubjectAlternativeName("127.0.0.1")
                .addSubjectAlternativeName("::1")
                .signedBy(AUTHORITY)
                .build());
    }

    /** Has a certificate for CN=client, and trusts {@link #server}. */
    public static SSLContext client() {
        return client("client");
    }

    public static SSLContext client(String commonName) {
        return context(new HeldCertificate.Builder()
                .commonName(commonName)
                .signedBy(AUTHORITY)
                .build());
    }

    /** Trusts {@link #server}, and has no certificate. */
    public static SSLContext anonymousClient() {
        return context(null);
    }

    /** Has a certificate for localhost that no other context here trusts. */
    public static SSLContext stranger() {
        return context(new HeldCertificate.Builder()
                .addSubjectAlternativeName("localhost")
                .addSubjectAlternativeName("127.0.0.1")
                .signedBy(authority())
                .build());
    }

    private static HeldCertificate authority() {
        return new HeldCertificate.Builder().certificateAuthority(0).build();
    }

    private static SSLContext context(HeldCertificate identity) {
        try {
            KeyStore store = KeyStore.getInstance("JKS");
            store.load(null, null);
            store.setCertificateEntry("authority", AUTHORITY.certificate());
            var trust = TrustManagerFactory.getInstance("PKIX");
            trust.init(store);
            if (identity != null) {
                Certificate[] chain = {identity.certificate()};
                store.setKeyEntry("identity", identity.keyPair().getPrivate(), new char[0], chain);
            }
            var keys = KeyManagerFactory.getInstance("SunX509");
            keys.init(store, new char[0]);
            SSLContext context = SSLContext.getInstance("TLS");
            context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
            return context;
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        } catch (GeneralSecurityException failure) {
            throw new IllegalStateException(failure);
        }
    }
}
