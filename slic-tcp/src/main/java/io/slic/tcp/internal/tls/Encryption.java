package io.slic.tcp.internal.tls;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.security.spec.AlgorithmParameterSpec;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.ServiceLoader;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.crypto.Cipher;
import javax.crypto.SecretKeyFactory;
import javax.crypto.spec.IvParameterSpec;
import javax.crypto.spec.PBEKeySpec;
import javax.crypto.spec.PBEParameterSpec;
import javax.crypto.spec.RC2ParameterSpec;
import javax.crypto.spec.SecretKeySpec;

/** Undoes encryption by password. {@link NoSuchAlgorithmException} means that no password would help. */
@SuppressWarnings("InsecureCryptoUsage") // The file chose the cipher.
final class Encryption {
    private static final String PBES2 = "1.2.840.113549.1.5.13";
    private static final String PBKDF2 = "1.2.840.113549.1.5.12";
    private static final String SCRYPT = "1.3.6.1.4.1.11591.4.11";
    private static final int MAX_ITERATIONS = 10_000_000;
    private static final Map<String, String> HMACS = Map.of(
            "1.2.840.113549.2.7", "HmacSHA1",
            "1.2.840.113549.2.8", "HmacSHA224",
            "1.2.840.113549.2.9", "HmacSHA256",
            "1.2.840.113549.2.10", "HmacSHA384",
            "1.2.840.113549.2.11", "HmacSHA512",
            "1.2.840.113549.2.12", "HmacSHA512/224",
            "1.2.840.113549.2.13", "HmacSHA512/256");
    private static final Map<String, BlockCipher> CIPHERS_BY_OID = Map.of(
            "2.16.840.1.101.3.4.1.2", new BlockCipher("AES", 16),
            "2.16.840.1.101.3.4.1.22", new BlockCipher("AES", 24),
            "2.16.840.1.101.3.4.1.42", new BlockCipher("AES", 32),
            "1.2.840.113549.3.7", new BlockCipher("DESede", 24));
    private static final Map<String, BlockCipher> CIPHERS_BY_NAME = Map.of(
            "AES-128", new BlockCipher("AES", 16),
            "AES-192", new BlockCipher("AES", 24),
            "AES-256", new BlockCipher("AES", 32),
            "DES-EDE3", new BlockCipher("DESede", 24),
            "DES-EDE", new BlockCipher("DESede", 16),
            "DES", new BlockCipher("DES", 8),
            "BF", new BlockCipher("Blowfish", 16),
            "RC2", new BlockCipher("RC2", 16),
            "RC2-64", new BlockCipher("RC2", 8),
            "RC2-40", new BlockCipher("RC2", 5));
    private static final Pattern DEK_INFO = Pattern.compile("(.+?)(?:-(CBC|CFB|OFB|ECB))?,(.+)");

    private record BlockCipher(String name, int keyBytes) {
        byte[] decrypt(String mode, byte[] key, byte[] iv, byte[] encrypted) throws GeneralSecurityException {
            String padding = mode.endsWith("FB") ? "NoPadding" : "PKCS5Padding";
            Cipher cipher = Cipher.getInstance(name + "/" + mode + "/" + padding, JdkProviders.find("Cipher", name));
            // Triple DES with two keys uses the first one again as its third.
            byte[] whole = Arrays.copyOf(key, name.equals("DESede") ? 24 : keyBytes);
            System.arraycopy(key, 0, whole, keyBytes, whole.length - keyBytes);
            AlgorithmParameterSpec parameters =
                    name.equals("RC2") ? new RC2ParameterSpec(8 * keyBytes, iv) : new IvParameterSpec(iv);
            cipher.init(Cipher.DECRYPT_MODE, new SecretKeySpec(whole, name), mode.equals("ECB") ? null : parameters);
            return cipher.doFinal(encrypted);
        }
    }

    private Encryption() {}

    /** Decrypts the body of a PEM block that has a DEK-Info header, whose key OpenSSL makes by chained MD5. */
    static byte[] decryptTraditional(String dekInfo, byte[] encrypted, String password)
            throws GeneralSecurityException {
        Matcher header = DEK_INFO.matcher(dekInfo);
        BlockCipher cipher = header.matches() ? CIPHERS_BY_NAME.get(header.group(1)) : null;
        if (cipher == null) {
            throw new NoSuchAlgorithmException("cipher " + dekInfo.replaceFirst(",.*", ""));
        }
        byte[] iv = HexFormat.of().parseHex(header.group(3));
        var md5 = MessageDigest.getInstance("MD5");
        var key = new ByteArrayOutputStream();
        for (byte[] last = {}; key.size() < cipher.keyBytes(); key.writeBytes(last)) {
            md5.update(last);
            md5.update(password.getBytes(UTF_8));
            last = md5.digest(Arrays.copyOf(iv, 8));
        }
        return cipher.decrypt(header.group(2) == null ? "ECB" : header.group(2), key.toByteArray(), iv, encrypted);
    }

    /** Decrypts by a scheme of PKCS#5 or PKCS#12, given as an AlgorithmIdentifier. */
    static byte[] decrypt(Der scheme, byte[] encrypted, String password) throws GeneralSecurityException {
        String oid = scheme.get(0).oid();
        Der parameters = scheme.get(1);
        if (oid.equals(PBES2)) {
            // The JDK's own PBES2 lacks the triple DES that "openssl req" uses by default.
            BlockCipher cipher = supported(CIPHERS_BY_OID, parameters.get(1).get(0), "cipher");
            byte[] key = derive(parameters.get(0), password, cipher.keyBytes());
            return cipher.decrypt("CBC", key, parameters.get(1).get(1).octets(), encrypted);
        }
        Cipher cipher;
        try {
            cipher = Cipher.getInstance(oid, JdkProviders.find("Cipher", oid));
        } catch (NoSuchAlgorithmException unknown) {
            throw new NoSuchAlgorithmException("cipher " + oid, unknown);
        }
        var salted = new PBEParameterSpec(parameters.get(0).octets(), iterations(parameters.get(1)));
        cipher.init(Cipher.DECRYPT_MODE, new PasswordKey(password), salted);
        return cipher.doFinal(encrypted);
    }

    /** Makes a key by PBKDF2 or scrypt, given as an AlgorithmIdentifier. */
    static byte[] derive(Der function, String password, int keyBytes) throws GeneralSecurityException {
        String oid = function.get(0).oid();
        List<Der> fields = function.get(1).children();
        byte[] salt = fields.getFirst().octets();
        if (oid.equals(SCRYPT)) {
            return scrypt(
                    password,
                    salt,
                    fields.get(1).integer(),
                    fields.get(2).integer(),
                    fields.get(3).integer(),
                    keyBytes);
        }
        if (!oid.equals(PBKDF2)) {
            throw new NoSuchAlgorithmException("key derivation " + oid);
        }
        String hmac = fields.getLast().tag() == Der.SEQUENCE ? hmac(fields.getLast()) : "HmacSHA1";
        var spec = new PBEKeySpec(password.toCharArray(), salt, iterations(fields.get(1)), 8 * keyBytes);
        String algorithm = "PBKDF2With" + hmac;
        return SecretKeyFactory.getInstance(algorithm, JdkProviders.find("SecretKeyFactory", algorithm))
                .generateSecret(spec)
                .getEncoded();
    }

    private static byte[] scrypt(String password, byte[] salt, int cost, int blockSize, int parallelism, int keyBytes)
            throws NoSuchAlgorithmException {
        Scrypt scrypt = ServiceLoader.load(Scrypt.class, Scrypt.class.getClassLoader())
                .findFirst()
                .orElseThrow(() -> new NoSuchAlgorithmException(
                        "key derivation, scrypt; encrypt it again with 'openssl pkcs8 -topk8'"));
        if (128.0 * blockSize * ((double) cost + parallelism)
                > Runtime.getRuntime().maxMemory()) {
            throw new NoSuchAlgorithmException("scrypt cost, which needs more memory than the heap has");
        }
        return scrypt.derive(password.getBytes(UTF_8), salt, cost, blockSize, parallelism, keyBytes);
    }

    static String hmac(Der algorithm) throws NoSuchAlgorithmException {
        return supported(HMACS, algorithm.get(0), "hash");
    }

    /** Bounds the count, so that a damaged one cannot hold up handshakes for hours. */
    static int iterations(Der count) throws NoSuchAlgorithmException {
        if (count.integer() > MAX_ITERATIONS) {
            throw new NoSuchAlgorithmException("number of iterations, " + count.integer());
        }
        return count.integer();
    }

    static <V> V supported(Map<String, V> known, Der oid, String what) throws NoSuchAlgorithmException {
        V value = known.get(oid.oid());
        if (value == null) {
            throw new NoSuchAlgorithmException(what + " " + oid.oid());
        }
        return value;
    }
}
