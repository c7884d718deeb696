package io.slic.bench;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * What idle connections and streams cost. The server has a JVM of its own, so that each side is weighed alone.
 *
 * <p>Each connection has made one call, and is too young for its first Ping. Each stream has carried 64 bytes each way,
 * and no thread waits on it.
 */
record IdleLoad(Stage stage, ServerProcess server) implements Load {
    private static final int CONNECTIONS = 2_000;
    private static final int STREAMS = 100_000;
    private static final int WORKERS = 50;
    private static final Set<String> WITHOUT_IDLE_STREAMS = Set.of("socket", "slic-rpc", SlicRpcContender.RESUMING);

    static final Setup SETUP = Setup.withStreamLimit(2 * STREAMS);

    private record Reading(long client, long server) {}

    @Override
    public Optional<Duration> fixedWarmUp() {
        return Optional.of(Duration.ZERO);
    }

    @Override
    public void exercise(Duration time) {
        // A warm-up would only leave more connections behind.
    }

    @Override
    public List<Figure> measure(Duration time) throws Exception {
        boolean streams = !WITHOUT_IDLE_STREAMS.contains(stage.name());
        Contender.Client client = stage.contender().connect(server.address());
        // Classes and pools that are paid for once belong in the baseline.
        connect(WORKERS);
        Callers.run(client::startCalls, WORKERS, streams ? Request.HOLD : Request.CALL, 10);
        Reading fewThreads = read(Gauge.THREADS);
        Reading empty = weigh();

        connect(CONNECTIONS);
        Reading connected = weigh();
        var figures = new ArrayList<>(each("-connection", empty, connected, CONNECTIONS, "bytes"));
        figures.add(new Figure("-cpu", Load.rate(stage::cpuNanos, time) / 1e7, "% of a core"));
        figures.addAll(each("-threads", fewThreads, read(Gauge.THREADS), CONNECTIONS, "threads"));
        if (streams) {
            long held = server.read(Gauge.HELD);
            Callers.run(client::startCalls, WORKERS, Request.HOLD, STREAMS / WORKERS);
            figures.addAll(each("-stream", connected, weigh(), STREAMS, "bytes"));
            Tasks.check(server.read(Gauge.HELD) - held == STREAMS, "the server lacks some streams");
            Callers.run(client::startCalls, 1, Request.CALL, 1); // the connection was still alive when weighed
        }
        return figures;
    }

    private void connect(int count) throws InterruptedException {
        Contender contender = stage.contender();
        var workers = new ArrayList<Thread>();
        for (int i = 0; i < WORKERS; i++) {
            workers.add(Tasks.start(() -> {
                for (int j = 0; j < count / WORKERS; j++) {
                    Contender.Client client = contender.connect(server.address());
                    Callers.run(client::startCalls, 1, Request.CALL, 1);
                    Held.keep(client);
                }
            }));
        }
        for (Thread worker : workers) {
            worker.join();
        }
    }

    private Reading weigh() throws IOException, InterruptedException {
        Thread.sleep(SETTLE); // for the last frames and handlers
        return read(Gauge.RETAINED_BYTES);
    }

    private Reading read(Gauge gauge) throws IOException {
        return new Reading(gauge.read(), server.read(gauge));
    }

    private static List<Figure> each(String suffix, Reading before, Reading after, double count, String unit) {
        return List.of(
                new Figure(suffix + "-client", (after.client - before.client) / count, unit),
                new Figure(suffix + "-server", (after.server - before.server) / count, unit));
    }
}
