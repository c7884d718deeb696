package io.slic.bench;

import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.HdrHistogram.Histogram;

/** Calls: their rate, the processor time of a call over both ends, and latency. */
record CallLoad(Stage stage, Supplier<Traffic> traffic) implements Load {
    static Load twoProcesses(Stage stage, int callers, Caller.Plan plan) throws Exception {
        return callers(stage, stage.serveApart().address(), 1, callers, plan);
    }

    static Load oneProcess(Stage stage, int callers) throws Exception {
        return callers(stage, stage.serveHere(), 1, callers, Caller.Plan.FLAT_OUT);
    }

    static Load connectionEach(Stage stage, int callers) throws Exception {
        return callers(stage, stage.serveApart().address(), callers, callers, Caller.Plan.FLAT_OUT);
    }

    static Load delayed(Stage stage, int callers, Duration roundTrip) throws Exception {
        InetSocketAddress link = ShapedLink.delaying(stage.serveApart().address(), roundTrip);
        return callers(stage, link, 1, callers, Caller.Plan.ALL_TIMED);
    }

    static Load arriving(Stage stage, int perSecond) throws Exception {
        Contender.Client client = stage.contender().connect(stage.serveApart().address());
        var arrivals = new CallLoad(stage, () -> new Arrivals(client, perSecond));
        var flatOut = new CallLoad(stage, () -> Callers.start(client::startCalls, 8, Caller.Plan.ALL_TIMED));
        var quickArrivals = new CallLoad(stage, () -> new Arrivals(client, Math.max(perSecond, 10_000)));
        return new Load() {
            @Override
            public List<Figure> measure(Duration time) throws InterruptedException {
                // Twice as long, because so little processor time is coarsely counted.
                return arrivals.measure(time.multipliedBy(2));
            }

            // At its own pace the code would take minutes to be compiled.
            @Override
            public void exercise(Duration time) throws InterruptedException {
                flatOut.measure(time.dividedBy(3));
                quickArrivals.measure(time.dividedBy(3));
            }
        };
    }

    /** Measures beside a process that keeps one core busy, and warms up without it. */
    static Load contended(Stage stage, int callers) throws Exception {
        Load calls = twoProcesses(stage, callers, Caller.Plan.ALL_TIMED);
        return new Load() {
            @Override
            public List<Figure> measure(Duration time) throws Exception {
                Process busy = new ProcessBuilder(
                                "sh",
                                "-c",
                                "while kill -0 $PPID; do i=0; "
                                        + "while [ $i -lt 100000 ]; do i=$((i + 1)); done; done")
                        .start(); // It ends by itself if this JVM does.
                try {
                    List<Figure> figures = calls.measure(time);
                    Tasks.check(busy.isAlive(), "the busy process ended early");
                    return figures;
                } finally {
                    busy.destroyForcibly().waitFor();
                }
            }

            @Override
            public void exercise(Duration time) throws Exception {
                calls.exercise(time);
            }
        };
    }

    private static CallLoad callers(
            Stage stage, InetSocketAddress server, int connections, int callers, Caller.Plan plan) throws Exception {
        var clients = new ArrayList<Consumer<Caller>>();
        for (int i = 0; i < connections; i++) {
            clients.add(stage.contender().connect(server)::startCalls);
        }
        return new CallLoad(stage, () -> Callers.start(clients, callers, plan));
    }

    @Override
    public List<Figure> measure(Duration time) throws InterruptedException {
        Traffic running = traffic.get();
        Thread.sleep(SETTLE);
        running.latencies().reset();
        long cpuBefore = stage.cpuNanos();
        long callsBefore = running.calls();
        double rate = Load.rate(running::calls, time);
        double cpuMicros = (stage.cpuNanos() - cpuBefore) / 1e3;
        long calls = running.calls() - callsBefore;
        running.stop(); // before the latencies are read, so that a starved call counts
        Histogram latencies = running.latencies().getIntervalHistogram();
        return List.of(
                new Figure("", rate, "calls/s"),
                new Figure("-cpu", cpuMicros / calls, "us/call"),
                new Figure("-p50", latencies.getValueAtPercentile(50) / 1e3, "us"),
                new Figure("-p99", latencies.getValueAtPercentile(99) / 1e3, "us"));
    }
}
