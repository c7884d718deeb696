package io.slic.cli.flags;

import io.slic.cli.console.UsageException;
import io.slic.cli.keys.TlsFlags;
import io.slic.socket.internal.settings.WebSocketSettings;
import io.slic.tcp.SlicTls;
import java.io.IOException;
import java.net.SocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The TLS and WebSocket flags of the commands that connect to a Slic server. */
public final class ClientFlags {
    @Mixin
    public TlsFlags tls = new TlsFlags();

    @Option(
            names = "--server-name",
            paramLabel = "NAME",
            description = "The name to expect in the server's certificate (default: the host in ADDRESS).")
    @Nullable
    String serverName;

    @Option(
            names = "--ws-header",
            paramLabel = "'NAME: VALUE'",
            description = "A header for a ws:// or wss:// address, such as a token. May be repeated.")
    List<String> headers = new ArrayList<>();

    @Option(
            names = "--ws-ca",
            paramLabel = "FILE",
            description = "Who must have signed the certificate of a wss:// address (default: the JDK's authorities).")
    @Nullable
    Path outerAuthorities;

    /** Adds to the WebSocket addresses what the flags say of them. */
    public List<SocketAddress> complete(List<SocketAddress> addresses) throws IOException {
        try {
            return new WebSocketSettings(headers, outerAuthorities).applyTo(addresses);
        } catch (IllegalArgumentException mistake) {
            throw new UsageException(String.valueOf(mistake.getMessage()).replaceFirst("^ws-", "--ws-"));
        }
    }

    public SocketAddress complete(SocketAddress address) throws IOException {
        return complete(List.of(address)).getFirst();
    }

    /** Whether any flag asks for TLS to the server itself. */
    public boolean anyGiven() {
        return serverName != null || tls.anyGiven();
    }

    public SlicTls settings(SocketAddress address) throws IOException {
        SlicTls settings = tls.settings(address);
        return serverName == null ? settings : settings.withServerName(serverName);
    }
}
