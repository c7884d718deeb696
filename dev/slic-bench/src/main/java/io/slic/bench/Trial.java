package io.slic.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** One contender at work: the conductor's hold on a JVM that runs {@link TrialMain}. */
record Trial(Process process, Path folder) {
    /** On top of the time that a step should take, for a trial that hangs. */
    private static final Duration GRACE = Duration.ofSeconds(75);

    static Trial start(Workload workload, String contender) throws IOException, InterruptedException {
        if (workload.isTunnel() && !contender.equals("ssh")) {
            Tunnels.buildSlic();
        }
        Path folder = Files.createTempDirectory("slic-bench");
        return new Trial(
                Jvms.command(workload, contender, "", folder.toString(), TrialMain.class)
                        .start(),
                folder);
    }

    /** Warms up for a fixed time, or if that is zero until the JVMs are level, and returns how it went. */
    String warmUp(Workload workload, Duration fixed, Duration longest) throws IOException {
        return ask(TrialMain.WARM_UP + " " + workload.name() + " " + fixed + " " + longest, fixed.plus(longest));
    }

    /** Returns one row for each figure. */
    List<Row> run(Workload workload, Duration time) throws IOException {
        return Stream.of(ask(TrialMain.RUN + " " + workload.name() + " " + time, time)
                        .split(TrialMain.BETWEEN_ROWS))
                .map(Row::parse)
                .toList();
    }

    private String ask(String command, Duration time) throws IOException {
        long limit = GRACE.plus(time.multipliedBy(2)).toSeconds();
        var overdue = new CompletableFuture<Boolean>().completeOnTimeout(true, limit, TimeUnit.SECONDS);
        var unused = overdue.thenRun(() -> Processes.kill(process));
        try {
            Processes.tell(process, command);
            return Processes.awaitLine(process, TrialMain.ANSWER);
        } catch (IOException e) {
            throw new IOException(overdue.isDone() ? "it gave no answer in " + limit + " s" : "its JVM ended", e);
        } finally {
            overdue.cancel(false);
        }
    }

    /** Lets the JVM end by itself, so that a profiler in it writes its file. */
    void end() throws IOException, InterruptedException {
        if (process.isAlive()) {
            process.getOutputStream().close();
        }
        if (!process.waitFor(GRACE.toSeconds(), TimeUnit.SECONDS)) {
            Processes.kill(process);
        }
        try (Stream<Path> files = Files.walk(folder)) {
            for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
                Files.delete(file);
            }
        }
    }
}
