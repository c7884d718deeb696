package io.slic.bench;

import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.Recorder;

/** What happens on a link that is slower than the CPU. */
final class LinkWorkloads {
    private static final long BITS_PER_SECOND = 100_000_000;
    private static final Duration SECOND = Duration.ofSeconds(1);
    private static final int MIXED_CALLERS = 16;
    private static final int MIXED_FLOWS = 4;

    private LinkWorkloads() {}

    /** One stream on a new connection in each direction, and for Slic one more from a sender with no extensions. They run at once, on links of their own. */
    static List<Figure> longLink(String name, Timing timing) throws Exception {
        Contender contender = Contender.named(name, Setup.SHAPED);
        InetSocketAddress server = contender.listen();
        warmUp(contender, server, timing);
        var figures = new ConcurrentHashMap<String, Double>();
        var runs = new ArrayList<Thread>();
        runs.add(Tasks.start(() -> figures.put("-up", worstSecond(contender, server, Request.UPLOAD, timing))));
        runs.add(Tasks.start(() -> figures.put("-down", worstSecond(contender, server, Request.DOWNLOAD, timing))));
        if (contender instanceof SlicContender slic) {
            Contender plain = slic.withoutExtensions();
            runs.add(Tasks.start(
                    () -> figures.put("-plain-sender", worstSecond(plain, server, Request.UPLOAD, timing))));
        }
        for (Thread run : runs) {
            run.join();
        }
        return figures.entrySet().stream()
                .sorted(Map.Entry.comparingByKey())
                .map(figure -> new Figure(figure.getKey(), figure.getValue(), "% of link"))
                .toList();
    }

    /** The clock starts when the handshake is over and the stream is opened. */
    private static double worstSecond(Contender contender, InetSocketAddress server, Request direction, Timing timing)
            throws Exception {
        var client = contender.connect(ShapedLink.to(server, Duration.ofMillis(100), BITS_PER_SECOND));
        Flows flows = Flows.start(client, 1, direction);
        Thread.sleep(SECOND);
        double worst = Double.MAX_VALUE;
        for (int i = 0; i < Math.max(3, timing.measure().toSeconds()); i++) {
            worst = Math.min(worst, share(Timing.rate(flows::received, SECOND)));
        }
        flows.stop();
        return worst;
    }

    /** Downloads beside calls, so that the replies queue with the bulk data. */
    static List<Figure> mixed(String name, Timing timing) throws Exception {
        Contender contender = Contender.named(name, Setup.SHAPED);
        InetSocketAddress server = contender.listen();
        warmUp(contender, server, timing);
        var client = contender.connect(ShapedLink.to(server, Duration.ofMillis(20), BITS_PER_SECOND));
        var latencies = new Recorder(3);
        Callers callers = Callers.start(client::startCalls, MIXED_CALLERS, latencies);
        Thread.sleep(SECOND.dividedBy(2));
        long idle = latencies.getIntervalHistogram().getValueAtPercentile(50);

        Flows flows = Flows.start(client, MIXED_FLOWS, Request.DOWNLOAD);
        Thread.sleep(SECOND);
        latencies.reset();
        double rate = timing.rate(flows::received);
        callers.stop(); // before the flows, so that a starved call counts in full
        Histogram loaded = latencies.getIntervalHistogram();
        flows.stop();
        return List.of(
                new Figure("-p99", (double) loaded.getValueAtPercentile(99) / idle, "x idle round trip"),
                new Figure("-link", share(rate), "% of link"));
    }

    /** Runs every path over a fast link, on a connection that is then left alone. */
    private static void warmUp(Contender contender, InetSocketAddress server, Timing timing) throws Exception {
        InetSocketAddress link = ShapedLink.to(server, Duration.ofMillis(1), 20 * BITS_PER_SECOND);
        var client = contender.connect(link);
        Callers callers = Callers.start(client::startCalls, MIXED_CALLERS, null);
        Flows up = Flows.start(client, 1, Request.UPLOAD);
        Flows down = Flows.start(client, 1, Request.DOWNLOAD);
        timing.orWarmUp(Duration.ofMillis(1500)).awaitWarm();
        up.stop();
        down.stop();
        callers.stop();
    }

    private static double share(double bytesPerSecond) {
        return 100 * bytesPerSecond * 8 / BITS_PER_SECOND;
    }
}
