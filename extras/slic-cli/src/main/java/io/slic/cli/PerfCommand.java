package io.slic.cli;

import io.slic.SlicConnection;
import io.slic.SlicOptions;
import io.slic.cli.console.UsageException;
import io.slic.cli.flags.Addresses;
import io.slic.cli.flags.ConnectionFlags;
import io.slic.cli.flags.OptionalTlsFlags;
import io.slic.cli.flags.Units;
import io.slic.cli.perf.Load;
import io.slic.cli.perf.Sample;
import io.slic.tcp.SlicServer;
import io.slic.tcp.SlicTls;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
        name = "perf",
        header = "Measure calls and bulk transfer over one connection.",
        description = "Runs calls, then bulk streams, then both at once, against an echo server, and checks every byte"
                + " that comes back. Progress goes to standard error and results to standard output.")
final class PerfCommand implements Callable<Integer> {
    private static final int MAX_WORKERS = 20_000;
    private static final Duration PROGRESS_INTERVAL = Duration.ofSeconds(1);

    @Spec
    CommandSpec spec = CommandSpec.create();

    @Parameters(
            arity = "0..1",
            paramLabel = "ADDRESS",
            description = "An echo server: " + Addresses.FORMS + " (default: one in this process, on loopback).")
    @Nullable
    SocketAddress address;

    @Option(names = "--callers", paramLabel = "N", description = "Calls in flight, each a new stream (default: 64).")
    int callers = 64;

    @Option(
            names = "--size",
            paramLabel = "SIZE",
            converter = Units.Size.class,
            description = "Bytes in a call (default: 64).")
    int size = 64;

    @Option(names = "--streams", paramLabel = "N", description = "Bulk streams (default: 4).")
    int streams = 4;

    @Option(names = "--time", paramLabel = "TIME", description = "How long to measure each phase (default: 2s).")
    Duration time = Duration.ofSeconds(2);

    @Option(names = "--warmup", paramLabel = "TIME", description = "Time not counted before each phase (default: 2s).")
    Duration warmup = Duration.ofSeconds(2);

    @Option(names = "--json", description = "Print the results as one JSON object.")
    boolean json;

    @Mixin
    OptionalTlsFlags client = new OptionalTlsFlags();

    @Mixin
    ConnectionFlags limits = new ConnectionFlags();

    private record Phase(String name, boolean calls, boolean bulk) {
        String line(Sample sample) {
            return String.format("%-6s", name) + sample.text(calls, bulk);
        }
    }

    @Override
    public Integer call() throws IOException, InterruptedException {
        checkArguments();
        SlicOptions options = limits.options(0, 0);
        List<String> results = address == null ? measureOwnServer(options) : measure(client.connect(address, options));
        PrintWriter out = spec.commandLine().getOut();
        out.println(json ? "{" + String.join(", ", results) + "}" : String.join(System.lineSeparator(), results));
        return 0;
    }

    private void checkArguments() {
        if (callers < 0 || callers > MAX_WORKERS || streams < 0 || streams > MAX_WORKERS || callers + streams == 0) {
            throw new UsageException("--callers and --streams must be from 0 to " + MAX_WORKERS + ", and not both 0");
        }
        if (size < 1 || time.isZero()) {
            throw new UsageException((size < 1 ? "--size" : "--time") + " must be above 0");
        }
    }

    private List<String> measureOwnServer(SlicOptions options) throws IOException, InterruptedException {
        int room = Math.max(SlicOptions.defaults().maxBidirectionalStreams(), callers + streams);
        var builder = SlicServer.builder()
                .options(options.toBuilder().maxBidirectionalStreams(room).build());
        SlicTls tls = null;
        if (client.wantsTls()) {
            if (client.flags.tls.cert == null) {
                throw new UsageException("with no ADDRESS, TLS needs --cert for the server that perf starts");
            }
            // The server is ourselves, on loopback, whichever host the certificate names.
            tls = client.flags.settings(Addresses.ANY_LOOPBACK_PORT).withoutHostNameVerification();
            builder.tls(tls);
        }
        try (SlicServer server = builder.start(EchoCommand::echo)) {
            return measure(OptionalTlsFlags.connect(server.address(), tls, options));
        }
    }

    private List<String> measure(SlicConnection connection) throws IOException, InterruptedException {
        var results = new ArrayList<String>();
        try (connection) {
            progress("connected to "
                    + Addresses.peer(connection)
                    + connection
                            .sslSession()
                            .map(tls -> " with " + tls.getProtocol())
                            .orElse(""));
            for (Phase phase : phases()) {
                Sample total = run(connection, phase);
                results.add(json ? '"' + phase.name + "\": " + total.json(phase.calls, phase.bulk) : phase.line(total));
            }
        }
        return results;
    }

    private List<Phase> phases() {
        return List.of(new Phase("calls", true, false), new Phase("bulk", false, true), new Phase("mixed", true, true))
                .stream()
                .filter(phase -> (callers > 0 || !phase.calls) && (streams > 0 || !phase.bulk))
                .toList();
    }

    private Sample run(SlicConnection connection, Phase phase) throws IOException, InterruptedException {
        var load = new Load(connection);
        for (int i = 0; phase.bulk && i < streams; i++) {
            load.startBulkStream();
        }
        for (int i = 0; phase.calls && i < callers; i++) {
            load.startCaller(size);
        }
        sample(load, phase, warmup, "   (warming up)");
        Sample total = sample(load, phase, time, "");
        load.finish();
        return total;
    }

    private Sample sample(Load load, Phase phase, Duration span, String note) throws IOException, InterruptedException {
        Sample total = Sample.empty();
        for (Duration left = span; left.isPositive(); left = left.minus(PROGRESS_INTERVAL)) {
            Sample sample = load.sampleAfter(left.compareTo(PROGRESS_INTERVAL) < 0 ? left : PROGRESS_INTERVAL);
            progress("  " + phase.line(sample) + note);
            total = total.plus(sample);
        }
        return total;
    }

    private void progress(String line) {
        spec.commandLine().getErr().println(line);
    }
}
