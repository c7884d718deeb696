package io.slic.cli.flags;

import io.slic.StreamHandler;
import io.slic.cli.console.UsageException;
import io.slic.cli.keys.TlsFlags;
import io.slic.tcp.SlicServer;
import io.slic.tcp.internal.server.HeapLimits;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags of the commands that listen for Slic connections. */
public final class ServerFlags {
    private static final int USUAL_MAX_CONNECTIONS = 1000;

    @Mixin
    public TlsFlags tls = new TlsFlags();

    @Option(
            names = "--max-connections",
            paramLabel = "N",
            description = "Tell further clients that the server is busy (default: 1000, or fewer with a small heap).")
    @Nullable
    Integer maxConnections;

    public SlicServer start(SocketAddress address, SlicServer.Builder builder, StreamHandler handler)
            throws IOException {
        if (maxConnections != null && maxConnections < 1) {
            throw new UsageException("--max-connections must be 1 or more");
        }
        builder.maxConnections(
                maxConnections != null
                        ? maxConnections
                        : Math.min(
                                USUAL_MAX_CONNECTIONS,
                                HeapLimits.ofThisProcess(tls.anyGiven()).connections()));
        if (tls.anyGiven()) {
            if (tls.cert == null) {
                throw new UsageException("a server needs --cert to use TLS");
            }
            builder.tls(tls.settings(address));
        }
        try {
            return builder.bind(Addresses.resolve(address)).start(handler);
        } catch (IOException e) {
            throw new IOException("cannot listen on " + Addresses.format(address), e);
        }
    }

    /** The JDK reports the IPv4 wildcard as IPv6's, so that is put back. */
    public static void announce(SocketAddress asked, SocketAddress bound) {
        SocketAddress shown = asked instanceof InetSocketAddress inet
                        && inet.getHostString().equals("0.0.0.0")
                        && bound instanceof InetSocketAddress actual
                ? InetSocketAddress.createUnresolved("0.0.0.0", actual.getPort())
                : bound;
        Addresses.announce(shown);
    }
}
