package io.slic.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** One workload on one contender, in a JVM of its own. */
record Trial(Workload workload, String contender, Timing timing) {
    /** On top of the warm-up and measuring time, for a trial that hangs. */
    private static final Duration GRACE = Duration.ofSeconds(75);

    /** Runs the trial in a new JVM, and returns one row for each figure. */
    List<Row> fork() throws IOException, InterruptedException {
        if (workload.isTunnel() && contender.equals("slic")) {
            Tunnels.buildSlic();
        }
        Path folder = Files.createTempDirectory("slic-bench");
        try {
            Path output = folder.resolve("figures");
            var flags = new ArrayList<>(workload.jvmFlags());
            flags.add("-Djava.io.tmpdir=" + folder);
            Process process = Processes.java(
                            workload + "-" + contender,
                            flags,
                            Trial.class,
                            workload.name(),
                            contender,
                            timing.warmUp().toString(),
                            timing.measure().toString(),
                            output.toString())
                    .redirectOutput(ProcessBuilder.Redirect.INHERIT)
                    .start();
            Duration limit = GRACE.plus(timing.warmUp()).plus(timing.measure());
            if (!process.waitFor(limit.toMillis(), TimeUnit.MILLISECONDS)) {
                Processes.endAll();
                throw new IOException("it did not end within " + limit.toSeconds() + " s");
            }
            if (process.exitValue() != 0) {
                throw new IOException("its JVM ended with status " + process.exitValue());
            }
            return Files.readAllLines(output).stream().map(Row::parse).toList();
        } finally {
            try (Stream<Path> files = Files.walk(folder)) {
                for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
                    Files.delete(file);
                }
            }
        }
    }

    /** The new JVM. */
    public static void main(String[] arguments) {
        Workload workload = Workload.valueOf(arguments[0]);
        String contender = arguments[1];
        var timing = new Timing(Duration.parse(arguments[2]), Duration.parse(arguments[3]));
        try {
            var lines = new ArrayList<String>();
            for (Figure figure : workload.run(contender, timing)) {
                double value = figure.value();
                Tasks.check(Double.isFinite(value), "nothing arrived while it was measured");
                lines.add(new Row(workload + figure.suffix(), contender, value, value, value, figure.unit()).toCsv());
            }
            Files.write(Path.of(arguments[4]), lines);
        } catch (Exception | Error e) {
            Tasks.fail(e);
        }
        Tasks.finish();
        System.exit(0);
    }
}
