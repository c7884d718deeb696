package io.slic.cli;

import io.slic.SlicOptions;
import io.slic.tcp.SlicClient;
import java.io.IOException;
import java.net.SocketAddress;
import java.security.GeneralSecurityException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "tunnel",
        header = "Forward TCP ports through a tunnel-server, as ssh does.",
        description = "Prints 'listening on ADDRESS' for each port when it is ready; port 0 picks a free one."
                + " Ports are on 127.0.0.1 unless BIND says otherwise. It reconnects by itself.")
final class TunnelCommand implements Callable<Integer> {
    @Parameters(paramLabel = "ADDRESS", description = "The server: " + Addresses.FORMS + ".")
    SocketAddress address = Addresses.ANY_LOOPBACK_PORT;

    @Option(
            names = "-L",
            paramLabel = Forward.FORM,
            description = "Listen here, and have the server dial HOST:PORT. May be repeated.")
    List<Forward> local = new ArrayList<>();

    @Option(
            names = "-R",
            paramLabel = Forward.FORM,
            description = "Have the server listen, and dial HOST:PORT from here. May be repeated.")
    List<Forward> remote = new ArrayList<>();

    @Option(names = "--wait", description = "Keep trying if the first connection, or a first -R, fails.")
    boolean patient;

    @Mixin
    ClientFlags client = new ClientFlags();

    @Mixin
    TunnelFlags flags = new TunnelFlags();

    @Override
    public Integer call() throws IOException, GeneralSecurityException, InterruptedException {
        flags.checkSecurity(client.tls, client.anyGiven());
        if (local.isEmpty() && remote.isEmpty()) {
            throw new UsageException("nothing to forward: give -L or -R " + Forward.FORM);
        }
        SlicOptions options = flags.options();
        var builder = SlicClient.builder().addAddress(address).options(options);
        if (!flags.plaintext) {
            builder.tls(client.settings(address));
        }
        try (var tunnel = new TunnelClient(Addresses.format(address), builder, remote)) {
            tunnel.bind(local);
            if (!patient) {
                tunnel.connect();
            }
            var stop = Signals.stopRequest();
            tunnel.start(options.maxBidirectionalStreams(), patient);
            stop.join();
            flags.ending.drain(tunnel::shutdown);
        }
        return 0;
    }
}
