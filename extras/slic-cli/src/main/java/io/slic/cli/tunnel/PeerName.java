package io.slic.cli.tunnel;

import io.slic.SlicConnection;
import java.security.cert.CertificateParsingException;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import javax.naming.NamingException;
import javax.naming.directory.Attribute;
import javax.naming.ldap.LdapName;
import javax.naming.ldap.Rdn;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.SSLSession;

/**
 * What a peer's certificate calls it. The names are the peer's text, and not safe to print.
 *
 * @param names its common names and then its DNS names, in which case does not count
 * @param uris its URI names
 */
public record PeerName(List<String> names, List<String> uris) {
    private static final PeerName NOBODY = new PeerName(List.of(), List.of());
    private static final int DNS_NAME = 2;
    private static final int URI_NAME = 6;

    public static PeerName of(SlicConnection connection) {
        try {
            SSLSession session = connection.sslSession().orElse(null);
            return session == null ? NOBODY : of((X509Certificate) session.getPeerCertificates()[0]);
        } catch (SSLPeerUnverifiedException anonymous) {
            return NOBODY;
        }
    }

    static PeerName of(X509Certificate certificate) {
        try {
            List<String> names = new ArrayList<>();
            for (Rdn part : new LdapName(certificate.getSubjectX500Principal().getName())
                    .getRdns()
                    .reversed()) {
                Attribute common = part.toAttributes().get("CN");
                if (common != null && common.get() instanceof String name) {
                    names.add(name);
                }
            }
            names.addAll(alternatives(certificate, DNS_NAME));
            return new PeerName(names, alternatives(certificate, URI_NAME));
        } catch (NamingException | CertificateParsingException malformed) {
            return NOBODY;
        }
    }

    /** The name to show, unless the peer has none. */
    public Optional<String> first() {
        return Stream.concat(names.stream(), uris.stream()).findFirst();
    }

    boolean includes(String name) {
        return uris.contains(name) || names.stream().anyMatch(name::equalsIgnoreCase);
    }

    private static List<String> alternatives(X509Certificate certificate, int kind) throws CertificateParsingException {
        Collection<List<?>> all = certificate.getSubjectAlternativeNames();
        return all == null
                ? List.of()
                : all.stream()
                        .filter(name -> name.get(0).equals(kind))
                        .map(name -> name.get(1).toString())
                        .toList();
    }
}
