package io.slic.bench;

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Locale;
import java.util.StringJoiner;

/** The JVM of a {@link Trial}. It answers each line of its standard input, and ends with that input. */
record TrialMain(Stage stage, Load load) {
    /** Takes a workload, a fixed time or zero, and the longest time. */
    static final String WARM_UP = "warm-up";
    /** Takes a workload and a time. */
    static final String RUN = "run";

    static final String ANSWER = "answer ";
    static final String BETWEEN_ROWS = ";";

    private static final Duration STEP = Duration.ofSeconds(1).minus(Load.SETTLE);
    /** A compilation is counted when it ends, so one quiet step could hide a long one. */
    private static final int QUIET_STEPS = 3;

    private static final long QUIET_MILLIS = 100;

    public static void main(String[] arguments) {
        try {
            Workload workload = Workload.valueOf(arguments[0]);
            var stage = new Stage(workload, arguments[1]);
            var trial = new TrialMain(stage, workload.load(stage));
            var commands = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
            for (String command; (command = commands.readLine()) != null; ) {
                String[] words = command.split(" ", -1);
                workload = Workload.valueOf(words[1]);
                if (workload != stage.workload()) {
                    stage.moveTo(workload);
                    trial = new TrialMain(stage, workload.load(stage));
                }
                Duration time = Duration.parse(words[2]);
                stage.setOnStage(true);
                String answer = words[0].equals(RUN) ? trial.run(time) : trial.warmUp(time, Duration.parse(words[3]));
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
    private String warmUp(Duration asked, Duration longest) throws Exception {
        boolean fixed = asked.isPositive() || load.fixedWarmUp().isPresent();
        Duration usual =
                load.fixedWarmUp().filter(time -> time.compareTo(longest) < 0).orElse(longest);
        Duration limit = asked.isPositive() ? asked : usual;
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
                fixed || quiet >= QUIET_STEPS ? "" : ", and is not yet level");
    }

    private String run(Duration time) throws Exception {
        var rows = new StringJoiner(BETWEEN_ROWS);
        for (Figure figure : load.measure(time)) {
            double value = figure.value();
            Tasks.check(Double.isFinite(value), "nothing arrived while it was measured");
            rows.add(new Row(stage.workload() + figure.suffix(), stage.name(), value, value, value, figure.unit())
                    .toCsv());
        }
        return rows.toString();
    }
}
