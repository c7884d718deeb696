package io.slic.tcp.internal.tls;

import java.security.PublicKey;
import java.security.cert.X509Certificate;
import java.util.Arrays;

/**
 * A file's mark that an authority must not be trusted. It goes by the key, which a cross-signed certificate shares.
 *
 * @param purpose the OID of an extended key usage
 */
record Rejection(PublicKey key, String purpose) {
    static final String SERVERS = "1.3.6.1.5.5.7.3.1";
    static final String CLIENTS = "1.3.6.1.5.5.7.3.2";
    private static final String ANY_PURPOSE = "2.5.29.37.0";

    boolean covers(X509Certificate certificate, String use) {
        return (purpose.equals(use) || purpose.equals(ANY_PURPOSE))
                && Arrays.equals(key.getEncoded(), certificate.getPublicKey().getEncoded());
    }
}
