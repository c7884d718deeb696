package io.slic.cli;

import io.slic.SlicConnection;
import io.slic.cli.console.StandardStreams;
import io.slic.cli.flags.Addresses;
import io.slic.cli.flags.ConnectionFlags;
import io.slic.cli.flags.OptionalTlsFlags;
import java.io.IOException;
import java.net.SocketAddress;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "cat",
        header = "Copy standard input to one stream, and its reply to standard output.",
        description = "The exit status is 0 only if the reply ended cleanly.")
final class CatCommand implements Callable<Integer> {
    @Parameters(paramLabel = "ADDRESS", description = "The server: " + Addresses.FORMS + ".")
    SocketAddress address = Addresses.ANY_LOOPBACK_PORT;

    @Mixin
    ConnectionFlags limits = new ConnectionFlags();

    @Mixin
    OptionalTlsFlags client = new OptionalTlsFlags();

    @Override
    public Integer call() throws IOException {
        try (SlicConnection connection = client.connect(address, limits.options(0, 0))) {
            StandardStreams.join(connection.openStream());
        }
        return 0;
    }
}
