package io.slic.cli;

import io.slic.SlicOptions;
import io.slic.socket.internal.Endpoint;
import io.slic.tcp.SlicServer;
import java.io.IOException;
import java.net.SocketAddress;
import java.security.GeneralSecurityException;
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
            converter = Endpoints.Target.class,
            description = "A target that clients may reach, spelt as they will spell it.")
    List<Endpoint> targets = new ArrayList<>();

    @Option(
            names = "--allow-listen",
            paramLabel = "[BIND:]PORT",
            arity = "1..*",
            converter = Endpoints.Bind.class,
            description = "A port that clients may open here with -R, on 127.0.0.1 unless BIND says otherwise.")
    List<Endpoint> binds = new ArrayList<>();

    @Mixin
    ServerFlags serving = new ServerFlags();

    @Mixin
    TunnelFlags flags = new TunnelFlags();

    @Override
    public Integer call() throws IOException, GeneralSecurityException, InterruptedException {
        flags.checkSecurity(serving.tls, serving.tls.anyGiven());
        if (targets.isEmpty() && binds.isEmpty()) {
            throw new UsageException("nothing is allowed: give --allow HOST:PORT or --allow-listen PORT");
        }
        SlicOptions options = flags.options();
        var tunnel = new TunnelServer(targets, binds, options.maxBidirectionalStreams());
        try (SlicServer server = serving.start(address, options, tunnel)) {
            var stop = Signals.stopRequest();
            ServerFlags.announce(address, server.address());
            stop.join();
            flags.ending.drain(timeout -> tunnel.shutdown(server, timeout));
        }
        return 0;
    }
}
