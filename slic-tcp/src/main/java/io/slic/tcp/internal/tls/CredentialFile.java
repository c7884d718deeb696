package io.slic.tcp.internal.tls;

import io.slic.tcp.internal.tls.CredentialException.Setting;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.NoSuchAlgorithmException;
import java.security.PrivateKey;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.security.cert.X509CRL;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The certificates, revocation lists and private keys in one file: PEM, DER, PKCS#12 or JKS, told apart by content and never by name. A
 * key is decoded only when asked for, so a file that is wanted for its certificates needs no password for its key.
 */
final class CredentialFile {
    private static final Map<Integer, String> STORES_BY_MAGIC = Map.of(0xFEEDFEED, "JKS", 0xCECECECE, "JCEKS");
    private static final int PKCS12_VERSION = 3;

    /** UTCTime and GeneralizedTime. */
    private static final Set<Integer> TIME_TAGS = Set.of(0x17, 0x18);

    private final Path path;
    private final Password storePassword;
    private final Set<X509Certificate> certificates = new LinkedHashSet<>();
    private final List<Rejection> rejections = new ArrayList<>();
    private final List<X509CRL> revocations = new ArrayList<>();
    private final List<Key> keys = new ArrayList<>();

    private record Key(String alias, boolean encrypted, Password.Lock<PrivateKey> decoder) {}

    private CredentialFile(Path path, Password storePassword) {
        this.path = path;
        this.storePassword = storePassword;
    }

    static CredentialFile parse(Path path, byte[] bytes, Password storePassword) throws CredentialException {
        if (bytes.length == 0) {
            throw new CredentialException(path + " is empty");
        }
        var file = new CredentialFile(path, storePassword);
        try {
            file.addAny(bytes);
        } catch (CredentialException named) {
            throw named;
        } catch (NoSuchAlgorithmException unsupported) {
            throw new CredentialException(path + " has an unsupported " + unsupported.getMessage());
        } catch (IOException | GeneralSecurityException | RuntimeException malformed) {
            throw new CredentialException(path + " is not a PEM, DER, PKCS#12 or JKS file, or is damaged");
        }
        return file;
    }

    Path path() {
        return path;
    }

    /** Returns at least one certificate, in the file's order. */
    List<X509Certificate> certificates() throws CredentialException {
        if (certificates.isEmpty()) {
            throw new CredentialException(path + " holds no certificate" + (hasKey() ? ", only a private key" : ""));
        }
        return List.copyOf(certificates);
    }

    List<Rejection> rejections() {
        return rejections;
    }

    List<X509CRL> revocations() {
        return revocations;
    }

    boolean hasOnlyRevocations() {
        return certificates.isEmpty() && !revocations.isEmpty();
    }

    boolean hasKey() {
        return !keys.isEmpty();
    }

    PrivateKey key(@Nullable String alias, Password password) throws CredentialException {
        Key key = choose(alias);
        try {
            return key.encrypted()
                    ? password.open(path, key.decoder())
                    : key.decoder().open("");
        } catch (CredentialException named) {
            throw named;
        } catch (NoSuchAlgorithmException unsupported) {
            throw new CredentialException(
                    "the private key in " + path + " has an unsupported " + unsupported.getMessage());
        } catch (IOException | GeneralSecurityException | RuntimeException malformed) {
            throw new CredentialException("the private key in " + path + " is damaged or of an unsupported kind");
        }
    }

    private Key choose(@Nullable String alias) throws CredentialException {
        if (!hasKey()) {
            throw new CredentialException(path + " holds no private key");
        }
        List<Key> chosen = keys.stream()
                .filter(key -> alias == null || key.alias().equalsIgnoreCase(alias))
                .toList();
        if (chosen.size() == 1) {
            return chosen.getFirst();
        }
        List<String> aliases = keys.stream()
                .map(Key::alias)
                .filter(name -> !name.isEmpty())
                .sorted()
                .toList();
        String fault =
                path + (chosen.isEmpty() ? " holds no private key named " + alias : " holds several private keys");
        throw aliases.isEmpty()
                ? new CredentialException(fault + (chosen.isEmpty() ? "; its keys have no aliases" : "; keep one"))
                : new CredentialException(fault + "; choose among " + aliases, Setting.ALIAS);
    }

    private void addAny(byte[] bytes) throws IOException, GeneralSecurityException {
        String store = bytes.length < 4
                ? null
                : STORES_BY_MAGIC.get(ByteBuffer.wrap(bytes).getInt());
        if (store != null) {
            addJavaStore(store, bytes);
            return;
        }
        String text = PemBlock.ascii(bytes);
        List<PemBlock> blocks = PemBlock.findAll(path, text);
        if (!blocks.isEmpty()) {
            for (PemBlock block : blocks) {
                add(block);
            }
        } else if (bytes[0] == Der.SEQUENCE) {
            addDer(bytes);
        } else {
            // Secret stores hand out whole files as bare Base64. Each round is shorter, and an empty one throws.
            addAny(PemBlock.decode(text));
        }
    }

    private void add(PemBlock block) throws CredentialException, NoSuchAlgorithmException {
        try {
            switch (block.label()) {
                case "CERTIFICATE", "X509 CERTIFICATE" -> addCertificates(block.bytes());
                case "PKCS7", "PKCS #7 SIGNED DATA", "CMS" -> addBundle(block.bytes());
                case "X509 CRL" -> addRevocations(block.bytes());
                case "TRUSTED CERTIFICATE" -> addMarked(block.bytes());
                case "PKCS12" -> addDer(block.bytes());
                case "PRIVATE KEY", "ENCRYPTED PRIVATE KEY", "RSA PRIVATE KEY", "EC PRIVATE KEY" -> addKey(block);
                case "OPENSSH PRIVATE KEY" ->
                    throw new CredentialException(
                            path + " is an SSH key; TLS needs a key with a certificate (see slic keygen)");
                default -> {} // Parameters, requests and public keys often share a file with what we need.
            }
        } catch (NoSuchAlgorithmException unsupported) {
            throw unsupported;
        } catch (GeneralSecurityException | IllegalArgumentException malformed) {
            throw new CredentialException("the " + block.label() + " block in " + path + " is damaged");
        }
    }

    /** OpenSSL's form: a certificate, and then a sequence whose field 0 lists the purposes that it is rejected for. */
    private void addMarked(byte[] bytes) throws GeneralSecurityException {
        byte[] encoded = Der.sequence(bytes).encoded();
        Certificate certificate = certificateFactory().generateCertificate(new ByteArrayInputStream(encoded));
        addCertificate(certificate);
        if (encoded.length < bytes.length) {
            Der.sequence(Arrays.copyOfRange(bytes, encoded.length, bytes.length)).children().stream()
                    .filter(field -> field.tag() == Der.FIELD_0)
                    .flatMap(field -> field.children().stream())
                    .forEach(purpose -> rejections.add(new Rejection(certificate.getPublicKey(), purpose.oid())));
        }
    }

    private static CertificateFactory certificateFactory() throws GeneralSecurityException {
        return CertificateFactory.getInstance("X.509", JdkProviders.find("CertificateFactory", "X.509"));
    }

    private void addDer(byte[] bytes) throws CredentialException, GeneralSecurityException {
        Der value = Der.sequence(bytes);
        boolean versioned = value.get(0).tag() == Der.INTEGER;
        if (versioned && value.get(0).integer() == PKCS12_VERSION) {
            for (Pkcs12.Entry entry : Pkcs12.entries(path, value, storePassword)) {
                if (entry.isKey()) {
                    addKey(entry.alias(), entry.value());
                } else {
                    addCertificates(entry.value().encoded());
                }
            }
        } else if (versioned || value.get(1).tag() == Der.OCTET_STRING) {
            addKey("", value);
        } else if (value.get(0).tag() != Der.SEQUENCE) {
            addBundle(bytes);
        } else if (value.get(0).children().stream().anyMatch(field -> TIME_TAGS.contains(field.tag()))) {
            // A revocation list has its dates among its fields, and a certificate has them in a sequence.
            addRevocations(bytes);
        } else {
            addCertificates(bytes);
        }
    }

    private void addBundle(byte[] pkcs7) throws GeneralSecurityException {
        addCertificates(pkcs7);
        addRevocations(pkcs7);
    }

    private void addRevocations(byte[] der) throws GeneralSecurityException {
        certificateFactory()
                .generateCRLs(new ByteArrayInputStream(der))
                .forEach(list -> revocations.add((X509CRL) list));
    }

    private void addCertificates(byte[] der) throws GeneralSecurityException {
        var found = certificateFactory().generateCertificates(new ByteArrayInputStream(der));
        found.forEach(this::addCertificate);
    }

    private void addCertificate(Certificate certificate) {
        certificates.add((X509Certificate) certificate);
    }

    private void addKey(PemBlock block) {
        byte[] bytes = block.bytes();
        if (block.dekInfo().isEmpty()) {
            addKey("", Der.sequence(bytes));
        } else {
            keys.add(new Key(
                    "",
                    true,
                    guess -> PrivateKeys.decode(Encryption.decryptTraditional(block.dekInfo(), bytes, guess))));
        }
    }

    /** A plain key begins with its version, and an encrypted one with its scheme. */
    private void addKey(String alias, Der key) {
        boolean encrypted = key.get(0).tag() == Der.SEQUENCE;
        keys.add(new Key(
                alias,
                encrypted,
                guess -> PrivateKeys.decode(
                        encrypted ? Encryption.decrypt(key.get(0), key.get(1).octets(), guess) : key.encoded())));
    }

    /** The password of such a store only guards against damage, so its certificates can be read without one. */
    private void addJavaStore(String type, byte[] bytes) throws IOException, GeneralSecurityException {
        KeyStore store = KeyStore.getInstance(type);
        store.load(new ByteArrayInputStream(bytes), null);
        if (storePassword.isGiven()) {
            storePassword.open(path, guess -> {
                store.load(new ByteArrayInputStream(bytes), guess.toCharArray());
                return store;
            });
        }
        for (String alias : Collections.list(store.aliases())) {
            Certificate[] chain = store.getCertificateChain(alias);
            if (chain != null) {
                List.of(chain).forEach(this::addCertificate);
                keys.add(new Key(alias, true, guess -> (PrivateKey) store.getKey(alias, guess.toCharArray())));
            } else if (store.isCertificateEntry(alias)) {
                addCertificate(store.getCertificate(alias));
            }
        }
    }
}
