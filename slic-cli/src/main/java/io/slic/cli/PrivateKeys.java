package io.slic.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.NoSuchAlgorithmException;
import java.security.PrivateKey;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.HexFormat;
import java.util.Map;
import javax.crypto.Cipher;
import javax.crypto.SecretKeyFactory;
import javax.crypto.spec.IvParameterSpec;
import javax.crypto.spec.PBEKeySpec;
import javax.crypto.spec.SecretKeySpec;
import org.bouncycastle.asn1.ASN1Integer;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.ASN1OctetString;
import org.bouncycastle.asn1.ASN1Sequence;
import org.bouncycastle.asn1.DERNull;
import org.bouncycastle.asn1.misc.MiscObjectIdentifiers;
import org.bouncycastle.asn1.misc.ScryptParams;
import org.bouncycastle.asn1.nist.NISTObjectIdentifiers;
import org.bouncycastle.asn1.pkcs.EncryptedPrivateKeyInfo;
import org.bouncycastle.asn1.pkcs.KeyDerivationFunc;
import org.bouncycastle.asn1.pkcs.PBES2Parameters;
import org.bouncycastle.asn1.pkcs.PBKDF2Params;
import org.bouncycastle.asn1.pkcs.PKCSObjectIdentifiers;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.asn1.sec.ECPrivateKey;
import org.bouncycastle.asn1.x509.AlgorithmIdentifier;
import org.bouncycastle.asn1.x9.X9ObjectIdentifiers;
import org.bouncycastle.crypto.generators.SCrypt;
import org.bouncycastle.openssl.bc.BcPEMDecryptorProvider;

/**
 * Decodes and decrypts private keys. It keeps off Bouncy Castle's JCE provider, which Oracle's JDK refuses to load
 * from a merged, and so unsigned, jar.
 */
final class PrivateKeys {
    private static final Map<String, String> ALGORITHMS = Map.of(
            "1.2.840.113549.1.1.1", "RSA",
            "1.2.840.113549.1.1.10", "RSASSA-PSS",
            "1.2.840.10045.2.1", "EC",
            "1.3.101.112", "Ed25519",
            "1.3.101.113", "Ed448");
    private static final Map<ASN1ObjectIdentifier, String> DERIVATIONS = Map.of(
            PKCSObjectIdentifiers.id_hmacWithSHA1, "PBKDF2WithHmacSHA1",
            PKCSObjectIdentifiers.id_hmacWithSHA224, "PBKDF2WithHmacSHA224",
            PKCSObjectIdentifiers.id_hmacWithSHA256, "PBKDF2WithHmacSHA256",
            PKCSObjectIdentifiers.id_hmacWithSHA384, "PBKDF2WithHmacSHA384",
            PKCSObjectIdentifiers.id_hmacWithSHA512, "PBKDF2WithHmacSHA512");
    private static final Map<ASN1ObjectIdentifier, BlockCipher> CIPHERS = Map.of(
            NISTObjectIdentifiers.id_aes128_CBC, new BlockCipher("AES", 16),
            NISTObjectIdentifiers.id_aes192_CBC, new BlockCipher("AES", 24),
            NISTObjectIdentifiers.id_aes256_CBC, new BlockCipher("AES", 32),
            PKCSObjectIdentifiers.des_EDE3_CBC, new BlockCipher("DESede", 24));

    private record BlockCipher(String name, int keyBytes) {}

    private PrivateKeys() {}

    /** Decodes PKCS#8, PKCS#1 or SEC1, which differ in the type of their second field. */
    static PrivateKey decode(byte[] der) throws IOException, GeneralSecurityException {
        ASN1Sequence fields = ASN1Sequence.getInstance(der);
        PrivateKeyInfo info = switch (fields.getObjectAt(1)) {
            case ASN1Integer modulus ->
                new PrivateKeyInfo(
                        new AlgorithmIdentifier(PKCSObjectIdentifiers.rsaEncryption, DERNull.INSTANCE), fields);
            case ASN1OctetString secret ->
                new PrivateKeyInfo(
                        new AlgorithmIdentifier(
                                X9ObjectIdentifiers.id_ecPublicKey,
                                ECPrivateKey.getInstance(fields).getParametersObject()),
                        fields);
            default -> PrivateKeyInfo.getInstance(fields);
        };
        String algorithm = supported(
                ALGORITHMS, info.getPrivateKeyAlgorithm().getAlgorithm().getId(), "key type");
        return KeyFactory.getInstance(algorithm).generatePrivate(new PKCS8EncodedKeySpec(info.getEncoded()));
    }

    /** Decrypts the body of a PEM block that has a DEK-Info header. */
    static byte[] decryptTraditional(byte[] encrypted, String dekInfo, String password) throws IOException {
        int comma = dekInfo.indexOf(',');
        // Bouncy Castle takes the low byte of each character, and OpenSSL took UTF-8.
        char[] bytes = new String(password.getBytes(UTF_8), ISO_8859_1).toCharArray();
        return new BcPEMDecryptorProvider(bytes)
                .get(dekInfo.substring(0, comma))
                .decrypt(encrypted, HexFormat.of().parseHex(dekInfo.substring(comma + 1)));
    }

    static byte[] decryptPkcs8(byte[] der, String password) throws IOException, GeneralSecurityException {
        var info = EncryptedPrivateKeyInfo.getInstance(der);
        if (!info.getEncryptionAlgorithm().getAlgorithm().equals(PKCSObjectIdentifiers.id_PBES2)) {
            return decryptPbes1(new javax.crypto.EncryptedPrivateKeyInfo(der), password);
        }
        // The JDK's own PBES2 lacks scrypt, and the triple DES that "openssl req" uses by default.
        var scheme = PBES2Parameters.getInstance(info.getEncryptionAlgorithm().getParameters());
        BlockCipher kind = supported(CIPHERS, scheme.getEncryptionScheme().getAlgorithm(), "cipher");
        byte[] key = derive(scheme.getKeyDerivationFunc(), password, kind.keyBytes());
        byte[] iv = ASN1OctetString.getInstance(scheme.getEncryptionScheme().getParameters())
                .getOctets();
        @SuppressWarnings("InsecureCryptoUsage") // The file chose the cipher.
        Cipher cipher = Cipher.getInstance(kind.name() + "/CBC/PKCS5Padding");
        cipher.init(Cipher.DECRYPT_MODE, new SecretKeySpec(key, kind.name()), new IvParameterSpec(iv));
        return cipher.doFinal(info.getEncryptedData());
    }

    private static byte[] decryptPbes1(javax.crypto.EncryptedPrivateKeyInfo info, String password)
            throws GeneralSecurityException {
        var keys = SecretKeyFactory.getInstance(info.getAlgName());
        return info.getKeySpec(keys.generateSecret(new PBEKeySpec(password.toCharArray())))
                .getEncoded();
    }

    private static byte[] derive(KeyDerivationFunc function, String password, int keyBytes)
            throws GeneralSecurityException {
        if (function.getAlgorithm().equals(MiscObjectIdentifiers.id_scrypt)) {
            var scrypt = ScryptParams.getInstance(function.getParameters());
            return SCrypt.generate(
                    password.getBytes(UTF_8),
                    scrypt.getSalt(),
                    scrypt.getCostParameter().intValueExact(),
                    scrypt.getBlockSize().intValueExact(),
                    scrypt.getParallelizationParameter().intValueExact(),
                    keyBytes);
        }
        var pbkdf2 = PBKDF2Params.getInstance(function.getParameters());
        var spec = new PBEKeySpec(
                password.toCharArray(),
                pbkdf2.getSalt(),
                pbkdf2.getIterationCount().intValueExact(),
                8 * keyBytes);
        return SecretKeyFactory.getInstance(
                        supported(DERIVATIONS, pbkdf2.getPrf().getAlgorithm(), "key derivation"))
                .generateSecret(spec)
                .getEncoded();
    }

    private static <K, V> V supported(Map<K, V> known, K id, String what) throws NoSuchAlgorithmException {
        V value = known.get(id);
        if (value == null) {
            throw new NoSuchAlgorithmException(what + " " + id);
        }
        return value;
    }
}
