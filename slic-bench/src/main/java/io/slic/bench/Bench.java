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
                        + "replace those of the same workload and contender in slic-bench/target/results.csv.",
        footer = "%nJAVA_OPTS adds flags to each measured JVM. In it {run} stands for the workload and contender, "
                + "with -server after them in a server's own JVM:%n"
                + "  JAVA_OPTS=-XX:StartFlightRecording=filename={run}.jfr")
final class Bench implements Callable<Integer> {
    private static final Path CSV = Processes.root().resolve("slic-bench/target/results.csv");
    private static final String COLUMNS = "%-26s %-10s %10s %10s %10s  %s%n";

    @Parameters(paramLabel = "WORKLOAD", description = "Any of ${COMPLETION-CANDIDATES}. Default: all.")
    List<Workload> workloads = new ArrayList<>();

    @Option(
            names = {"-c", "--contenders"},
            split = ",",
            paramLabel = "NAME",
            description =
                    "Any of slic, slic-rpc (SlicServer and SlicClient), slic-0.1.0, socket, netty, netty-busy, grpc, "
                            + "ssh. Default: a set that covers the targets.")
    List<String> contenders = new ArrayList<>();

    @Option(
            names = {"-a", "--all"},
            description = "Every contender that a workload has. Takes twice as long.")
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
            description = "Default: until the JIT compilers are nearly idle, 16 at most.")
    double warmUp;

    @Option(
            names = {"-t", "--time"},
            paramLabel = "SECONDS",
            description = "Time to measure in each run. Default: 2.")
    double time = 2;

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
        var failures = new ArrayList<String>();
        for (Workload workload : chosen) {
            List<String> names = contendersOf(workload);
            var contest = new Contest(workload, seconds(warmUp), seconds(time), fresh);
            results = results.replace(workload, names, contest.run(names, rounds));
            failures.addAll(contest.failures());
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
                        .jvmArgs(Jvms.userFlags("jmh").toArray(String[]::new))
                        .shouldFailOnError(true)
                        .build())
                .run();
    }
}
