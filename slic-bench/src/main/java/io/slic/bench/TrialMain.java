package io.slic.bench;

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Locale;
import java.util.StringJoiner;

/** The JVM of a {@link Trial}. It answers each line of its standard input, and ends with that input. */
record TrialMain(Workload workload, Stage stage, Load load) {
    static final String WARM_UP = "warm-up ";
    static final String RUN = "run ";
    static final String ANSWER = "answer ";
    static final String BETWEEN_ROWS = ";";

    private static final Duration STEP = Duration.ofSeconds(1).minus(Load.SETTLE);
    private static final Duration LONGEST_WARM_UP = Duration.ofSeconds(16);
    /** A compilation is counted when it ends, so one quiet step could hide a long one. */
    private static final int QUIET_STEPS = 3;

    private static final long QUIET_MILLIS = 100;

    public static void main(String[] arguments) {
        try {
            Workload workload = Workload.valueOf(arguments[0]);
            var stage = new Stage(workload, arguments[1]);
            var trial = new TrialMain(workload, stage, workload.load(stage));
            var commands = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
            for (String command; (command = commands.readLine()) != null; ) {
                Duration time = Duration.parse(command.substring(command.indexOf(' ') + 1));
                stage.setOnStage(true);
                String answer = command.startsWith(RUN) ? trial.run(time) : trial.warmUp(time);
                stage.setOnStage(false);
                System.out.println(ANSWER + answer);
            }
            Tasks.finish();
            stage.close();
        } catch (Exception | Error e) {
            Tasks.fail(e);
        }
        System.exit(0);
    }

    /** Unless a time is fixed, goes on until the compilers of both ends work under a tenth of the time. */
    private String warmUp(Duration asked) throws Exception {
        boolean fixed = asked.isPositive() || load.fixedWarmUp().isPresent();
        Duration limit = asked.isPositive() ? asked : load.fixedWarmUp().orElse(LONGEST_WARM_UP);
        long start = System.nanoTime();
        int quiet = 0;
        while (System.nanoTime() - start < limit.toNanos() && (fixed || quiet < QUIET_STEPS)) {
            long before = stage.compilerMillis();
            load.exercise(STEP);
            quiet = stage.compilerMillis() - before < QUIET_MILLIS ? quiet + 1 : 0;
        }
        return String.format(
                Locale.ROOT,
                "warmed up for %.0f s%s",
                (System.nanoTime() - start) / 1e9,
                fixed || quiet > 0 ? "" : ", and is still compiling");
    }

    private String run(Duration time) throws Exception {
        var rows = new StringJoiner(BETWEEN_ROWS);
        for (Figure figure : load.measure(time)) {
            double value = figure.value();
            Tasks.check(Double.isFinite(value), "nothing arrived while it was measured");
            rows.add(new Row(workload + figure.suffix(), stage.name(), value, value, value, figure.unit()).toCsv());
        }
        return rows.toString();
    }
}
