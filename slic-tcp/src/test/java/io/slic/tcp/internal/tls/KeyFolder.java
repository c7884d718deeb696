package io.slic.tcp.internal.tls;

import io.slic.tcp.SlicTls;
import io.slic.tcp.internal.tls.Sources.Secret;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import okhttp3.tls.HeldCertificate;

/** The three files of one side. */
record KeyFolder(Path folder) {
    static HeldCertificate.Builder named(String name, int days) {
        Instant now = Instant.now();
        return new HeldCertificate.Builder()
                .commonName(name)
                .addSubjectAlternativeName("localhost")
                .validityInterval(
                        now.minusSeconds(60).toEpochMilli(),
                        now.plus(Duration.ofDays(days)).toEpochMilli());
    }

    static HeldCertificate authority(String name, int days) {
        return named(name, days).certificateAuthority(1).build();
    }

    static HeldCertificate issue(String name, int days, HeldCertificate authority) {
        return named(name, days).signedBy(authority).build();
    }

    Path certificate() {
        return folder.resolve("tls.crt");
    }

    Path key() {
        return folder.resolve("tls.key");
    }

    Path authorities() {
        return folder.resolve("ca.crt");
    }

    KeyFolder hold(HeldCertificate identity) throws IOException {
        Files.createDirectories(folder);
        Files.writeString(certificate(), identity.certificatePem());
        Files.writeString(key(), identity.privateKeyPkcs8Pem());
        return this;
    }

    KeyFolder trust(HeldCertificate... authorities) throws IOException {
        Files.write(
                authorities(),
                List.of(authorities).stream()
                        .map(HeldCertificate::certificatePem)
                        .toList());
        return this;
    }

    SlicTls tls() throws IOException {
        return SlicTls.builder()
                .certificate(certificate())
                .key(key())
                .authorities(authorities())
                .build();
    }

    Credentials credentials(InstantSource clock) throws IOException {
        return new Credentials(
                new Sources(certificate(), key(), null, List.of(authorities()), Secret.NONE, Secret.NONE, Secret.NONE),
                clock);
    }
}
