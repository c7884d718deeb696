package io.slic.cli;

import io.slic.SlicOptions;
import io.slic.cli.console.Signals;
import io.slic.cli.console.UsageException;
import io.slic.cli.flags.Addresses;
import io.slic.cli.flags.ServerFlags;
import io.slic.cli.flags.TunnelFlags;
import io.slic.cli.observe.AuditLog;
import io.slic.cli.observe.Metrics;
import io.slic.cli.observe.MetricsFlag;
import io.slic.cli.tunnel.AllowList;
import io.slic.cli.tunnel.Limits;
import io.slic.cli.tunnel.Passage;
import io.slic.cli.tunnel.Place;
import io.slic.cli.tunnel.Places;
import io.slic.cli.tunnel.Rules;
import io.slic.cli.tunnel.TunnelServer;
import io.slic.tcp.SlicServer;
import java.io.IOException;
import java.net.SocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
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

    @Option(
            names = "--rules",
            paramLabel = "FILE",
            description =
                    "Each client's own rights, in lines of 'CLIENT allow PATTERN...' and 'CLIENT allow-listen PATTERN...'. SIGHUP reads it again.")
    @Nullable
    Path rulesFile;

    @Option(
            names = "--audit-log",
            paramLabel = "FILE",
            description = "Append a line of JSON when a connection is decided, and when it ends.")
    @Nullable
    Path auditFile;

    @Option(
            names = "--send-proxy",
            paramLabel = "HOST:PORT",
            arity = "1..*",
            converter = AllowList.Converter.class,
            description = "Targets, written as for --allow, that are told the client's address by the PROXY protocol.")
    List<AllowList.Rule> wantProxyHeader = new ArrayList<>();

    @Option(
            names = "--resume",
            paramLabel = "TIME",
            description = "The longest to wait for a client that asked to resume; 0 refuses (default: 5m).")
    Duration resumeWithin = Duration.ofMinutes(5);

    @Mixin
    MetricsFlag metricsFlag = new MetricsFlag();

    @Mixin
    ServerFlags serving = new ServerFlags();

    @Mixin
    TunnelFlags flags = new TunnelFlags();

    @Override
    public Integer call() throws IOException, InterruptedException {
        flags.checkSecurity(serving.tls, serving.tls.anyGiven());
        if (targets.isEmpty() && binds.isEmpty() && rulesFile == null) {
            throw new UsageException("nothing is allowed: give --allow HOST:PORT, --allow-listen PORT or --rules FILE");
        }
        SlicOptions options = flags.options();
        Limits limits = Limits.of(options, flags.halfCloseTimeout);
        var builder = SlicServer.builder()
                .options(options)
                .maxHandlers(limits.handlers())
                .resumeWithin(resumeWithin);
        var rules = new Rules(targets, binds, rulesFile);
        List<Passage.Observer> observers = new ArrayList<>();
        try (AuditLog audit = auditFile == null ? null : new AuditLog(auditFile);
                Metrics metrics = metricsFlag.start(observers);
                var tunnel = new TunnelServer(
                        rules,
                        new AllowList(wantProxyHeader, List.of()),
                        limits,
                        audit == null
                                ? observers
                                : Stream.concat(observers.stream(), Stream.of(audit))
                                        .toList());
                SlicServer server = serving.start(address, builder, tunnel)) {
            Signals.onReload(tunnel::reload);
            var stop = Signals.stopRequest();
            if (metrics != null) {
                metrics.watch(server::connections, () -> !stop.isDone());
            }
            ServerFlags.announce(address, server.address());
            stop.join();
            flags.ending.drain(timeout -> tunnel.shutdown(server, timeout));
        }
        return 0;
    }
}
