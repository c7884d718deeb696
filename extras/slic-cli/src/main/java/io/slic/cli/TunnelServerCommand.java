package io.slic.cli;

import io.slic.SlicOptions;
import io.slic.cli.console.Signals;
import io.slic.cli.console.UsageException;
import io.slic.cli.flags.Addresses;
import io.slic.cli.flags.ServerFlags;
import io.slic.cli.flags.TunnelFlags;
import io.slic.cli.tunnel.AllowList;
import io.slic.cli.tunnel.Limits;
import io.slic.cli.tunnel.Place;
import io.slic.cli.tunnel.Places;
import io.slic.cli.tunnel.TunnelServer;
import io.slic.tcp.SlicServer;
import java.io.IOException;
import java.net.SocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "tunnel-server",
        header = "Dial and listen on behalf of tunnel clients.",
        description = "Dials and binds only what is allowed, for clients with a certificate signed by --ca."
                + " Prints 'listening on ADDRESS' when it is ready, and for each port that a client opens.")
final class TunnelServerCommand implements Callable<Integer> {
    @Option(
            names = "--listen",
            paramLabel = "ADDRESS",
            required = true,
            description = Addresses.FORMS + "; port 0 picks a free one. Required.")
    SocketAddress address = Addresses.ANY_LOOPBACK_PORT;

    @Option(
            names = "--allow",
            paramLabel = "HOST:PORT",
            arity = "1..*",
            converter = AllowList.Converter.class,
            description = "Targets that clients may reach. HOST is a name, an address, *.DOMAIN or a block such as"
                    + " 10.0.0.0/8; PORT is a port, LOW-HIGH or *. unix:PATH allows that Unix socket.")
    List<AllowList.Rule> targets = new ArrayList<>();

    @Option(
            names = "--allow-listen",
            paramLabel = "[BIND:]PORT",
            arity = "1..*",
            converter = Places.Bind.class,
            description = "A port that clients may open here with -R, on loopback unless BIND says otherwise,"
                    + " or a Unix socket as unix:PATH.")
    List<Place> binds = new ArrayList<>();

    @Mixin
    ServerFlags serving = new ServerFlags();

    @Mixin
    TunnelFlags flags = new TunnelFlags();

    @Override
    public Integer call() throws IOException, InterruptedException {
        flags.checkSecurity(serving.tls, serving.tls.anyGiven());
        if (targets.isEmpty() && binds.isEmpty()) {
            throw new UsageException("nothing is allowed: give --allow HOST:PORT or --allow-listen PORT");
        }
        SlicOptions options = flags.options();
        Limits limits = Limits.of(options, flags.halfCloseTimeout);
        var builder = SlicServer.builder().options(options).maxHandlers(limits.handlers());
        try (var tunnel = new TunnelServer(new AllowList(targets, binds), limits);
                SlicServer server = serving.start(address, builder, tunnel)) {
            var stop = Signals.stopRequest();
            ServerFlags.announce(address, server.address());
            stop.join();
            flags.ending.drain(timeout -> tunnel.shutdown(server, timeout));
        }
        return 0;
    }
}
