package io.slic.cli.flags;

import io.slic.SlicConnection;
import io.slic.SlicOptions;
import io.slic.tcp.SlicTcp;
import io.slic.tcp.SlicTls;
import java.io.IOException;
import java.net.SocketAddress;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags of the clients that make one connection, in plain text unless a flag asks for TLS. */
public final class OptionalTlsFlags {
    @Mixin
    public ClientFlags flags = new ClientFlags();

    @Option(names = "--tls", description = "Use TLS with the JDK's trusted authorities. Any TLS flag turns TLS on.")
    boolean useTls;

    public boolean wantsTls() {
        return useTls || flags.anyGiven();
    }

    public SlicConnection connect(SocketAddress address, SlicOptions options) throws IOException {
        return connect(flags.complete(address), wantsTls() ? flags.settings(address) : null, options);
    }

    public static SlicConnection connect(SocketAddress address, @Nullable SlicTls settings, SlicOptions options)
            throws IOException {
        try {
            return settings == null ? SlicTcp.connect(address, options) : SlicTcp.connect(address, settings, options);
        } catch (IOException e) {
            throw new IOException("cannot connect to " + Addresses.format(address), e);
        }
    }
}
