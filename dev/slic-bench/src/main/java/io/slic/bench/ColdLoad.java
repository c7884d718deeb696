package io.slic.bench;

import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** The calls that two new JVMs make in ten seconds. Loading the client's classes and connecting are part of that time. */
record ColdLoad(Stage stage, InetSocketAddress server, int count) implements Load {
    private static final Duration SPAN = Duration.ofSeconds(10);

    @Override
    public Optional<Duration> fixedWarmUp() {
        return Optional.of(Duration.ZERO);
    }

    @Override
    public void exercise(Duration time) {
        // The JVMs must stay cold.
    }

    @Override
    public List<Figure> measure(Duration time) throws Exception {
        long start = System.nanoTime();
        Callers callers = Callers.start(stage.contender().connect(server)::startCalls, count, Caller.Plan.FLAT_OUT);
        Thread.sleep(SPAN.minusNanos(System.nanoTime() - start));
        double calls = (double) callers.calls();
        callers.stop();
        return List.of(new Figure("", calls, "calls"));
    }
}
