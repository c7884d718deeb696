package io.slic.cli;

import io.slic.SlicOptions;
import io.slic.cli.console.Signals;
import io.slic.cli.console.UsageException;
import io.slic.cli.flags.Addresses;
import io.slic.cli.flags.ClientFlags;
import io.slic.cli.flags.ProxyFlag;
import io.slic.cli.flags.TunnelFlags;
import io.slic.cli.observe.Metrics;
import io.slic.cli.observe.MetricsFlag;
import io.slic.cli.tunnel.Forward;
import io.slic.cli.tunnel.Limits;
import io.slic.cli.tunnel.Passage;
import io.slic.cli.tunnel.Place;
import io.slic.cli.tunnel.Places;
import io.slic.cli.tunnel.StdioForward;
import io.slic.cli.tunnel.TunnelClient;
import io.slic.tcp.SlicClient;
import java.io.IOException;
import java.net.SocketAddress;
import java.net.UnixDomainSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "tunnel",
        header = "Forward ports through a tunnel-server, as ssh does.",
        description = "Prints 'listening on ADDRESS' for each port when it is ready; port 0 picks a free one."
                + " Ports are on loopback unless BIND says otherwise. Either half of a forward may be unix:PATH."
                + " It reconnects by itself.")
final class TunnelCommand implements Callable<Integer> {
    @Parameters(
            paramLabel = "ADDRESS",
            arity = "1..*",
            description = "The server: " + Addresses.FORMS + ". With several, it fails over from one to the next.")
    List<SocketAddress> servers = new ArrayList<>();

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

    @Option(
            names = "-D",
            paramLabel = "[BIND:]PORT",
            converter = Places.BindPort.class,
            description = "Serve SOCKS5 here, and have the server look names up and dial. May be repeated.")
    List<Place> socks = new ArrayList<>();

    @Option(
            names = "-W",
            paramLabel = "HOST:PORT",
            converter = Places.Target.class,
            description = "Join standard input and output to HOST:PORT, as for ssh's ProxyCommand.")
    @Nullable
    Place stdio;

    @Option(names = "--wait", description = "Keep trying if the first connection, or a first -R, fails.")
    boolean patient;

    @Option(
            names = "--resume",
            paramLabel = "TIME",
            description =
                    "Keep connections open through a broken network for up to this long (default: 0, which is off).")
    Duration resumeWithin = Duration.ZERO;

    @Mixin
    MetricsFlag metricsFlag = new MetricsFlag();

    @Mixin
    ProxyFlag proxy = new ProxyFlag();

    @Mixin
    ClientFlags client = new ClientFlags();

    @Mixin
    TunnelFlags flags = new TunnelFlags();

    @Override
    public Integer call() throws IOException, InterruptedException {
        flags.checkSecurity(client.tls, client.anyGiven());
        boolean hasPorts = !local.isEmpty() || !remote.isEmpty() || !socks.isEmpty();
        if (!hasPorts && stdio == null) {
            throw new UsageException("nothing to forward: give -L or -R " + Forward.FORM + ", -D PORT or -W HOST:PORT");
        }
        if ((hasPorts || metricsFlag.isGiven()) && stdio != null) {
            throw new UsageException("-W cannot be combined with -L, -R or -D, nor with --metrics");
        }
        SlicOptions options = flags.options();
        var builder = SlicClient.builder().options(options).resumeWithin(resumeWithin);
        client.complete(servers).forEach(server -> proxy.addServer(builder, server));
        if (!flags.plaintext) {
            // The settings refuse a Unix address, so one of those is shown to them if there is any.
            builder.tls(client.settings(servers.stream()
                    .filter(UnixDomainSocketAddress.class::isInstance)
                    .findFirst()
                    .orElse(servers.getFirst())));
        }
        List<String> names = servers.stream().map(Addresses::format).toList();
        if (stdio != null) {
            StdioForward.run(
                    names,
                    builder.options(
                            options.toBuilder().maxBidirectionalStreams(0).build()),
                    stdio,
                    patient);
            return 0;
        }
        List<Passage.Observer> observers = new ArrayList<>();
        try (Metrics metrics = metricsFlag.start(observers);
                var tunnel = new TunnelClient(
                        names, builder, remote, Limits.of(options, flags.halfCloseTimeout), observers)) {
            tunnel.bind(local, socks);
            if (!patient) {
                tunnel.connect();
            }
            var stop = Signals.stopRequest();
            if (metrics != null) {
                metrics.watch(
                        tunnel::links,
                        () -> !stop.isDone()
                                && tunnel.links().stream()
                                        .anyMatch(link -> link.isOpen()
                                                && !link.statistics().isSuspended()));
            }
            tunnel.start(patient);
            stop.join();
            flags.ending.drain(tunnel::shutdown);
        }
        return 0;
    }
}
