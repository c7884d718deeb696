package io.slic.bench;

import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.HdrHistogram.Recorder;
import org.jspecify.annotations.Nullable;

/** Callers that run at the same time. */
record Callers(List<Caller> all) {
    /** Starts callers that go on until they are stopped. */
    static Callers start(Consumer<Caller> client, int count, @Nullable Recorder latencies) {
        return start(client, count, Request.CALL, Long.MAX_VALUE, latencies);
    }

    /** Has each caller make a fixed number of calls, and waits for them. */
    static void run(Consumer<Caller> client, int count, Request kind, long callsEach) {
        start(client, count, kind, callsEach, null).all.forEach(Caller::await);
    }

    private static Callers start(
            Consumer<Caller> client, int count, Request kind, long limit, @Nullable Recorder latencies) {
        List<Caller> all = IntStream.range(0, count)
                .mapToObj(id -> new Caller(kind, id, limit, latencies))
                .toList();
        all.forEach(client);
        return new Callers(all);
    }

    long calls() {
        return all.stream().mapToLong(Caller::calls).sum();
    }

    void stop() {
        all.forEach(Caller::stop);
        all.forEach(Caller::await);
    }
}
