package io.slic.cli;

import io.slic.SlicConnection;
import io.slic.SlicOptions;
import io.slic.tcp.SlicTcp;
import io.slic.tcp.SlicTls;
import java.io.IOException;
import java.net.SocketAddress;
import java.security.GeneralSecurityException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags of the commands that connect to a Slic server. */
final class ClientFlags {
    @Mixin
    TlsFlags tls = new TlsFlags();

    @Option(names = "--tls", description = "Use TLS with the JDK's trusted authorities. Any TLS flag turns TLS on.")
    boolean useTls;

    @Option(
            names = "--server-name",
            paramLabel = "NAME",
            description = "The name to expect in the server's certificate (default: the host in ADDRESS).")
    @Nullable
    String serverName;

    boolean wantsTls() {
        return useTls || serverName != null || tls.anyGiven();
    }

    SlicTls settings(SocketAddress address) throws IOException, GeneralSecurityException {
        SlicTls settings = tls.settings(address);
        return serverName == null ? settings : settings.withServerName(serverName);
    }

    SlicConnection connect(SocketAddress address, SlicOptions options) throws IOException, GeneralSecurityException {
        return connect(address, wantsTls() ? settings(address) : null, options);
    }

    static SlicConnection connect(SocketAddress address, @Nullable SlicTls settings, SlicOptions options)
            throws IOException {
        try {
            return settings == null ? SlicTcp.connect(address, options) : SlicTcp.connect(address, settings, options);
        } catch (IOException e) {
            throw new IOException("cannot connect to " + Addresses.format(address), e);
        }
    }
}
