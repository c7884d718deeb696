package io.slic.cli;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.NoSuchAlgorithmException;
import java.security.PrivateKey;
import java.security.UnrecoverableKeyException;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.bouncycastle.asn1.ASN1InputStream;
import org.bouncycastle.asn1.ASN1Integer;
import org.bouncycastle.asn1.ASN1OctetString;
import org.bouncycastle.asn1.ASN1Sequence;

/**
 * The certificates and private keys in one file: PEM, DER or PKCS#12, told apart by content and never by name. A key
 * is decoded only when asked for, so a file that is wanted for its certificates needs no password for its key.
 */
final class CredentialFile {
    private final Path path;
    private final Password password;
    private final Set<X509Certificate> certificates = new LinkedHashSet<>();
    private final List<KeySource> keys = new ArrayList<>();

    private record KeySource(boolean encrypted, Decoder decoder) {}

    private interface Decoder {
        PrivateKey decode() throws IOException, GeneralSecurityException;
    }

    private CredentialFile(Path path, Password password) {
        this.path = path;
        this.password = password;
    }

    static CredentialFile read(Path path, Password password) throws IOException {
        var file = new CredentialFile(path, password);
        byte[] bytes = InputFiles.read(path);
        if (bytes.length == 0) {
            throw new IOException(path + " is empty");
        }
        List<PemBlock> blocks = PemBlock.findAll(path, InputFiles.text(bytes));
        if (blocks.isEmpty()) {
            file.addBinary(bytes);
        }
        for (PemBlock block : blocks) {
            file.add(block);
        }
        return file;
    }

    Path path() {
        return path;
    }

    /** Returns at least one certificate, in the file's order. */
    List<X509Certificate> certificates() throws IOException {
        if (certificates.isEmpty()) {
            throw new IOException(path + " holds no certificate" + (hasKey() ? ", only a private key" : ""));
        }
        return List.copyOf(certificates);
    }

    boolean hasKey() {
        return !keys.isEmpty();
    }

    PrivateKey key() throws IOException {
        if (keys.size() != 1) {
            throw new IOException(
                    path + (hasKey() ? " holds several private keys; keep one" : " holds no private key"));
        }
        KeySource source = keys.getFirst();
        try {
            return source.decoder().decode();
        } catch (NoSuchAlgorithmException e) {
            throw new IOException("the private key in " + path + " is of an unsupported kind", e);
        } catch (IOException | GeneralSecurityException | RuntimeException e) {
            // A wrong password shows only as bytes that do not parse, in any of these ways.
            throw source.encrypted()
                    ? password.doesNotOpen(path)
                    : new IOException("the private key in " + path + " is damaged or of an unsupported kind");
        }
    }

    private void add(PemBlock block) throws IOException {
        try {
            switch (block.label()) {
                case "CERTIFICATE", "X509 CERTIFICATE", "PKCS7" -> addCertificates(block.bytes());
                case "TRUSTED CERTIFICATE" ->
                    addCertificates(firstSequence(block.bytes()).getEncoded());
                case "ENCRYPTED PRIVATE KEY" -> addEncryptedKey(block.bytes());
                case "PRIVATE KEY", "RSA PRIVATE KEY", "EC PRIVATE KEY" -> addKey(block.bytes(), block.dekInfo());
                case "OPENSSH PRIVATE KEY" ->
                    throw new IOException(path + " is an SSH key; TLS needs a key with a certificate (see keygen)");
                default -> {} // Parameters, requests and public keys often share a file with what we need.
            }
        } catch (GeneralSecurityException | IllegalArgumentException e) {
            throw new IOException("the " + block.label() + " block in " + path + " is damaged");
        }
    }

    private void addBinary(byte[] der) throws IOException {
        try {
            ASN1Sequence fields = firstSequence(der);
            if (fields.getObjectAt(0) instanceof ASN1Integer version) {
                if (version.hasValue(3)) {
                    addPkcs12(der);
                } else {
                    addKey(fields.getEncoded(), "");
                }
            } else if (fields.getObjectAt(1) instanceof ASN1OctetString) {
                addEncryptedKey(fields.getEncoded());
            } else {
                addCertificates(der);
            }
        } catch (GeneralSecurityException | IllegalArgumentException | IndexOutOfBoundsException e) {
            throw new IOException(path + " is not a PEM, DER or PKCS#12 file, or is damaged");
        }
    }

    private static ASN1Sequence firstSequence(byte[] der) {
        try (var in = new ASN1InputStream(der)) {
            if (in.readObject() instanceof ASN1Sequence sequence) {
                return sequence;
            }
        } catch (IOException e) {
            throw new IllegalArgumentException(e);
        }
        throw new IllegalArgumentException("not an ASN.1 sequence");
    }

    private void addCertificates(byte[] der) throws GeneralSecurityException {
        var found = CertificateFactory.getInstance("X.509").generateCertificates(new ByteArrayInputStream(der));
        found.forEach(this::addCertificate);
    }

    private void addCertificate(Certificate certificate) {
        certificates.add((X509Certificate) certificate);
    }

    private void addKey(byte[] bytes, String dekInfo) {
        boolean encrypted = !dekInfo.isEmpty();
        keys.add(new KeySource(
                encrypted,
                () -> PrivateKeys.decode(
                        encrypted ? PrivateKeys.decryptTraditional(bytes, dekInfo, password.text()) : bytes)));
    }

    private void addEncryptedKey(byte[] der) {
        keys.add(new KeySource(true, () -> PrivateKeys.decode(PrivateKeys.decryptPkcs8(der, password.text()))));
    }

    private void addPkcs12(byte[] der) throws IOException, GeneralSecurityException {
        char[] secret = password.text().toCharArray();
        KeyStore store = KeyStore.getInstance("PKCS12");
        try {
            store.load(new ByteArrayInputStream(der), secret);
        } catch (IOException e) {
            throw e.getCause() instanceof UnrecoverableKeyException
                    ? password.doesNotOpen(path)
                    : new IOException("cannot read the PKCS#12 file " + path, e);
        }
        if (store.size() == 0) {
            throw new IOException(path + " holds no key, and no certificate that keytool marked as trusted;"
                    + " convert it with 'openssl pkcs12 -nokeys -in " + path + "'");
        }
        for (String alias : Collections.list(store.aliases())) {
            if (!store.isKeyEntry(alias)) {
                addCertificate(store.getCertificate(alias));
                continue;
            }
            keys.add(new KeySource(true, () -> (PrivateKey) store.getKey(alias, secret)));
            Certificate[] chain = store.getCertificateChain(alias);
            if (chain != null) {
                List.of(chain).forEach(this::addCertificate);
            }
        }
    }
}
