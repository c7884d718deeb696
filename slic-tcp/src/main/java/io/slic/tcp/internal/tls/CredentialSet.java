package io.slic.tcp.internal.tls;

import static java.util.Objects.requireNonNull;

import io.slic.tcp.internal.tls.CredentialException.Setting;
import io.slic.tcp.internal.tls.Sources.Secret;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.security.cert.X509CRL;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What the files held at one moment.
 *
 * @param authorities the certificates of each file; with no files, the JDK's are trusted
 */
record CredentialSet(
        @Nullable Identity identity,
        Map<Path, List<X509Certificate>> authorities,
        List<Rejection> rejections,
        List<X509CRL> revocations) {
    static CredentialSet parse(Sources sources, Map<Path, ByteBuffer> contents, Instant now)
            throws CredentialException {
        Path certificate = sources.certificate();
        Identity identity = certificate == null ? null : identity(certificate, sources, contents, now);
        Password password =
                password(sources.authoritiesPassword().or(sources.password()), contents, Setting.AUTHORITIES_PASSWORD);
        var authorities = new LinkedHashMap<Path, List<X509Certificate>>();
        var rejections = new ArrayList<Rejection>();
        var revocations = new ArrayList<X509CRL>();
        for (Path file : sources.authorities()) {
            var parsed = CredentialFile.parse(file, bytes(file, contents), password);
            if (!parsed.hasOnlyRevocations()) {
                authorities.put(file, parsed.certificates());
            }
            revocations.addAll(parsed.revocations());
            rejections.addAll(parsed.rejections());
        }
        if (authorities.isEmpty() && !revocations.isEmpty()) {
            throw new CredentialException(
                    sources.authorities().getFirst() + " holds no certificate, only a revocation list");
        }
        return new CredentialSet(identity, authorities, rejections, revocations);
    }

    private static Identity identity(Path certificate, Sources sources, Map<Path, ByteBuffer> contents, Instant now)
            throws CredentialException {
        Password store = password(sources.password().or(sources.keyPassword()), contents, Setting.PASSWORD);
        CredentialFile certificates = CredentialFile.parse(certificate, bytes(certificate, contents), store);
        Path key = sources.key();
        if (key == null && !certificates.hasKey()) {
            throw new CredentialException(certificate + " holds no private key", Setting.KEY);
        }
        CredentialFile keys = key == null ? certificates : CredentialFile.parse(key, bytes(key, contents), store);
        Password password = password(sources.keyPassword().or(sources.password()), contents, Setting.KEY_PASSWORD);
        return Identity.of(certificates, keys, sources.alias(), password, now);
    }

    private static Password password(Secret secret, Map<Path, ByteBuffer> contents, Setting setting)
            throws CredentialException {
        Path file = secret.file();
        return file == null
                ? new Password(secret.text(), null, setting)
                : Password.fromFile(file, bytes(file, contents), setting);
    }

    private static byte[] bytes(Path file, Map<Path, ByteBuffer> contents) {
        return requireNonNull(contents.get(file)).array();
    }

    List<X509Certificate> allAuthorities() {
        return authorities.values().stream().flatMap(List::stream).toList();
    }

    /** A list can only take trust away, and the user has put it there, so neither its signature nor its age is held against it. */
    boolean revokes(X509Certificate certificate) {
        return revocations.stream().anyMatch(list -> list.isRevoked(certificate));
    }

    boolean rejects(X509Certificate certificate, String purpose) {
        return rejections.stream().anyMatch(rejection -> rejection.covers(certificate, purpose));
    }

    /** Throws unless our certificate and at least one authority are valid. */
    void checkDates(Instant now) throws CredentialException {
        if (identity != null) {
            identity.checkDates(now);
        }
        if (!authorities.isEmpty() && allAuthorities().stream().noneMatch(one -> Certificates.isValid(one, now))) {
            var file = authorities.entrySet().iterator().next();
            throw new CredentialException("the certificate in " + file.getKey()
                    + Certificates.whyInvalid(file.getValue().getLast(), now));
        }
    }
}
