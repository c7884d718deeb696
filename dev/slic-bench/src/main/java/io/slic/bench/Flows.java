package io.slic.bench;

import java.util.List;
import java.util.stream.Stream;

/** Flows that run at the same time. */
record Flows(List<Flow> all) {
    static Flows start(Contender.Client client, int count, Request direction) {
        List<Flow> all =
                Stream.generate(() -> Flow.create(direction)).limit(count).toList();
        all.forEach(client::startFlow);
        return new Flows(all);
    }

    long received() {
        return all.stream().mapToLong(Flow::received).sum();
    }

    long[] receivedByEach() {
        return all.stream().mapToLong(Flow::received).toArray();
    }

    void stop() {
        all.forEach(Flow::stop);
        all.forEach(Flow::await);
    }
}
