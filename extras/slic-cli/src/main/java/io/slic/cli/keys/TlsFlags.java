package io.slic.cli.keys;

import io.slic.cli.console.Logging;
import io.slic.cli.console.Signals;
import io.slic.cli.console.UsageException;
import io.slic.socket.internal.settings.TlsItems;
import io.slic.tcp.SlicTls;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.SocketAddress;
import java.net.UnixDomainSocketAddress;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.function.BiConsumer;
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
        return items().firstGiven().isPresent() || !alpn.isEmpty();
    }

    /** Reads and checks the files. Without {@code --ca}, the JDK's authorities are trusted. */
    public SlicTls settings(SocketAddress address) throws IOException {
        if (address instanceof UnixDomainSocketAddress) {
            throw new UsageException("TLS needs a TCP address; file permissions protect a Unix socket");
        }
        SlicTls settings;
        try {
            settings = items().read();
        } catch (IllegalArgumentException misuse) {
            throw new UsageException(String.valueOf(misuse.getMessage()));
        }
        Signals.onReload(() -> reload(settings));
        return alpn.isEmpty() ? settings : settings.withApplicationProtocols(alpn);
    }

    private static void reload(SlicTls settings) {
        try {
            settings.reload();
            Logging.LOG.log(Level.INFO, "reloaded the TLS files");
        } catch (IOException unusable) {
            Logging.LOG.log(Level.WARNING, "the last good TLS files stay in use", unusable);
        }
    }

    private TlsItems items() {
        var given = new HashMap<String, String>();
        BiConsumer<String, @Nullable Object> put = (name, value) -> {
            if (value != null) {
                given.put(name, value.toString());
            }
        };
        put.accept("cert", cert);
        put.accept("key", key);
        put.accept("ca", ca);
        put.accept("key-alias", alias);
        put.accept("password-file", passwordFile);
        put.accept("password-env", passwordVariable);
        put.accept("key-password-file", keyPasswordFile);
        put.accept("key-password-env", keyPasswordVariable);
        put.accept("ca-password-file", caPasswordFile);
        put.accept("ca-password-env", caPasswordVariable);
        return new TlsItems(given, "--"::concat);
    }
}
