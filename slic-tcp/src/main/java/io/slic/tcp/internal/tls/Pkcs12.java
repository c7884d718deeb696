package io.slic.tcp.internal.tls;

import static java.nio.charset.StandardCharsets.UTF_16BE;

import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.security.UnrecoverableKeyException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import javax.crypto.Mac;
import javax.crypto.spec.PBEParameterSpec;
import javax.crypto.spec.SecretKeySpec;

/**
 * Opens a PKCS#12 file (RFC 7292). The JDK's key store would not do: it skips each authority that keytool did not mark
 * as trusted, and on Java 21 it refuses a password that is not ASCII.
 */
final class Pkcs12 {
    private static final String DATA = "1.2.840.113549.1.7.1";
    private static final String ENCRYPTED_DATA = "1.2.840.113549.1.7.6";
    private static final String KEY_BAG = "1.2.840.113549.1.12.10.1.1";
    private static final String ENCRYPTED_KEY_BAG = "1.2.840.113549.1.12.10.1.2";
    private static final String CERTIFICATE_BAG = "1.2.840.113549.1.12.10.1.3";
    private static final String FRIENDLY_NAME = "1.2.840.113549.1.9.20";
    private static final String PBMAC1 = "1.2.840.113549.1.5.14";
    private static final int MAX_MAC_KEY_BYTES = 1024;
    private static final Map<String, String> MACS = Map.of(
            "1.3.14.3.2.26", "HmacPBESHA1",
            "2.16.840.1.101.3.4.2.4", "HmacPBESHA224",
            "2.16.840.1.101.3.4.2.1", "HmacPBESHA256",
            "2.16.840.1.101.3.4.2.2", "HmacPBESHA384",
            "2.16.840.1.101.3.4.2.3", "HmacPBESHA512",
            "2.16.840.1.101.3.4.2.5", "HmacPBESHA512/224",
            "2.16.840.1.101.3.4.2.6", "HmacPBESHA512/256");

    /** A certificate, or a key as PKCS#8, which may be encrypted. */
    record Entry(boolean isKey, String alias, Der value) {}

    private Pkcs12() {}

    static List<Entry> entries(Path file, Der pfx, Password password)
            throws CredentialException, NoSuchAlgorithmException {
        byte[] content = pfx.get(1).get(1).get(0).octets();
        List<Der> safes = Der.sequence(content).children();
        List<Der> fields = pfx.children();
        return password.open(file, guess -> {
            if (fields.size() > 2) {
                verify(fields.get(2), content, guess);
            }
            var entries = new ArrayList<Entry>();
            for (Der safe : safes) {
                Der.sequence(bags(safe, guess)).children().forEach(bag -> add(bag, entries));
            }
            return entries;
        });
    }

    private static void verify(Der macData, byte[] content, String password) throws GeneralSecurityException {
        Der algorithm = macData.get(0).get(0);
        Mac mac;
        if (algorithm.get(0).oid().equals(PBMAC1)) {
            Der derivation = algorithm.get(1).get(0);
            int keyBytes = Math.min(derivation.get(1).get(2).integer(), MAX_MAC_KEY_BYTES);
            mac = Mac.getInstance(Encryption.hmac(algorithm.get(1).get(1)));
            mac.init(new SecretKeySpec(Encryption.derive(derivation, password, keyBytes), mac.getAlgorithm()));
        } else {
            int iterations = macData.children().size() > 2 ? Encryption.iterations(macData.get(2)) : 1;
            String name = Encryption.supported(MACS, algorithm.get(0), "hash");
            mac = Mac.getInstance(name, JdkProviders.find("Mac", name));
            mac.init(
                    new PasswordKey(password),
                    new PBEParameterSpec(macData.get(1).octets(), iterations));
        }
        if (!MessageDigest.isEqual(mac.doFinal(content), macData.get(0).get(1).octets())) {
            throw new UnrecoverableKeyException("the MAC differs");
        }
    }

    private static byte[] bags(Der safe, String password) throws GeneralSecurityException {
        String type = safe.get(0).oid();
        Der content = safe.get(1).get(0);
        return switch (type) {
            case DATA -> content.octets();
            case ENCRYPTED_DATA ->
                Encryption.decrypt(content.get(1).get(1), content.get(1).get(2).octets(), password);
            default -> throw new NoSuchAlgorithmException("kind of content " + type);
        };
    }

    private static void add(Der bag, List<Entry> entries) {
        Der value = bag.get(1).get(0);
        switch (bag.get(0).oid()) {
            case KEY_BAG, ENCRYPTED_KEY_BAG -> entries.add(new Entry(true, alias(bag), value));
            case CERTIFICATE_BAG ->
                entries.add(new Entry(
                        false, alias(bag), Der.sequence(value.get(1).get(0).octets())));
            default -> {} // Secret keys and revocation lists may share the store.
        }
    }

    private static String alias(Der bag) {
        List<Der> attributes = bag.children().size() > 2 ? bag.get(2).children() : List.of();
        return attributes.stream()
                .filter(attribute -> attribute.get(0).oid().equals(FRIENDLY_NAME))
                .map(attribute -> new String(attribute.get(1).get(0).octets(), UTF_16BE))
                .findFirst()
                .orElse("");
    }
}
