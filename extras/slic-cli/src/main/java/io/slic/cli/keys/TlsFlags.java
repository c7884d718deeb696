package io.slic.cli.keys;

import io.slic.cli.console.Logging;
import io.slic.cli.console.Signals;
import io.slic.cli.console.UsageException;
import io.slic.tcp.SlicTls;
import io.slic.tcp.internal.tls.CredentialException;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.SocketAddress;
import java.net.UnixDomainSocketAddress;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that name certificates, keys and passwords. */
public final class TlsFlags {
    @Option(
            names = "--cert",
            paramLabel = "FILE",
            description = "Our certificate and its chain: PEM, DER, PKCS#12 or JKS. It may hold the key too.")
    @Nullable
    public Path cert;

    @Option(names = "--key", paramLabel = "FILE", description = "Our private key, if it is not in --cert.")
    @Nullable
    public Path key;

    @Option(
            names = "--ca",
            paramLabel = "FILE",
            description = "Require the peer's certificate to be signed by one of these.")
    @Nullable
    public Path ca;

    @Option(
            names = "--password-file",
            paramLabel = "FILE",
            description = "Read the password of a key or a store from the first line of FILE.")
    @Nullable
    Path passwordFile;

    @Option(
            names = "--password-env",
            paramLabel = "NAME",
            description = "Read that password from the environment variable NAME.")
    @Nullable
    String passwordVariable;

    @Option(names = "--ca-password-file", paramLabel = "FILE", description = "The password of --ca, if it has its own.")
    @Nullable
    Path caPasswordFile;

    @Option(names = "--ca-password-env", paramLabel = "NAME", description = "The same, from an environment variable.")
    @Nullable
    String caPasswordVariable;

    @Option(
            names = "--key-password-file",
            paramLabel = "FILE",
            description = "The key's password, if it is not its store's.")
    @Nullable
    Path keyPasswordFile;

    @Option(names = "--key-password-env", paramLabel = "NAME", description = "The same, from an environment variable.")
    @Nullable
    String keyPasswordVariable;

    @Option(names = "--key-alias", paramLabel = "NAME", description = "The key to use, if the store holds several.")
    @Nullable
    String alias;

    @Option(names = "--alpn", paramLabel = "NAME", description = "The protocol to agree by ALPN; IceRPC uses icerpc.")
    String alpn = "";

    public boolean anyGiven() {
        return cert != null
                || key != null
                || ca != null
                || alias != null
                || password().given()
                || keyPassword().given()
                || caPassword().given()
                || !alpn.isEmpty();
    }

    /** Reads and checks the files. Without {@code --ca}, the JDK's authorities are trusted. */
    public SlicTls settings(SocketAddress address) throws IOException {
        if (address instanceof UnixDomainSocketAddress) {
            throw new UsageException("TLS needs a TCP address; file permissions protect a Unix socket");
        }
        SlicTls settings = read();
        Signals.onReload(() -> reload(settings));
        return alpn.isEmpty() ? settings : settings.withApplicationProtocols(alpn);
    }

    private SlicTls read() throws IOException {
        SlicTls.Builder files = SlicTls.builder();
        if (cert != null) {
            files.certificate(cert);
        } else if (key != null || alias != null) {
            throw new UsageException((key != null ? "--key" : "--key-alias") + " needs --cert");
        }
        if (key != null) {
            files.key(key);
        }
        if (alias != null) {
            files.alias(alias);
        }
        if (ca != null) {
            files.authorities(ca);
        }
        password().passTo(files::password, files::passwordFile);
        keyPassword().passTo(files::keyPassword, files::keyPasswordFile);
        caPassword().passTo(files::authoritiesPassword, files::authoritiesPasswordFile);
        try {
            return files.build();
        } catch (CredentialException unusable) {
            String advice = switch (unusable.setting()) {
                case NONE -> throw unusable;
                case KEY -> throw new UsageException(unusable.getMessage() + ": give --key");
                case ALIAS -> " with --key-alias";
                case PASSWORD -> password().advice(keyPassword());
                // A key in a file of its own has just the one password.
                case KEY_PASSWORD ->
                    (keyPassword().given() || key == null ? keyPassword() : password()).advice(password());
                case AUTHORITIES_PASSWORD -> caPassword().advice(password());
            };
            throw new IOException(unusable.getMessage() + advice, unusable);
        }
    }

    private static void reload(SlicTls settings) {
        try {
            settings.reload();
            Logging.LOG.log(Level.INFO, "reloaded the TLS files");
        } catch (IOException unusable) {
            Logging.LOG.log(Level.WARNING, "the last good TLS files stay in use", unusable);
        }
    }

    private PasswordFlags password() {
        return new PasswordFlags("--password", passwordFile, passwordVariable);
    }

    private PasswordFlags keyPassword() {
        return new PasswordFlags("--key-password", keyPasswordFile, keyPasswordVariable);
    }

    private PasswordFlags caPassword() {
        return new PasswordFlags("--ca-password", caPasswordFile, caPasswordVariable);
    }
}
