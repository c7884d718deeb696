package io.slic.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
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
        description = "Measures Slic beside its peers, each in a JVM of its own and in alternation. The results "
                + "replace those of the same workload and contender in slic-bench/target/results.csv.",
        footer = "%nJAVA_OPTS adds flags to each measured JVM, with {run} standing for the workload and contender:%n"
                + "  JAVA_OPTS=-XX:StartFlightRecording=filename={run}.jfr")
final class Bench implements Callable<Integer> {
    private static final Path CSV = Processes.root().resolve("slic-bench/target/results.csv");
    private static final String COLUMNS = "%-24s %-9s %10s %10s %10s  %s%n";

    @Parameters(paramLabel = "WORKLOAD", description = "Any of ${COMPLETION-CANDIDATES}. Default: all.")
    List<Workload> workloads = new ArrayList<>();

    @Option(
            names = {"-c", "--contenders"},
            split = ",",
            paramLabel = "NAME",
            description = "Any of slic, slic-rpc, socket, netty, grpc, ssh. Default: a set that covers the targets.")
    List<String> contenders = new ArrayList<>();

    @Option(
            names = {"-a", "--all"},
            description = "Every contender that a workload has. Takes twice as long.")
    boolean all;

    @Option(
            names = {"-r", "--rounds"},
            paramLabel = "N",
            description = "JVMs for each contender. Default: 3.")
    int rounds = 3;

    @Option(
            names = {"-w", "--warmup"},
            paramLabel = "SECONDS",
            description = "Default: until the JIT compiler is nearly idle, 15 at most.")
    double warmUp;

    @Option(
            names = {"-t", "--time"},
            paramLabel = "SECONDS",
            description = "Time to measure. Default: 2.")
    double time = 2;

    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            description = "Show this help.")
    boolean help;

    private final List<String> failures = new ArrayList<>();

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
        if (rounds < 1 || !(time > 0) || !(warmUp >= 0)) {
            throw new IllegalArgumentException("--rounds and --time must be above 0, and --warmup not below 0");
        }
        List<Workload> chosen = workloads.isEmpty() ? List.of(Workload.values()) : workloads;
        for (String contender : contenders) {
            if (chosen.stream().noneMatch(workload -> workload.contenders().contains(contender))) {
                throw new IllegalArgumentException("no chosen workload has a contender called " + contender);
            }
        }
        Results results = Results.read(CSV);
        for (Workload workload : chosen) {
            List<String> names = contendersOf(workload);
            results = results.replace(workload, names, runRounds(workload, names));
            results.write(CSV);
        }
        report(results, chosen);
        failures.forEach(failure -> System.err.println("bench: " + failure));
        return failures.isEmpty() ? 0 : 1;
    }

    private List<String> contendersOf(Workload workload) {
        var names = new ArrayList<>(all || !contenders.isEmpty() ? workload.contenders() : workload.usualContenders());
        names.removeIf(name -> !contenders.isEmpty() && !contenders.contains(name));
        Optional<String> obstacle = Tunnels.sshObstacle();
        if (obstacle.isPresent() && names.remove("ssh")) {
            System.err.println("bench: skipping ssh on " + workload + ": " + obstacle.get());
        }
        return names;
    }

    /** A contender that fails in any round gets no rows. */
    private List<Row> runRounds(Workload workload, List<String> names) throws InterruptedException {
        var timing = new Timing(Duration.ofNanos((long) (warmUp * 1e9)), Duration.ofNanos((long) (time * 1e9)));
        var running = new ArrayList<>(names);
        var rows = new ArrayList<Row>();
        for (int round = 1; round <= rounds; round++) {
            for (String name : List.copyOf(running)) {
                long start = System.nanoTime();
                try {
                    List<Row> figures = new Trial(workload, name, timing).fork();
                    rows.addAll(figures);
                    System.err.printf(
                            Locale.ROOT,
                            "%s %d/%d %-8s %4.1f s  %s%n",
                            workload,
                            round,
                            rounds,
                            name,
                            (System.nanoTime() - start) / 1e9,
                            figures.stream()
                                    .map(row -> Row.format(row.median()) + " " + row.unit())
                                    .collect(Collectors.joining("; ")));
                } catch (IOException e) {
                    failures.add(name + " failed on " + workload + ": " + e.getMessage());
                    running.remove(name);
                }
            }
        }
        return rows.stream()
                .filter(row -> running.contains(row.contender()))
                .collect(Collectors.groupingBy(row -> List.of(row.figure(), row.contender())))
                .values()
                .stream()
                .map(Row::summarize)
                .toList();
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
        for (Target target : Target.ALL) {
            if (Workload.giving(target.subject().figure())
                    .filter(shown::contains)
                    .isPresent()) {
                target.judge(results).ifPresent(System.out::println);
            }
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
                        .jvmArgs(Processes.jvmFlags("jmh").toArray(String[]::new))
                        .shouldFailOnError(true)
                        .build())
                .run();
    }
}
