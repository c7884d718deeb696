package io.slic.cli;

import java.io.IOException;
import java.net.Socket;
import java.security.GeneralSecurityException;
import java.security.Principal;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.security.interfaces.RSAKey;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.X509ExtendedKeyManager;
import org.jspecify.annotations.Nullable;

/**
 * Our key and certificate chain. It is offered whichever issuers the peer asks for, so that the peer's log says what is
 * wrong with the certificate and not that there was none.
 */
final class Identity extends X509ExtendedKeyManager {
    private static final String ALIAS = "slic";

    private final PrivateKey key;
    private final List<X509Certificate> chain;

    private Identity(PrivateKey key, List<X509Certificate> chain) {
        this.key = key;
        this.chain = chain;
    }

    /** Finds the key's certificate and then its issuers, in whatever order the file has them. */
    static Identity of(CredentialFile certificateFile, CredentialFile keyFile)
            throws IOException, CertificateException {
        var rest = new ArrayList<>(certificateFile.certificates());
        PrivateKey key = keyFile.key();
        Optional<X509Certificate> next =
                rest.stream().filter(c -> matches(key, c)).findFirst();
        if (next.isEmpty()) {
            throw new IOException(
                    "the key in " + keyFile.path() + " does not match the certificate in " + certificateFile.path());
        }
        Certificates.checkDates(next.get(), "the certificate in " + certificateFile.path());
        var chain = new ArrayList<X509Certificate>();
        while (next.isPresent()) {
            X509Certificate link = next.get();
            chain.add(link);
            rest.remove(link);
            next = rest.stream()
                    .filter(c -> c.getSubjectX500Principal().equals(link.getIssuerX500Principal()))
                    .findFirst();
        }
        return new Identity(key, chain);
    }

    private static boolean matches(PrivateKey key, X509Certificate certificate) {
        if (key instanceof RSAKey ours) {
            return certificate.getPublicKey() instanceof RSAKey theirs
                    && ours.getModulus().equals(theirs.getModulus());
        }
        try {
            Signature signature = Signature.getInstance(key.getAlgorithm().equals("EC") ? "SHA256withECDSA" : "EdDSA");
            signature.initSign(key);
            signature.update((byte) 1);
            byte[] signed = signature.sign();
            signature.initVerify(certificate.getPublicKey());
            signature.update((byte) 1);
            return signature.verify(signed);
        } catch (GeneralSecurityException e) {
            return false; // The certificate is for another kind of key.
        }
    }

    private @Nullable String aliasFor(String... keyTypes) {
        return List.of(keyTypes).contains(key.getAlgorithm()) ? ALIAS : null;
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
