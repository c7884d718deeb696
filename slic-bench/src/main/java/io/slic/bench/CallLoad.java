package io.slic.bench;

import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.HdrHistogram.Histogram;

/** Callers on loopback: their rate, the processor time of a call over both ends, and latency. */
record CallLoad(Stage stage, List<Consumer<Caller>> connections, int count, Caller.Plan plan) implements Load {
    private static final Duration PACE = Duration.ofMillis(1);

    static Load twoProcesses(Stage stage, int callers) throws Exception {
        return flatOut(stage, stage.serveApart().address(), 1, callers);
    }

    static Load oneProcess(Stage stage, int callers) throws Exception {
        return flatOut(stage, stage.serveHere(), 1, callers);
    }

    static Load connectionEach(Stage stage, int callers) throws Exception {
        return flatOut(stage, stage.serveApart().address(), callers, callers);
    }

    /** One caller, a thousand times a second. */
    static Load paced(Stage stage) throws Exception {
        CallLoad flatOut = flatOut(stage, stage.serveApart().address(), 1, 8);
        return new Load() {
            @Override
            public List<Figure> measure(Duration time) throws InterruptedException {
                // Twice as long, because so little processor time is coarsely counted.
                return flatOut.withOneCallerEvery(PACE).measure(time.multipliedBy(2));
            }

            // At its own pace the code would take minutes to be compiled.
            @Override
            public void exercise(Duration time) throws InterruptedException {
                flatOut.measure(time.dividedBy(3));
                flatOut.withOneCallerEvery(PACE.dividedBy(5)).measure(time.dividedBy(3));
            }
        };
    }

    private static CallLoad flatOut(Stage stage, InetSocketAddress server, int connections, int callers)
            throws Exception {
        var clients = new ArrayList<Consumer<Caller>>();
        for (int i = 0; i < connections; i++) {
            clients.add(stage.contender().connect(server)::startCalls);
        }
        return new CallLoad(stage, clients, callers, Caller.Plan.FLAT_OUT);
    }

    private CallLoad withOneCallerEvery(Duration interval) {
        return new CallLoad(stage, connections, 1, Caller.Plan.paced(interval));
    }

    @Override
    public List<Figure> measure(Duration time) throws InterruptedException {
        Callers callers = Callers.start(connections, count, plan);
        Thread.sleep(SETTLE);
        callers.latencies().reset();
        long cpuBefore = stage.cpuNanos();
        long callsBefore = callers.calls();
        double rate = Load.rate(callers::calls, time);
        double cpuMicros = (stage.cpuNanos() - cpuBefore) / 1e3;
        long calls = callers.calls() - callsBefore;
        callers.stop(); // before the latencies are read, so that a starved call counts
        Histogram latencies = callers.latencies().getIntervalHistogram();
        return List.of(
                new Figure("", rate, "calls/s"),
                new Figure("-cpu", cpuMicros / calls, "us/call"),
                new Figure("-p50", latencies.getValueAtPercentile(50) / 1e3, "us"),
                new Figure("-p99", latencies.getValueAtPercentile(99) / 1e3, "us"));
    }
}
