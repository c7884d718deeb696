package io.slic.cli;

import io.slic.SlicOptions;
import io.slic.StreamHandler;
import io.slic.WindowBudget;
import io.slic.tcp.SlicServer;
import io.slic.tcp.SlicTls;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.security.GeneralSecurityException;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags of the commands that listen for Slic connections. */
final class ServerFlags {
    @Mixin
    TlsFlags tls = new TlsFlags();

    @Option(
            names = "--max-connections",
            paramLabel = "N",
            description = "Tell further clients that the server is busy (default: ${DEFAULT-VALUE}).")
    int maxConnections = 1000;

    SlicServer start(SocketAddress address, SlicOptions options, StreamHandler handler)
            throws IOException, GeneralSecurityException {
        if (maxConnections < 1) {
            throw new UsageException("--max-connections must be 1 or more");
        }
        var growth = WindowBudget.of(Runtime.getRuntime().maxMemory() / 4);
        var builder = SlicServer.builder()
                .options(options.toBuilder().sharedWindowBudget(growth).build())
                .maxConnections(maxConnections);
        if (tls.anyGiven()) {
            if (tls.cert == null) {
                throw new UsageException("a server needs --cert to use TLS");
            }
            SlicTls settings = tls.settings(address);
            builder.tls(tls.ca == null ? settings : settings.withClientCertificateRequired());
        }
        try {
            return builder.bind(Addresses.resolve(address)).start(handler);
        } catch (IOException e) {
            throw new IOException("cannot listen on " + Addresses.format(address), e);
        }
    }

    /** The JDK reports the IPv4 wildcard as IPv6's, so that is put back. */
    static void announce(SocketAddress asked, SocketAddress bound) {
        SocketAddress shown = asked instanceof InetSocketAddress inet
                        && inet.getHostString().equals("0.0.0.0")
                        && bound instanceof InetSocketAddress actual
                ? InetSocketAddress.createUnresolved("0.0.0.0", actual.getPort())
                : bound;
        Addresses.announce(shown);
    }
}
