package io.slic.bench;

import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;

/** One caller and a distant server. Each run has a new connection, whose first call is timed apart from the rest. */
record FarLoad(Contender contender, InetSocketAddress link, Load nearby) implements Load {
    private static final Duration ROUND_TRIP = Duration.ofMillis(20);

    static Load of(Stage stage) throws Exception {
        InetSocketAddress link = ShapedLink.delaying(stage.serveApart().address(), ROUND_TRIP);
        return new FarLoad(stage.contender(), link, CallLoad.delayed(stage, 2, Duration.ofMillis(1)));
    }

    @Override
    public List<Figure> measure(Duration time) throws Exception {
        Contender.Client client = contender.connect(link);
        Thread.sleep(ROUND_TRIP.multipliedBy(3)); // for what the ends still tell each other after a handshake
        double first = nanosFor(client, 1);
        long calls = Math.max(1, time.dividedBy(ROUND_TRIP));
        return List.of(
                new Figure("", calls * 1e9 / nanosFor(client, calls), "calls/s"),
                new Figure("-first", first / ROUND_TRIP.toNanos(), "round trips"));
    }

    @Override
    public void exercise(Duration time) throws Exception {
        nearby.exercise(time);
    }

    private static double nanosFor(Contender.Client client, long calls) {
        long start = System.nanoTime();
        Callers.run(client::startCalls, 1, Request.CALL, calls);
        return (double) (System.nanoTime() - start);
    }
}
