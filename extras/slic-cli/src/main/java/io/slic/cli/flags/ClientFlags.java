package io.slic.cli.flags;

import io.slic.cli.keys.TlsFlags;
import io.slic.tcp.SlicTls;
import java.io.IOException;
import java.net.SocketAddress;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The TLS flags of the commands that connect to a Slic server. */
public final class ClientFlags {
    @Mixin
    public TlsFlags tls = new TlsFlags();

    @Option(
            names = "--server-name",
            paramLabel = "NAME",
            description = "The name to expect in the server's certificate (default: the host in ADDRESS).")
    @Nullable
    String serverName;

    public boolean anyGiven() {
        return serverName != null || tls.anyGiven();
    }

    public SlicTls settings(SocketAddress address) throws IOException {
        SlicTls settings = tls.settings(address);
        return serverName == null ? settings : settings.withServerName(serverName);
    }
}
