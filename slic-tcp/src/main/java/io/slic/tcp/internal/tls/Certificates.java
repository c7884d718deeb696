package io.slic.tcp.internal.tls;

import io.slic.internal.support.PeerText;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.stream.Collectors;

/** A certificate's dates, and what messages say about it. */
final class Certificates {
    private static final int DNS_NAME = 2;
    private static final int IP_ADDRESS = 7;

    private Certificates() {}

    static Instant start(X509Certificate certificate) {
        return certificate.getNotBefore().toInstant();
    }

    static Instant end(X509Certificate certificate) {
        return certificate.getNotAfter().toInstant();
    }

    static boolean isValid(X509Certificate certificate, Instant now) {
        return !now.isBefore(start(certificate)) && !now.isAfter(end(certificate));
    }

    /** Says what is wrong with a certificate that is not valid, to follow its name in a sentence. */
    static String whyInvalid(X509Certificate certificate, Instant now) {
        return now.isAfter(end(certificate))
                ? " expired on " + end(certificate)
                : " is not valid until " + start(certificate) + "; check the clock";
    }

    /** Names a certificate that the server or the client sent. */
    static String describe(String peer, X509Certificate certificate) {
        return PeerText.escape("the " + peer + "'s certificate (" + certificate.getSubjectX500Principal() + ")");
    }

    /** Returns the host names and addresses that the certificate is for, or its subject if it lists none. */
    static String hosts(X509Certificate certificate) throws CertificateException {
        Collection<List<?>> names = certificate.getSubjectAlternativeNames();
        return PeerText.escape(
                names == null
                        ? certificate.getSubjectX500Principal().getName()
                        : names.stream()
                                .filter(name -> name.get(0).equals(DNS_NAME)
                                        || name.get(0).equals(IP_ADDRESS))
                                .map(name -> name.get(1).toString())
                                .limit(10)
                                .collect(Collectors.joining(", ")));
    }
}
