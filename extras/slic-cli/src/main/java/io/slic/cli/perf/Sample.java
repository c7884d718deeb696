package io.slic.cli.perf;

import java.util.ArrayList;
import java.util.Locale;
import org.HdrHistogram.Histogram;

/**
 * What a load did in a span of time.
 *
 * @param latencies of the calls that ended in it, in nanoseconds
 * @param bulkBytes that came back on bulk streams; as many went out
 */
public record Sample(long nanos, Histogram latencies, long bulkBytes) {
    public static Sample empty() {
        return new Sample(0, new Histogram(3), 0);
    }

    public Sample plus(Sample other) {
        var both = new Histogram(3);
        both.add(latencies);
        both.add(other.latencies);
        return new Sample(nanos + other.nanos, both, bulkBytes + other.bulkBytes);
    }

    public String text(boolean calls, boolean bulk) {
        var parts = new ArrayList<String>();
        if (calls) {
            parts.add(format("%,9.0f calls/s", callsPerSecond()));
            parts.add("p50 " + millis(50, "-") + " ms   p99 " + millis(99, "-") + " ms");
        }
        if (bulk) {
            parts.add(format("%,9.1f MB/s", megabytesPerSecond()));
        }
        return String.join("   ", parts);
    }

    public String json(boolean calls, boolean bulk) {
        var fields = new ArrayList<String>();
        fields.add(format("\"seconds\": %.3f", nanos / 1e9));
        if (calls) {
            fields.add(format("\"callsPerSecond\": %.1f", callsPerSecond()));
            fields.add("\"p50Millis\": " + millis(50, "null"));
            fields.add("\"p99Millis\": " + millis(99, "null"));
        }
        if (bulk) {
            fields.add(format("\"megabytesPerSecond\": %.3f", megabytesPerSecond()));
        }
        return "{" + String.join(", ", fields) + "}";
    }

    private double callsPerSecond() {
        return latencies.getTotalCount() * 1e9 / nanos;
    }

    private double megabytesPerSecond() {
        return bulkBytes * 1e3 / nanos;
    }

    private String millis(double percentile, String ifNoCalls) {
        return latencies.getTotalCount() == 0
                ? ifNoCalls
                : format("%.3f", latencies.getValueAtPercentile(percentile) / 1e6);
    }

    private static String format(String format, double value) {
        return String.format(Locale.ROOT, format, value);
    }
}
