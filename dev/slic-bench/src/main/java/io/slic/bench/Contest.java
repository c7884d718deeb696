package io.slic.bench;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Contenders that take turns at each workload, so that a change in the machine's mood falls on all of them. */
final class Contest {
    private final Duration warmUp;
    private final Duration longestWarmUp;
    private final Duration time;
    private final boolean fresh;
    private final Map<String, Trial> trials = new HashMap<>();
    private final List<String> failures = new ArrayList<>();
    private @Nullable Workload previous;

    /**
     * Prepares a contest.
     *
     * @param warmUp a fixed time, or zero to leave it to each trial
     * @param fresh whether each run has new JVMs
     */
    Contest(Duration warmUp, Duration longestWarmUp, Duration time, boolean fresh) {
        this.warmUp = warmUp;
        this.longestWarmUp = longestWarmUp;
        this.time = time;
        this.fresh = fresh;
    }

    /**
     * Returns a row for each figure and contender. A contender that fails in any round gets none. The JVMs stay for the
     * next workload, until {@link #end()}.
     */
    List<Row> run(Workload workload, List<String> contenders, int rounds) throws IOException, InterruptedException {
        if (previous != null && !workload.sharesJvmsWith(previous)) {
            end();
        }
        previous = workload;
        var running = new ArrayList<>(contenders);
        var rows = new ArrayList<Row>();
        for (int round = 1; round <= rounds; round++) {
            for (String contender : List.copyOf(running)) {
                try {
                    List<Row> figures = warmTrial(workload, contender, round).run(workload, time);
                    rows.addAll(figures);
                    log(workload, contender, round + "/" + rounds + "  " + describe(workload, figures));
                } catch (IOException e) {
                    failures.add(contender + " failed on " + workload + ": " + e.getMessage());
                    running.remove(contender);
                }
                if (fresh || workload.needsFreshJvms() || !running.contains(contender)) {
                    end(contender);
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

    List<String> failures() {
        return failures;
    }

    /** Ends the JVMs that are left. */
    void end() throws IOException, InterruptedException {
        for (String contender : List.copyOf(trials.keySet())) {
            end(contender);
        }
    }

    private Trial warmTrial(Workload workload, String contender, int round) throws IOException, InterruptedException {
        Trial trial = trials.get(contender);
        if (trial != null && round > 1) {
            return trial;
        }
        if (trial == null) {
            trial = Trial.start(workload, contender);
            trials.put(contender, trial);
        }
        log(workload, contender, trial.warmUp(workload, warmUp, longestWarmUp));
        return trial;
    }

    private void end(String contender) throws IOException, InterruptedException {
        Trial trial = trials.remove(contender);
        if (trial != null) {
            trial.end();
        }
    }

    private static String describe(Workload workload, List<Row> figures) {
        return figures.stream()
                .map(row -> {
                    String suffix = row.figure().replaceFirst(workload + "-?", "");
                    return (suffix + " " + Row.format(row.median()) + " " + row.unit()).strip();
                })
                .collect(Collectors.joining("; "));
    }

    private static void log(Workload workload, String contender, String text) {
        System.err.printf("%s %-12s %s%n", workload, contender, text);
    }
}
