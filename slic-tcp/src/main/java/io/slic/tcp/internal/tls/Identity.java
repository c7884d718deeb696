package io.slic.tcp.internal.tls;

import java.net.Socket;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.Principal;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.cert.X509Certificate;
import java.security.interfaces.ECKey;
import java.security.interfaces.EdECKey;
import java.security.interfaces.RSAKey;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.X509ExtendedKeyManager;
import org.jspecify.annotations.Nullable;

/**
 * Our key and certificate chain. It is offered whichever issuers the peer asks for, so that the peer's log says what is
 * wrong with the certificate and not that there was none.
 */
final class Identity extends X509ExtendedKeyManager {
    private static final String ALIAS = "slic";

    private final Path file;
    private final PrivateKey key;
    private final List<X509Certificate> chain;

    private Identity(Path file, PrivateKey key, List<X509Certificate> chain) {
        this.file = file;
        this.key = key;
        this.chain = chain;
    }

    /** Finds the key's certificate and then its issuers, in whatever order the file has them. */
    static Identity of(
            CredentialFile certificateFile,
            CredentialFile keyFile,
            @Nullable String alias,
            Password password,
            Instant now)
            throws CredentialException {
        var rest = new ArrayList<>(certificateFile.certificates());
        // A renewal that was added to a file often stands beside what it renews.
        rest.sort(Comparator.comparing(certificate -> !Certificates.isValid(certificate, now)));
        PrivateKey key = keyFile.key(alias, password);
        Predicate<X509Certificate> isNamed = certificate -> namesPublicKey(key, certificate);
        List<X509Certificate> ours = rest.stream()
                .filter(rest.stream().anyMatch(isNamed) ? isNamed : matcher(key, keyFile.path()))
                .toList();
        if (ours.isEmpty()) {
            throw new CredentialException(
                    "the key in " + keyFile.path() + " does not match the certificate in " + certificateFile.path());
        }
        rest.removeAll(ours);
        var chain = new ArrayList<X509Certificate>();
        for (Optional<X509Certificate> next = Optional.of(ours.getFirst()); next.isPresent(); ) {
            X509Certificate link = next.get();
            chain.add(link);
            rest.remove(link);
            next = rest.stream().filter(issuer -> issued(issuer, link)).findFirst();
        }
        try {
            if (key instanceof EdECKey) {
                chain.set(0, JdkKeyCertificate.of(chain.getFirst(), key.getAlgorithm()));
            }
        } catch (GeneralSecurityException unreadable) {
            throw new CredentialException("the certificate in " + certificateFile.path() + " has an unsupported key");
        }
        return new Identity(certificateFile.path(), key, chain);
    }

    /** Most EC keys end with their public point, which spares a new JVM the third of a second that a trial signature takes. */
    private static boolean namesPublicKey(PrivateKey key, X509Certificate certificate) {
        if (!(key instanceof ECKey ec)) {
            return false;
        }
        int size = 1 + 2 * Math.ceilDiv(ec.getParams().getCurve().getField().getFieldSize(), Byte.SIZE);
        byte[] ours = key.getEncoded();
        byte[] theirs = certificate.getPublicKey().getEncoded();
        return Math.min(ours.length, theirs.length) >= size
                && Arrays.equals(ours, ours.length - size, ours.length, theirs, theirs.length - size, theirs.length);
    }

    private static Predicate<X509Certificate> matcher(PrivateKey key, Path file) throws CredentialException {
        if (key instanceof RSAKey ours) {
            return certificate -> certificate.getPublicKey() instanceof RSAKey theirs
                    && ours.getModulus().equals(theirs.getModulus());
        }
        try {
            String algorithm = key.getAlgorithm().equals("EC") ? "SHA256withECDSA" : "EdDSA";
            Signature signature = Signature.getInstance(algorithm, JdkProviders.find("Signature", algorithm));
            signature.initSign(key);
            signature.update((byte) 1);
            byte[] signed = signature.sign();
            return certificate -> {
                try {
                    signature.initVerify(certificate.getPublicKey());
                    signature.update((byte) 1);
                    return signature.verify(signed);
                } catch (GeneralSecurityException anotherKindOfKey) {
                    return false;
                }
            };
        } catch (GeneralSecurityException | RuntimeException cannotSign) {
            throw new CredentialException("the private key in " + file + " is of an unsupported kind or curve");
        }
    }

    /** An authority often keeps its name when it changes its key, so the name alone does not tell. */
    private static boolean issued(X509Certificate issuer, X509Certificate certificate) {
        if (!issuer.getSubjectX500Principal().equals(certificate.getIssuerX500Principal())) {
            return false;
        }
        try {
            certificate.verify(issuer.getPublicKey());
            return true;
        } catch (GeneralSecurityException anotherKey) {
            return false;
        }
    }

    void checkDates(Instant now) throws CredentialException {
        if (!Certificates.isValid(chain.getFirst(), now)) {
            throw new CredentialException(
                    "the certificate in " + file + Certificates.whyInvalid(chain.getFirst(), now));
        }
    }

    private @Nullable String aliasFor(String... keyTypes) {
        return Arrays.stream(keyTypes).anyMatch(this::suits) ? ALIAS : null;
    }

    /** The JDK asks by the key's algorithm. Bouncy Castle asks by its curve in TLS 1.3, and by key exchange in 1.2. */
    private boolean suits(String keyType) {
        return keyType.equals(key.getAlgorithm())
                || switch (key) {
                    case ECKey ec ->
                        keyType.equals("ECDHE_ECDSA")
                                || keyType.equals("EC/secp"
                                        + ec.getParams().getCurve().getField().getFieldSize() + "r1");
                    case EdECKey ed ->
                        keyType.equals("ECDHE_ECDSA")
                                || keyType.equals(ed.getParams().getName());
                    default ->
                        keyType.endsWith("DHE_RSA")
                                || (keyType.equals("KE:RSA")
                                        && key.getAlgorithm().equals("RSA"));
                };
    }

    @Override
    public @Nullable String chooseClientAlias(String[] keyTypes, Principal[] issuers, Socket socket) {
        return aliasFor(keyTypes);
    }

    @Override
    public @Nullable String chooseServerAlias(String keyType, Principal[] issuers, Socket socket) {
        return aliasFor(keyType);
    }

    @Override
    public @Nullable String chooseEngineClientAlias(String[] keyTypes, Principal[] issuers, SSLEngine engine) {
        return aliasFor(keyTypes);
    }

    @Override
    public @Nullable String chooseEngineServerAlias(String keyType, Principal[] issuers, SSLEngine engine) {
        return aliasFor(keyType);
    }

    @Override
    public String @Nullable [] getClientAliases(String keyType, Principal[] issuers) {
        return aliasFor(keyType) == null ? null : new String[] {ALIAS};
    }

    @Override
    public String @Nullable [] getServerAliases(String keyType, Principal[] issuers) {
        return getClientAliases(keyType, issuers);
    }

    @Override
    public X509Certificate[] getCertificateChain(String alias) {
        return chain.toArray(X509Certificate[]::new);
    }

    @Override
    public PrivateKey getPrivateKey(String alias) {
        return key;
    }
}
