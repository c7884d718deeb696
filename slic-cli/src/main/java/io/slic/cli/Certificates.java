package io.slic.cli;

import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.stream.Collectors;
import org.bouncycastle.asn1.x509.GeneralName;

/** What messages say about a certificate. */
final class Certificates {
    private Certificates() {}

    /** Throws unless the certificate is valid now. The message begins with {@code which}. */
    static void checkDates(X509Certificate certificate, String which) throws CertificateException {
        Instant now = Instant.now();
        Instant from = certificate.getNotBefore().toInstant();
        Instant to = certificate.getNotAfter().toInstant();
        if (now.isAfter(to)) {
            throw new CertificateException(which + " expired on " + to);
        }
        if (now.isBefore(from)) {
            throw new CertificateException(which + " is not valid until " + from + "; check the clock");
        }
    }

    /** Returns the host names and addresses that the certificate is for, or its subject if it lists none. */
    static String hosts(X509Certificate certificate) throws CertificateException {
        Collection<List<?>> names = certificate.getSubjectAlternativeNames();
        if (names == null) {
            return certificate.getSubjectX500Principal().getName();
        }
        return names.stream()
                .filter(name ->
                        name.get(0).equals(GeneralName.dNSName) || name.get(0).equals(GeneralName.iPAddress))
                .map(name -> name.get(1).toString())
                .limit(10)
                .collect(Collectors.joining(", "));
    }
}
