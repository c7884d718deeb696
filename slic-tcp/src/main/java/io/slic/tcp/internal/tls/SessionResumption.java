package io.slic.tcp.internal.tls;

import java.security.AlgorithmConstraints;
import java.security.AlgorithmParameters;
import java.security.CryptoPrimitive;
import java.security.Key;
import java.security.cert.Certificate;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.Set;
import java.util.function.Supplier;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.SSLSession;
import org.jspecify.annotations.Nullable;

/** Guards against resumed TLS sessions, in which the trust manager is not asked about the peer. */
public final class SessionResumption {
    private SessionResumption() {}

    /**
     * Refuses a session if a certificate of the peer has expired since the trust manager saw it. One that had expired
     * before was the trust manager's to judge.
     */
    public static void checkDates(SSLSession session, String peer, Instant now) throws SSLHandshakeException {
        Certificate[] chain;
        try {
            chain = session.getPeerCertificates();
        } catch (SSLPeerUnverifiedException anonymous) {
            return;
        }
        Instant judged = Instant.ofEpochMilli(session.getCreationTime());
        for (Certificate link : chain) {
            if (link instanceof X509Certificate certificate
                    && Certificates.isValid(certificate, judged)
                    && now.isAfter(Certificates.end(certificate))) {
                session.invalidate();
                throw new SSLHandshakeException(
                        Certificates.describe(peer, certificate) + Certificates.whyInvalid(certificate, now));
            }
        }
    }

    /**
     * Makes a server keep the coming session to itself, so that {@link SSLSession#invalidate} ends it. The JDK otherwise
     * hands it to the client as a ticket that cannot be taken back, unless a value is bound to it. Of the hooks in the
     * parameters, only the algorithm constraints are called in every handshake.
     */
    public static void withholdTickets(SSLParameters parameters, Supplier<@Nullable SSLSession> handshake) {
        parameters.setAlgorithmConstraints(new Marker(parameters.getAlgorithmConstraints(), handshake));
    }

    private record Marker(@Nullable AlgorithmConstraints others, Supplier<@Nullable SSLSession> handshake)
            implements AlgorithmConstraints {
        private static final String NAME = "io.slic.noTicket";

        @Override
        public boolean permits(Set<CryptoPrimitive> uses, String algorithm, AlgorithmParameters parameters) {
            mark();
            return others == null || others.permits(uses, algorithm, parameters);
        }

        @Override
        public boolean permits(Set<CryptoPrimitive> uses, Key key) {
            mark();
            return others == null || others.permits(uses, key);
        }

        @Override
        public boolean permits(Set<CryptoPrimitive> uses, String algorithm, Key key, AlgorithmParameters parameters) {
            mark();
            return others == null || others.permits(uses, algorithm, key, parameters);
        }

        private void mark() {
            SSLSession session = handshake.get();
            if (session != null) {
                session.putValue(NAME, true);
            }
        }
    }
}
