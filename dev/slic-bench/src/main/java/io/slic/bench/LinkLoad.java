package io.slic.bench;

import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ConcurrentSkipListMap;
import org.HdrHistogram.Histogram;

/** What happens on a link that is slower than the processor. Each run has new connections. */
abstract sealed class LinkLoad implements Load {
    private static final long BITS_PER_SECOND = 100_000_000;
    private static final Duration SECOND = Duration.ofSeconds(1);
    private static final int CALLERS = 16;

    final Contender contender;
    private final InetSocketAddress server;

    private LinkLoad(Stage stage) throws Exception {
        contender = stage.contender();
        server = stage.serveHere();
    }

    final Contender.Client connect(Contender dialler, Duration roundTrip) throws Exception {
        return dialler.connect(ShapedLink.to(server, roundTrip, BITS_PER_SECOND));
    }

    /** Runs every path over a fast link, on a connection that is then left alone. */
    @Override
    public final void exercise(Duration time) throws Exception {
        var client = contender.connect(ShapedLink.to(server, Duration.ofMillis(1), 20 * BITS_PER_SECOND));
        Callers callers = Callers.start(client::startCalls, CALLERS, Caller.Plan.ALL_TIMED);
        Flows up = Flows.start(client, 1, Request.UPLOAD);
        Flows down = Flows.start(client, 1, Request.DOWNLOAD);
        Thread.sleep(time);
        up.stop();
        down.stop();
        callers.stop();
    }

    @Override
    public final Optional<Duration> fixedWarmUp() {
        return Optional.of(Duration.ofSeconds(3));
    }

    private static double share(double bytesPerSecond) {
        return 100 * bytesPerSecond * 8 / BITS_PER_SECOND;
    }

    /**
     * One stream in each direction, and for Slic one more from a sender with no extensions. They run at once, on links
     * of their own.
     */
    static final class LongLink extends LinkLoad {
        LongLink(Stage stage) throws Exception {
            super(stage);
        }

        @Override
        public List<Figure> measure(Duration time) throws InterruptedException {
            var shares = new ConcurrentSkipListMap<String, Double>();
            var runs = new ArrayList<Thread>();
            runs.add(Tasks.start(() -> shares.put("-up", worstSecond(contender, Request.UPLOAD, time))));
            runs.add(Tasks.start(() -> shares.put("-down", worstSecond(contender, Request.DOWNLOAD, time))));
            if (contender instanceof SlicContender slic) {
                Contender plain = slic.withoutExtensions();
                runs.add(Tasks.start(() -> shares.put("-plain-sender", worstSecond(plain, Request.UPLOAD, time))));
            }
            for (Thread run : runs) {
                run.join();
            }
            return shares.entrySet().stream()
                    .map(share -> new Figure(share.getKey(), share.getValue(), "% of link"))
                    .toList();
        }

        /** The clock starts when the handshake is over and the stream is opened. */
        private double worstSecond(Contender dialler, Request direction, Duration time) throws Exception {
            Flows flows = Flows.start(connect(dialler, Duration.ofMillis(100)), 1, direction);
            Thread.sleep(SECOND);
            double worst = Double.MAX_VALUE;
            for (int i = 0; i < Math.max(2, time.toSeconds()); i++) {
                worst = Math.min(worst, share(Load.rate(flows::received, SECOND)));
            }
            flows.stop();
            return worst;
        }
    }

    /** Downloads beside calls, so that the replies queue with the bulk data. */
    static final class Mixed extends LinkLoad {
        private static final int FLOWS = 4;

        Mixed(Stage stage) throws Exception {
            super(stage);
        }

        @Override
        public List<Figure> measure(Duration time) throws Exception {
            var client = connect(contender, Duration.ofMillis(20));
            Callers callers = Callers.start(client::startCalls, CALLERS, Caller.Plan.ALL_TIMED);
            Thread.sleep(SECOND.dividedBy(2));
            long idle = callers.latencies().getIntervalHistogram().getValueAtPercentile(50);

            Flows flows = Flows.start(client, FLOWS, Request.DOWNLOAD);
            Thread.sleep(SECOND);
            callers.latencies().reset();
            double rate = Load.rate(flows::received, time);
            callers.stop(); // before the flows, so that a starved call counts in full
            Histogram loaded = callers.latencies().getIntervalHistogram();
            flows.stop();
            return List.of(
                    new Figure("-p99", (double) loaded.getValueAtPercentile(99) / idle, "x idle round trip"),
                    new Figure("-p99-time", loaded.getValueAtPercentile(99) / 1e3, "us"),
                    new Figure("-link", share(rate), "% of link"));
        }
    }
}
