package io.slic.bench;

import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.HdrHistogram.Recorder;

/** Callers that run at the same time, each of which waits for a reply before it calls again. */
record Callers(List<Caller> all, Recorder latencies) implements Traffic {
    static Callers start(Consumer<Caller> client, int count, Caller.Plan plan) {
        return start(List.of(client), count, plan);
    }

    /** Deals the callers out to the clients. */
    static Callers start(List<Consumer<Caller>> clients, int count, Caller.Plan plan) {
        var latencies = new Recorder(2);
        List<Caller> all = IntStream.range(0, count)
                .mapToObj(id -> new Caller(plan, id, latencies))
                .toList();
        for (int i = 0; i < count; i++) {
            clients.get(i % clients.size()).accept(all.get(i));
        }
        return new Callers(all, latencies);
    }

    /** Has each caller make a fixed number of calls, and waits for them. */
    static void run(Consumer<Caller> client, int count, Request kind, long callsEach) {
        start(client, count, Caller.Plan.counted(kind, callsEach)).all.forEach(Caller::await);
    }

    @Override
    public long calls() {
        return all.stream().mapToLong(Caller::calls).sum();
    }

    @Override
    public void stop() {
        all.forEach(Caller::stop);
        all.forEach(Caller::await);
    }
}
