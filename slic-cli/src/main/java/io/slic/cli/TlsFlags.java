package io.slic.cli;

import io.slic.tcp.SlicTls;
import java.io.IOException;
import java.net.SocketAddress;
import java.net.UnixDomainSocketAddress;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that name certificates, keys and passwords. */
final class TlsFlags {
    @Option(
            names = "--cert",
            paramLabel = "FILE",
            description = "Our certificate and its chain: PEM, DER or PKCS#12. It may hold the key too.")
    @Nullable
    Path cert;

    @Option(names = "--key", paramLabel = "FILE", description = "Our private key, if it is not in --cert.")
    @Nullable
    Path key;

    @Option(
            names = "--ca",
            paramLabel = "FILE",
            description = "Require the peer's certificate to be signed by one of these.")
    @Nullable
    Path ca;

    @Option(
            names = "--password-file",
            paramLabel = "FILE",
            description = "Read the password of a key or PKCS#12 file from the first line of FILE.")
    @Nullable
    Path passwordFile;

    @Option(
            names = "--password-env",
            paramLabel = "NAME",
            description = "Read that password from the environment variable NAME.")
    @Nullable
    String passwordVariable;

    @Option(names = "--alpn", paramLabel = "NAME", description = "The protocol to agree by ALPN; IceRPC uses icerpc.")
    String alpn = "";

    boolean anyGiven() {
        return cert != null
                || key != null
                || ca != null
                || passwordFile != null
                || passwordVariable != null
                || !alpn.isEmpty();
    }

    SlicTls settings(SocketAddress address) throws IOException, GeneralSecurityException {
        if (address instanceof UnixDomainSocketAddress) {
            throw new UsageException("TLS needs a TCP address; file permissions protect a Unix socket");
        }
        SlicTls settings = SlicTls.of(context());
        return alpn.isEmpty() ? settings : settings.withApplicationProtocols(alpn);
    }

    /** Reads and checks the files. Without {@code --ca}, the JDK's authorities are trusted. */
    SSLContext context() throws IOException, GeneralSecurityException {
        if (key != null && cert == null) {
            throw new UsageException("--key needs --cert");
        }
        Password password = password();
        try {
            return context(password);
        } catch (Password.Wrong e) {
            // Spaces round a password may be part of it, but more often an editor or a shell left them there.
            if (password.stripped().text().equals(password.text())) {
                throw e;
            }
            return context(password.stripped());
        }
    }

    private SSLContext context(Password password) throws IOException, GeneralSecurityException {
        KeyManager[] identity = cert == null ? new KeyManager[0] : new KeyManager[] {identity(cert, password)};
        Trust trust = ca == null ? Trust.system() : Trust.of(CredentialFile.read(ca, password));
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(identity, new TrustManager[] {trust}, null);
        return context;
    }

    private Identity identity(Path certificates, Password password) throws IOException, GeneralSecurityException {
        CredentialFile file = CredentialFile.read(certificates, password);
        if (key == null && !file.hasKey()) {
            throw new UsageException(certificates + " holds no private key: give --key");
        }
        return Identity.of(file, key == null ? file : CredentialFile.read(key, password));
    }

    private Password password() throws IOException {
        if (passwordFile != null && passwordVariable != null) {
            throw new UsageException("give --password-file or --password-env, not both");
        }
        if (passwordFile != null) {
            return Password.fromFile(passwordFile);
        }
        return passwordVariable == null ? Password.NONE : Password.fromEnvironment(passwordVariable);
    }
}
