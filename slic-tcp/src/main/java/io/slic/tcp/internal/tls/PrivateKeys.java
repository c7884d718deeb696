package io.slic.tcp.internal.tls;

import java.security.GeneralSecurityException;
import java.security.InvalidKeyException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.HexFormat;
import java.util.Map;

/** Decodes private keys that are not encrypted. The JDK reads only PKCS#8, so the others are wrapped as that. */
final class PrivateKeys {
    private static final Map<String, String> ALGORITHMS = Map.of(
            "1.2.840.113549.1.1.1", "RSA",
            "1.2.840.113549.1.1.10", "RSASSA-PSS",
            "1.2.840.10045.2.1", "EC",
            "1.3.101.112", "Ed25519",
            "1.3.101.113", "Ed448");
    private static final byte[] VERSION_0 = HexFormat.of().parseHex("020100");
    private static final byte[] RSA_WITH_NO_PARAMETERS = HexFormat.of().parseHex("06092a864886f70d0101010500");
    private static final byte[] EC = HexFormat.of().parseHex("06072a8648ce3d0201");

    private PrivateKeys() {}

    /** Decodes PKCS#1, SEC1 or PKCS#8, which differ in the type of their second field. */
    static PrivateKey decode(byte[] der) throws GeneralSecurityException {
        Der key = Der.sequence(der);
        byte[] pkcs8 = switch (key.get(1).tag()) {
            case Der.INTEGER -> wrap(key, RSA_WITH_NO_PARAMETERS);
            case Der.OCTET_STRING -> wrap(key, EC, curve(key));
            default -> key.encoded();
        };
        String algorithm =
                Encryption.supported(ALGORITHMS, Der.sequence(pkcs8).get(1).get(0), "key type");
        return KeyFactory.getInstance(algorithm, JdkProviders.find("KeyFactory", algorithm))
                .generatePrivate(new PKCS8EncodedKeySpec(pkcs8));
    }

    private static byte[] curve(Der sec1) throws InvalidKeyException {
        Der parameters = sec1.get(2);
        if (parameters.tag() != Der.FIELD_0) {
            throw new InvalidKeyException("the key names no curve");
        }
        return parameters.get(0).encoded();
    }

    private static byte[] wrap(Der key, byte[]... algorithm) {
        return Der.encode(
                Der.SEQUENCE,
                VERSION_0,
                Der.encode(Der.SEQUENCE, algorithm),
                Der.encode(Der.OCTET_STRING, key.encoded()));
    }
}
