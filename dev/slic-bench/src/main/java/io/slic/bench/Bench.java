package io.slic.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.CommandLineOptionException;
import org.openjdk.jmh.runner.options.CommandLineOptions;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The program behind bin/bench. */
@Command(
        name = "bench",
        sortOptions = false,
        customSynopsis = {
            "bench [OPTION...] [WORKLOAD...]",
            "       bench report             print the saved results",
            "       bench chart              draw them into docs/performance.svg",
            "       bench jmh [JMH OPTION...]  run the codec and allocation benchmarks"
        },
        description =
                "Measures Slic beside its peers, each in JVMs of its own: all are warmed up, and then take turns. "
                        + "The results "
                        + "replace those of the same workload and contender in dev/slic-bench/target/results.csv.",
        footer = "%nJAVA_OPTS adds flags to each measured JVM. In it {run} stands for the workload and contender, "
                + "with -server after them in a server's own JVM:%n"
                + "  JAVA_OPTS=-XX:StartFlightRecording=filename={run}.jfr")
final class Bench implements Callable<Integer> {
    private static final Path CSV = Processes.root().resolve("dev/slic-bench/target/results.csv");
    private static final String COLUMNS = "%-26s %-12s %10s %10s %10s  %s%n";

    @Parameters(paramLabel = "WORKLOAD", description = "Any of ${COMPLETION-CANDIDATES}. Default: those with a target.")
    List<Workload> workloads = new ArrayList<>();

    @Option(
            names = {"-c", "--contenders"},
            split = ",",
            paramLabel = "NAME",
            description =
                    "Any of slic, slic-rpc (SlicServer and SlicClient), slic-resume and slic-ws (the same with resumption or WebSocket), "
                            + Release.CONTENDER + ", socket, netty, "
                            + "netty-busy, grpc (on its event loop), grpc-virtual, ssh. "
                            + "Default: those that a workload's targets compare.")
    List<String> contenders = new ArrayList<>();

    @Option(
            names = {"-a", "--all"},
            description = "Every peer, and every workload if none is named. Takes over an hour.")
    boolean all;

    @Option(
            names = {"-r", "--rounds"},
            paramLabel = "N",
            description = "Runs for each contender. Default: 5.")
    int rounds = 5;

    @Option(
            names = {"-f", "--fresh"},
            description = "Start and warm up new JVMs for every run. Takes three times as long.")
    boolean fresh;

    @Option(
            names = {"-w", "--warmup"},
            paramLabel = "SECONDS",
            description = "A fixed time to warm up. Default: until the JIT compilers are nearly idle.")
    double warmUp;

    @Option(
            names = {"-m", "--max-warmup"},
            paramLabel = "SECONDS",
            description = "The longest time to warm up, unless it is fixed. Default: 45.")
    double longestWarmUp = 45;

    @Option(
            names = {"-t", "--time"},
            paramLabel = "SECONDS",
            description = "Time to measure in each run. Default: 1.")
    double time = 1;

    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            description = "Show this help.")
    boolean help;

    public static void main(String[] arguments) throws InterruptedException {
        try {
            switch (arguments.length == 0 ? "" : arguments[0]) {
                case "report" -> report(saved(), List.of(Workload.values()));
                case "chart" -> chart();
                case "jmh" -> jmh(Arrays.copyOfRange(arguments, 1, arguments.length));
                default -> System.exit(measure(arguments));
            }
        } catch (IOException
                | IllegalArgumentException
                | CommandLine.PicocliException
                | RunnerException
                | CommandLineOptionException e) {
            System.err.println("bench: " + e.getMessage());
            System.exit(2);
        }
    }

    private static int measure(String[] arguments) throws IOException, InterruptedException {
        var bench = new Bench();
        var parser = new CommandLine(bench)
                .registerConverter(
                        Workload.class,
                        name -> Workload.named(name)
                                .orElseThrow(() ->
                                        new CommandLine.TypeConversionException("no workload is called " + name)));
        return CommandLine.printHelpIfRequested(parser.parseArgs(arguments)) ? 0 : bench.call();
    }

    @Override
    public Integer call() throws IOException, InterruptedException {
        if (rounds < 1 || !(time > 0) || !(warmUp >= 0) || !(longestWarmUp >= 0)) {
            throw new IllegalArgumentException(
                    "--rounds and --time must be above 0, and --warmup and --max-warmup not below 0");
        }
        List<Workload> chosen = workloads.isEmpty()
                ? Stream.of(Workload.values())
                        .filter(workload -> all || !Target.of(workload).isEmpty())
                        .toList()
                : workloads;
        for (String contender : contenders) {
            if (chosen.stream().noneMatch(workload -> workload.contenders().contains(contender))) {
                throw new IllegalArgumentException("no chosen workload has a contender called " + contender);
            }
        }
        Results results = Results.read(CSV);
        var contest = new Contest(seconds(warmUp), seconds(longestWarmUp), seconds(time), fresh);
        for (Workload workload : chosen) {
            List<String> names = contendersOf(workload);
            results = results.replace(workload, names, contest.run(workload, names, rounds));
            results.write(CSV);
        }
        contest.end();
        report(results, chosen);
        contest.failures().forEach(failure -> System.err.println("bench: " + failure));
        return contest.failures().isEmpty() ? 0 : 1;
    }

    private List<String> contendersOf(Workload workload) {
        var names = new ArrayList<>(workload.contenders());
        List<String> compared = Target.contenders(workload);
        if (!contenders.isEmpty()) {
            names.retainAll(contenders);
        } else if (!all && !compared.isEmpty()) {
            names.retainAll(compared);
        } else if (!compared.contains(Release.CONTENDER)) {
            names.remove(Release.CONTENDER);
        }
        Optional<String> obstacle = Tunnels.sshObstacle();
        if (obstacle.isPresent() && names.remove("ssh")) {
            System.err.println("bench: skipping ssh on " + workload + ": " + obstacle.get());
        }
        return names;
    }

    private static Duration seconds(double count) {
        return Duration.ofNanos((long) (count * 1e9));
    }

    private static void report(Results results, List<Workload> shown) {
        System.out.printf("%n" + COLUMNS, "workload", "contender", "median", "min", "max", "unit");
        for (Row row : results.rows()) {
            if (Workload.giving(row.figure()).filter(shown::contains).isPresent()) {
                System.out.printf(
                        COLUMNS,
                        row.figure(),
                        row.contender(),
                        Row.format(row.median()),
                        Row.format(row.min()),
                        Row.format(row.max()),
                        row.unit());
            }
        }
        System.out.println();
        for (Workload workload : shown) {
            Target.of(workload).forEach(target -> target.judge(results).ifPresent(System.out::println));
        }
    }

    private static Results saved() throws IOException {
        Results results = Results.read(CSV);
        if (results.rows().isEmpty()) {
            throw new IOException("there are no results in " + CSV + "; run bin/bench first");
        }
        return results;
    }

    private static void chart() throws IOException {
        Path docs = Files.createDirectories(Processes.root().resolve("docs"));
        System.out.println(Files.writeString(docs.resolve("performance.svg"), Chart.draw(saved())));
    }

    private static void jmh(String[] arguments) throws IOException, RunnerException, CommandLineOptionException {
        var given = new CommandLineOptions(arguments);
        if (given.shouldHelp()) {
            given.showHelp();
            return;
        }
        new Runner(new OptionsBuilder()
                        .parent(given)
                        .addProfiler("gc")
                        .jvmArgs(Jvms.userFlags("jmh").toArray(String[]::new))
                        .shouldFailOnError(true)
                        .build())
                .run();
    }
}
