package io.slic.cli.flags;

import io.slic.StreamHandler;
import io.slic.cli.console.UsageException;
import io.slic.cli.keys.TlsFlags;
import io.slic.tcp.SlicServer;
import io.slic.tcp.WebSocketAddress;
import io.slic.tcp.internal.dial.IpLiteral;
import io.slic.tcp.internal.forward.TargetPattern;
import io.slic.tcp.internal.server.HeapLimits;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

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

    @Option(
            names = "--ws-origin",
            paramLabel = "ORIGIN",
            description = "Let browser pages of this origin connect to a ws:// address; * is any. May be repeated.")
    List<String> origins = new ArrayList<>();

    @Option(
            names = "--accept-proxy",
            paramLabel = "ADDRESS",
            arity = "1..*",
            converter = Balancer.class,
            description = "Balancers, by IP address or block, whose connections begin with the PROXY protocol.")
    List<TargetPattern> balancers = new ArrayList<>();

    /** Converts an IP address or a block. */
    static final class Balancer implements ITypeConverter<TargetPattern> {
        @Override
        public TargetPattern convert(String text) {
            String bare = text.replaceAll("[\\[\\]]", "");
            if (IpLiteral.parseStrictly(bare.replaceFirst("/.*", "")).isEmpty()) {
                throw new TypeConversionException("'" + text + "' is not an IP address or a block such as 10.0.0.0/8");
            }
            return Units.convert(TargetPattern::parse, "[" + bare + "]:*");
        }
    }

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
        builder.proxyProtocolFrom(
                peer -> balancers.stream().anyMatch(balancer -> balancer.hasHost(peer.getHostAddress())));
        try {
            return builder.bind(Addresses.resolve(withOrigins(address))).start(handler);
        } catch (IOException e) {
            throw new IOException("cannot listen on " + Addresses.format(address), e);
        }
    }

    private SocketAddress withOrigins(SocketAddress address) {
        if (!(address instanceof WebSocketAddress webSocket)) {
            if (!origins.isEmpty()) {
                throw new UsageException("--ws-origin needs a ws:// address");
            }
            return address;
        }
        if (webSocket.isSecure()) {
            throw new UsageException(
                    "listen on ws://, and let the HTTP proxy in front serve wss://; the TLS flags work inside either");
        }
        for (String origin : origins) {
            webSocket = webSocket.withAllowedOrigin(origin);
        }
        return webSocket;
    }

    /** The JDK reports the IPv4 wildcard as IPv6's, so that is put back. */
    public static void announce(SocketAddress asked, SocketAddress bound) {
        SocketAddress shown = bound instanceof WebSocketAddress webSocket ? webSocket.socketAddress() : bound;
        if (asked instanceof InetSocketAddress inet
                && inet.getHostString().equals("0.0.0.0")
                && bound instanceof InetSocketAddress actual) {
            shown = InetSocketAddress.createUnresolved("0.0.0.0", actual.getPort());
        }
        Addresses.announce(shown);
    }
}
