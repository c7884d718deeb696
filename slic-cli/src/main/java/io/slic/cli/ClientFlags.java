package io.slic.cli;

import io.slic.tcp.SlicTls;
import java.io.IOException;
import java.net.SocketAddress;
import java.security.GeneralSecurityException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The TLS flags of the commands that connect to a Slic server. */
final class ClientFlags {
    @Mixin
    TlsFlags tls = new TlsFlags();

    @Option(
            names = "--server-name",
            paramLabel = "NAME",
            description = "The name to expect in the server's certificate (default: the host in ADDRESS).")
    @Nullable
    String serverName;

    boolean anyGiven() {
        return serverName != null || tls.anyGiven();
    }

    SlicTls settings(SocketAddress address) throws IOException, GeneralSecurityException {
        SlicTls settings = tls.settings(address);
        return serverName == null ? settings : settings.withServerName(serverName);
    }
}
