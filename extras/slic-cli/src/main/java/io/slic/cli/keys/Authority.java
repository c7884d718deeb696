package io.slic.cli.keys;

import java.io.IOException;
import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.SecureRandom;
import java.security.cert.X509Certificate;
import java.security.interfaces.ECPrivateKey;
import java.security.spec.ECGenParameterSpec;
import java.time.Instant;
import java.util.Collections;
import java.util.Date;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x500.X500NameBuilder;
import org.bouncycastle.asn1.x500.style.BCStyle;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.CRLNumber;
import org.bouncycastle.asn1.x509.CRLReason;
import org.bouncycastle.asn1.x509.ExtendedKeyUsage;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.asn1.x509.KeyPurposeId;
import org.bouncycastle.asn1.x509.KeyUsage;
import org.bouncycastle.asn1.x509.SubjectPublicKeyInfo;
import org.bouncycastle.cert.X509v2CRLBuilder;
import org.bouncycastle.cert.X509v3CertificateBuilder;
import org.bouncycastle.cert.jcajce.JcaX509ExtensionUtils;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.ContentSigner;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.bouncycastle.util.IPAddress;

/** A certificate authority. Certificates and revocation lists come back as DER. */
public final class Authority {
    private final SecureRandom random = new SecureRandom();
    private final KeyPair keys;
    private final X500Name name;
    private final Instant from;
    private final Instant to;

    /** Makes a new one. It and all that it signs are valid between the two times. */
    public Authority(Instant from, Instant to) throws GeneralSecurityException {
        this.keys = newKeys();
        // Each has a name of its own, so that one from another run reads as unknown and not as a bad signature.
        this.name = new X500Name("CN=slic CA " + HexFormat.of().toHexDigits(random.nextInt()));
        this.from = from;
        this.to = to;
    }

    /** Takes up one that was kept. Nothing that it signs outlasts it. */
    Authority(X509Certificate certificate, PrivateKey key, Instant from, Instant to) {
        this.keys = new KeyPair(certificate.getPublicKey(), key);
        this.name = X500Name.getInstance(certificate.getSubjectX500Principal().getEncoded());
        this.from = from;
        this.to = Collections.min(List.of(to, certificate.getNotAfter().toInstant()));
    }

    /** As PKCS#8 with the public point, as OpenSSL writes it. */
    static byte[] encode(KeyPair pair) throws IOException {
        var info = SubjectPublicKeyInfo.getInstance(pair.getPublic().getEncoded());
        var key = (ECPrivateKey) pair.getPrivate();
        return new PrivateKeyInfo(
                        info.getAlgorithm(),
                        new org.bouncycastle.asn1.sec.ECPrivateKey(
                                key.getParams().getOrder().bitLength(), key.getS(), info.getPublicKeyData(), null))
                .getEncoded();
    }

    byte[] privateKey() {
        return keys.getPrivate().getEncoded();
    }

    /** The list never shrinks, so its length serves as its number. */
    byte[] revocationList(Map<BigInteger, Instant> revoked, Instant nextUpdate)
            throws IOException, GeneralSecurityException {
        var list = new X509v2CRLBuilder(name, Date.from(from))
                .setNextUpdate(Date.from(nextUpdate))
                .addExtension(Extension.cRLNumber, false, new CRLNumber(BigInteger.valueOf(revoked.size())))
                .addExtension(
                        Extension.authorityKeyIdentifier,
                        false,
                        new JcaX509ExtensionUtils().createAuthorityKeyIdentifier(keys.getPublic()));
        revoked.forEach((serial, when) -> list.addCRLEntry(serial, Date.from(when), CRLReason.unspecified));
        return list.build(signer()).getEncoded();
    }

    public static KeyPair newKeys() throws GeneralSecurityException {
        var generator = KeyPairGenerator.getInstance("EC");
        generator.initialize(new ECGenParameterSpec("secp256r1"));
        return generator.generateKeyPair();
    }

    public byte[] certificate() throws IOException, GeneralSecurityException {
        return sign(start(name, keys.getPublic())
                .addExtension(Extension.basicConstraints, true, new BasicConstraints(0))
                .addExtension(Extension.keyUsage, true, new KeyUsage(KeyUsage.keyCertSign | KeyUsage.cRLSign)));
    }

    public byte[] issueServer(PublicKey key, List<String> hosts) throws IOException, GeneralSecurityException {
        GeneralName[] names = hosts.stream()
                .map(host ->
                        new GeneralName(IPAddress.isValid(host) ? GeneralName.iPAddress : GeneralName.dNSName, host))
                .toArray(GeneralName[]::new);
        return sign(leaf("slic server", key, KeyPurposeId.id_kp_serverAuth)
                .addExtension(Extension.subjectAlternativeName, false, new GeneralNames(names)));
    }

    public byte[] issueClient(PublicKey key, String commonName) throws IOException, GeneralSecurityException {
        return sign(leaf(commonName, key, KeyPurposeId.id_kp_clientAuth));
    }

    private X509v3CertificateBuilder leaf(String subject, PublicKey key, KeyPurposeId purpose)
            throws IOException, GeneralSecurityException {
        return start(new X500NameBuilder().addRDN(BCStyle.CN, subject).build(), key)
                .addExtension(Extension.basicConstraints, true, new BasicConstraints(false))
                .addExtension(Extension.keyUsage, true, new KeyUsage(KeyUsage.digitalSignature))
                .addExtension(Extension.extendedKeyUsage, false, new ExtendedKeyUsage(purpose));
    }

    private X509v3CertificateBuilder start(X500Name subject, PublicKey key)
            throws IOException, GeneralSecurityException {
        var ids = new JcaX509ExtensionUtils();
        BigInteger serial = new BigInteger(127, random).add(BigInteger.ONE);
        return new JcaX509v3CertificateBuilder(name, serial, Date.from(from), Date.from(to), subject, key)
                .addExtension(Extension.subjectKeyIdentifier, false, ids.createSubjectKeyIdentifier(key))
                .addExtension(
                        Extension.authorityKeyIdentifier, false, ids.createAuthorityKeyIdentifier(keys.getPublic()));
    }

    private byte[] sign(X509v3CertificateBuilder certificate) throws IOException, GeneralSecurityException {
        return certificate.build(signer()).getEncoded();
    }

    private ContentSigner signer() throws GeneralSecurityException {
        try {
            return new JcaContentSignerBuilder("SHA256withECDSA").build(keys.getPrivate());
        } catch (OperatorCreationException e) {
            throw new GeneralSecurityException(e);
        }
    }
}
