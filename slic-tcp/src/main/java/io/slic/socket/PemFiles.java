package io.slic.socket;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import javax.net.ssl.KeyManager;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import org.jspecify.annotations.Nullable;

/** Makes a client's TLS context from the forms of PEM file that the JDK can read, which {@code slic keygen} writes. */
final class PemFiles {
    private static final char[] NO_PASSWORD = {};
    private static final Map<String, String> SIGNATURES =
            Map.of("RSA", "SHA256withRSA", "EC", "SHA256withECDSA", "EdDSA", "EdDSA");

    private PemFiles() {}

    static SSLContext context(@Nullable Path ca, @Nullable Path cert, @Nullable Path key) {
        if ((cert == null) != (key == null)) {
            throw new IllegalArgumentException("cert= and key= go together");
        }
        try {
            if (ca == null && cert == null) {
                return SSLContext.getDefault();
            }
            SSLContext context = SSLContext.getInstance("TLS");
            context.init(cert == null || key == null ? null : identity(cert, key), ca == null ? null : trust(ca), null);
            return context;
        } catch (GeneralSecurityException | IOException failure) {
            throw new IllegalArgumentException("cannot set TLS up: " + failure.getMessage(), failure);
        }
    }

    private static TrustManager[] trust(Path ca) throws GeneralSecurityException, IOException {
        KeyStore store = emptyStore();
        for (Certificate authority : certificates(ca)) {
            store.setCertificateEntry("authority-" + store.size(), authority);
        }
        var factory = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
        factory.init(store);
        return factory.getTrustManagers();
    }

    private static KeyManager[] identity(Path cert, Path key) throws GeneralSecurityException, IOException {
        List<Certificate> chain = certificates(cert);
        PublicKey publicKey = chain.getFirst().getPublicKey();
        var encoded = new PKCS8EncodedKeySpec(blocks(key, "PRIVATE KEY").getFirst());
        PrivateKey privateKey;
        try {
            privateKey = KeyFactory.getInstance(publicKey.getAlgorithm()).generatePrivate(encoded);
            checkPair(privateKey, publicKey);
        } catch (GeneralSecurityException mismatch) {
            throw new IllegalArgumentException(key + " is not the key of the certificate in " + cert, mismatch);
        }
        KeyStore store = emptyStore();
        store.setKeyEntry("identity", privateKey, NO_PASSWORD, chain.toArray(Certificate[]::new));
        var factory = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
        factory.init(store, NO_PASSWORD);
        return factory.getKeyManagers();
    }

    /** Otherwise a wrong key shows only as an alert from the server. */
    private static void checkPair(PrivateKey privateKey, PublicKey publicKey) throws GeneralSecurityException {
        String algorithm = SIGNATURES.get(publicKey.getAlgorithm());
        if (algorithm == null) {
            return;
        }
        Signature signature = Signature.getInstance(algorithm);
        signature.initSign(privateKey);
        signature.update((byte) 0);
        byte[] signed = signature.sign();
        signature.initVerify(publicKey);
        signature.update((byte) 0);
        if (!signature.verify(signed)) {
            throw new GeneralSecurityException("the signature does not verify");
        }
    }

    private static List<Certificate> certificates(Path file) throws GeneralSecurityException {
        var factory = CertificateFactory.getInstance("X.509");
        List<Certificate> certificates = new ArrayList<>();
        for (byte[] block : blocks(file, "CERTIFICATE")) {
            try {
                certificates.add(factory.generateCertificate(new ByteArrayInputStream(block)));
            } catch (GeneralSecurityException damaged) {
                throw new IllegalArgumentException(file + " has a damaged certificate", damaged);
            }
        }
        return certificates;
    }

    private static List<byte[]> blocks(Path file, String label) {
        List<byte[]> blocks;
        try {
            blocks = Pattern.compile("-----BEGIN " + label + "-----([^-]*)-----END " + label + "-----")
                    .matcher(Files.readString(file, ISO_8859_1))
                    .results()
                    .map(block -> Base64.getMimeDecoder().decode(block.group(1)))
                    .toList();
        } catch (IOException | IllegalArgumentException failure) {
            throw new IllegalArgumentException("cannot read " + file + ": " + failure, failure);
        }
        if (blocks.isEmpty()) {
            throw new IllegalArgumentException(file + " has no PEM block marked BEGIN " + label);
        }
        return blocks;
    }

    private static KeyStore emptyStore() throws GeneralSecurityException, IOException {
        KeyStore store = KeyStore.getInstance("JKS");
        store.load(null, null);
        return store;
    }
}
