package io.slic.cli.keys;

import static io.slic.cli.keys.PemFiles.CERTIFICATE;
import static io.slic.cli.keys.PemFiles.KEY;
import static io.slic.cli.keys.PemFiles.REVOCATIONS;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.slic.tcp.internal.forward.TargetPattern;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyPair;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509CRL;
import java.security.cert.X509CRLEntry;
import java.security.cert.X509Certificate;
import java.security.interfaces.ECPrivateKey;
import java.security.interfaces.ECPublicKey;
import java.security.spec.PKCS8EncodedKeySpec;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.security.auth.x500.X500Principal;

/** What keygen does to a directory. Each method blocks, and returns the names of the files that it wrote. */
public final class KeyDirectory {
    private static final String AUTHORITY = "ca.pem";
    private static final String AUTHORITY_KEY = "ca.key";

    /** Every client's certificate, so that one can be revoked after its own files have been handed over. */
    private static final String ISSUED = "ca.issued";

    private static final String SERVER = "server";
    private static final Duration CLOCK_SKEW = Duration.ofDays(1);
    private static final Pattern BLOCK = Pattern.compile("-----BEGIN ([A-Z0-9 ]+)-----([^-]*)-----END \\1-----\\R?");

    private final Path directory;
    private final PemFiles files;
    private final Instant now = Instant.now();
    private final Instant from = now.minus(CLOCK_SKEW);
    private final Instant to;

    public KeyDirectory(Path directory, Duration lifetime) {
        this.directory = directory;
        this.files = new PemFiles(directory);
        this.to = now.plus(lifetime);
    }

    public boolean hasAuthority() {
        return Files.exists(directory.resolve(AUTHORITY));
    }

    /** Makes an authority, a server and the clients. With no names it makes one client, and forgets the authority's key. */
    public List<String> create(List<String> hosts, List<String> clients) throws IOException, GeneralSecurityException {
        var authority = new Authority(from, to);
        files.add(AUTHORITY, CERTIFICATE, authority.certificate());
        addServer(authority, hosts);
        if (clients.isEmpty()) {
            addClient(authority, "client", "slic client");
        } else {
            files.add(AUTHORITY_KEY, KEY, authority.privateKey());
            addClients(authority, clients, "");
        }
        return files.write();
    }

    /** Revokes clients and adds others, under the authority that was kept. */
    public List<String> update(List<String> hosts, List<String> clients, List<String> leavers)
            throws IOException, GeneralSecurityException {
        Path keyFile = directory.resolve(AUTHORITY_KEY);
        if (!Files.exists(keyFile)) {
            throw new IOException(
                    keyFile + " is missing: the authority's key is kept only if the first run has --client");
        }
        // Of two runs at once, the later would otherwise undo the other's revocation.
        try (var lock =
                FileChannel.open(directory.resolve(".lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
            var unused = lock.lock();
            PrivateKey key = readKey();
            X509Certificate own = certificateOf(key);
            var authority = new Authority(own, key, from, to);
            if (!hosts.isEmpty() && !isServerFor(hosts)) {
                addServer(authority, hosts);
            }
            if (!leavers.isEmpty()) {
                revoke(authority, own, leavers);
            }
            if (!clients.isEmpty()) {
                addClients(authority, clients, read(ISSUED));
            }
            return files.write();
        }
    }

    private void addServer(Authority authority, List<String> hosts) throws IOException, GeneralSecurityException {
        KeyPair keys = Authority.newKeys();
        files.add(SERVER + ".pem", CERTIFICATE, authority.issueServer(keys.getPublic(), hosts));
        files.add(SERVER + ".key", KEY, Authority.encode(keys));
    }

    private void addClients(Authority authority, List<String> names, String issuedBefore)
            throws IOException, GeneralSecurityException {
        var issued = new StringBuilder(issuedBefore);
        for (String name : names) {
            issued.append(PemFiles.text(CERTIFICATE, addClient(authority, name, name)));
        }
        files.replace(ISSUED, issued.toString());
    }

    private byte[] addClient(Authority authority, String file, String name)
            throws IOException, GeneralSecurityException {
        KeyPair keys = Authority.newKeys();
        byte[] certificate = authority.issueClient(keys.getPublic(), name);
        files.add(file + ".pem", CERTIFICATE, certificate);
        files.add(file + ".key", KEY, Authority.encode(keys));
        return certificate;
    }

    /** Replaces this authority's list, and leaves all else in its file as it stands. */
    private void revoke(Authority authority, X509Certificate own, List<String> leavers)
            throws IOException, GeneralSecurityException {
        Map<BigInteger, Instant> revoked = new TreeMap<>();
        String text = read(AUTHORITY);
        for (MatchResult block : blocks(AUTHORITY, REVOCATIONS)) {
            var list = (X509CRL)
                    CertificateFactory.getInstance("X.509").generateCRL(new ByteArrayInputStream(contentOf(block)));
            if (list.getIssuerX500Principal().equals(own.getSubjectX500Principal())) {
                Objects.requireNonNullElse(list.getRevokedCertificates(), Set.<X509CRLEntry>of())
                        .forEach(entry -> revoked.put(
                                entry.getSerialNumber(),
                                entry.getRevocationDate().toInstant()));
                text = text.replace(block.group(), "");
            }
        }
        for (String name : leavers) {
            var subject = new X500Principal("CN=" + name);
            List<X509Certificate> held = Stream.concat(
                            certificates(ISSUED).stream(), certificates(name + ".pem").stream())
                    .filter(each -> each.getSubjectX500Principal().equals(subject)
                            && each.getIssuerX500Principal().equals(own.getSubjectX500Principal()))
                    .toList();
            if (held.isEmpty()) {
                throw new IOException(
                        "the authority in " + directory + " has no client named " + name + "; nothing was written");
            }
            held.forEach(each -> revoked.putIfAbsent(each.getSerialNumber(), now));
        }
        byte[] list = authority.revocationList(revoked, own.getNotAfter().toInstant());
        files.replace(AUTHORITY, text + (text.endsWith("\n") ? "" : "\n") + PemFiles.text(REVOCATIONS, list));
    }

    /** So that the first run's command can be repeated with another client. */
    private boolean isServerFor(List<String> hosts) throws IOException, GeneralSecurityException {
        for (X509Certificate server : certificates(SERVER + ".pem")) {
            Collection<List<?>> names =
                    Objects.requireNonNullElse(server.getSubjectAlternativeNames(), List.<List<?>>of());
            Set<String> known = names.stream()
                    .map(name -> TargetPattern.canonical(name.get(1).toString()))
                    .collect(Collectors.toSet());
            if (hosts.stream().map(TargetPattern::canonical).allMatch(known::contains)) {
                return true;
            }
        }
        return false;
    }

    private PrivateKey readKey() throws IOException {
        try {
            return KeyFactory.getInstance("EC")
                    .generatePrivate(new PKCS8EncodedKeySpec(
                            contentOf(blocks(AUTHORITY_KEY, KEY).getFirst())));
        } catch (GeneralSecurityException | NoSuchElementException malformed) {
            throw new IOException(directory.resolve(AUTHORITY_KEY) + " is not a key as keygen writes it");
        }
    }

    /** The file may hold other authorities too. */
    private X509Certificate certificateOf(PrivateKey key) throws IOException, GeneralSecurityException {
        Signature proof = Signature.getInstance("SHA256withECDSA");
        proof.initSign(key);
        byte[] signature = proof.sign();
        for (X509Certificate candidate : certificates(AUTHORITY)) {
            if (candidate.getPublicKey() instanceof ECPublicKey theirs
                    && theirs.getParams()
                            .getOrder()
                            .equals(((ECPrivateKey) key).getParams().getOrder())) {
                proof.initVerify(theirs);
                if (proof.verify(signature)) {
                    if (candidate.getNotAfter().toInstant().isBefore(now)) {
                        throw new IOException("the authority in " + directory + " has expired");
                    }
                    return candidate;
                }
            }
        }
        throw new IOException(directory.resolve(AUTHORITY) + " has no certificate for " + AUTHORITY_KEY);
    }

    private List<X509Certificate> certificates(String file) throws IOException {
        List<X509Certificate> found = new ArrayList<>();
        try {
            for (MatchResult block : blocks(file, CERTIFICATE)) {
                found.add((X509Certificate) CertificateFactory.getInstance("X.509")
                        .generateCertificate(new ByteArrayInputStream(contentOf(block))));
            }
        } catch (CertificateException | IllegalArgumentException malformed) {
            throw new IOException("a certificate in " + directory.resolve(file) + " is damaged");
        }
        return found;
    }

    private List<MatchResult> blocks(String file, String type) throws IOException {
        return BLOCK.matcher(read(file))
                .results()
                .filter(block -> block.group(1).equals(type))
                .toList();
    }

    private static byte[] contentOf(MatchResult block) {
        return Base64.getMimeDecoder().decode(block.group(2));
    }

    /** A file that is not there is empty. */
    private String read(String file) throws IOException {
        Path path = directory.resolve(file);
        return Files.exists(path) ? Files.readString(path, ISO_8859_1) : "";
    }
}
