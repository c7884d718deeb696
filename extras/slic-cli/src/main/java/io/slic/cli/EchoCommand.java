package io.slic.cli;

import io.slic.SlicException;
import io.slic.SlicOptions;
import io.slic.SlicStream;
import io.slic.cli.console.Signals;
import io.slic.cli.flags.Addresses;
import io.slic.cli.flags.ConnectionFlags;
import io.slic.cli.flags.DrainFlags;
import io.slic.cli.flags.ServerFlags;
import io.slic.cli.flags.StreamLimitFlag;
import io.slic.tcp.SlicServer;
import java.io.IOException;
import java.net.SocketAddress;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "echo",
        header = "Serve streams by sending their bytes back.",
        description = "Copies each bidirectional stream back to itself, and each unidirectional stream to a new one."
                + " Prints 'listening on ADDRESS' when it is ready. --cert turns TLS on, and --ca makes it mutual.")
final class EchoCommand implements Callable<Integer> {
    @Option(
            names = "--listen",
            paramLabel = "ADDRESS",
            description = Addresses.FORMS + "; port 0 picks a free one (default: 127.0.0.1:0).")
    SocketAddress address = Addresses.ANY_LOOPBACK_PORT;

    @Mixin
    ServerFlags serving = new ServerFlags();

    @Option(
            names = "--max-uni-streams",
            paramLabel = "N",
            description = "Unidirectional streams that the peer may have open (default: ${DEFAULT-VALUE}).")
    int maxUniStreams = SlicOptions.defaults().maxUnidirectionalStreams();

    @Mixin
    StreamLimitFlag streams = new StreamLimitFlag();

    @Mixin
    ConnectionFlags limits = new ConnectionFlags();

    @Mixin
    DrainFlags ending = new DrainFlags();

    @Override
    public Integer call() throws IOException, InterruptedException {
        SlicOptions options = limits.options(streams.maxBidiStreams, maxUniStreams);
        try (SlicServer server = serving.start(address, SlicServer.builder().options(options), EchoCommand::echo)) {
            var stop = Signals.stopRequest();
            ServerFlags.announce(address, server.address());
            stop.join();
            ending.drain(server::shutdown);
        }
        return 0;
    }

    static void echo(SlicStream stream) throws IOException {
        if (!stream.isUnidirectional()) {
            stream.input().transferTo(stream.output());
            return;
        }
        SlicStream copy = null;
        try {
            copy = stream.connection().openUnidirectionalStream();
            stream.input().transferTo(copy.output());
            copy.output().close();
        } catch (SlicException e) {
            // The peer's doing, like a cancelled reply, and so no reason for the server to log a failed handler.
            stream.abort();
            if (copy != null) {
                copy.abort();
            }
        }
    }
}
