package io.slic.bench;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** The contenders of one workload, taking turns so that a change in the machine's mood falls on all of them. */
final class Contest {
    private final Workload workload;
    private final Duration warmUp;
    private final Duration time;
    private final boolean fresh;
    private final Map<String, Trial> trials = new HashMap<>();
    private final List<String> failures = new ArrayList<>();

    /**
     * Prepares a contest.
     *
     * @param warmUp a fixed time, or zero to leave it to each trial
     * @param fresh whether each run has new JVMs
     */
    Contest(Workload workload, Duration warmUp, Duration time, boolean fresh) {
        this.workload = workload;
        this.warmUp = warmUp;
        this.time = time;
        this.fresh = fresh || workload.needsFreshJvms();
    }

    /** Returns a row for each figure and contender. A contender that fails in any round gets none. */
    List<Row> run(List<String> contenders, int rounds) throws IOException, InterruptedException {
        var running = new ArrayList<>(contenders);
        var rows = new ArrayList<Row>();
        for (int round = 1; round <= rounds; round++) {
            for (String contender : List.copyOf(running)) {
                try {
                    List<Row> figures = trialOf(contender).run(time);
                    rows.addAll(figures);
                    log(contender, round + "/" + rounds + "  " + describe(figures));
                } catch (IOException e) {
                    failures.add(contender + " failed on " + workload + ": " + e.getMessage());
                    running.remove(contender);
                }
                if (fresh || !running.contains(contender)) {
                    end(contender);
                }
            }
        }
        for (String contender : running) {
            end(contender);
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

    private Trial trialOf(String contender) throws IOException, InterruptedException {
        Trial trial = trials.get(contender);
        if (trial == null) {
            trial = Trial.start(workload, contender);
            trials.put(contender, trial);
            log(contender, trial.warmUp(warmUp));
        }
        return trial;
    }

    private void end(String contender) throws IOException, InterruptedException {
        Trial trial = trials.remove(contender);
        if (trial != null) {
            trial.end();
        }
    }

    private String describe(List<Row> figures) {
        return figures.stream()
                .map(row -> {
                    String suffix = row.figure().replaceFirst(workload + "-?", "");
                    return (suffix + " " + Row.format(row.median()) + " " + row.unit()).strip();
                })
                .collect(Collectors.joining("; "));
    }

    private void log(String contender, String text) {
        System.err.printf("%s %-10s %s%n", workload, contender, text);
    }
}
