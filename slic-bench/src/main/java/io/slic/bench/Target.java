package io.slic.bench;

import java.math.BigDecimal;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A bound on one of Slic's figures, or on its ratio to another figure. */
record Target(Cell subject, @Nullable Cell yardstick, double bound) {
    static final List<Target> ALL = List.of(
            times("calls-64", 3, "netty"),
            times("calls-64", 7, "grpc"),
            new Target(new Cell("calls-64", "slic-rpc"), new Cell("calls-64", "slic"), 0.85),
            times("calls-1", 0.9, "socket"),
            new Target(new Cell("calls-10000", "slic"), new Cell("calls-64", "slic"), 0.5),
            times("calls-64-tls", 2, "netty"),
            times("bulk-1", 0.85, "socket"),
            times("bulk-1", 1, "netty"),
            absolute("bulk-1-allocation", 1),
            times("bulk-16", 0.85, "socket"),
            absolute("bulk-16-fairness", 0.8),
            absolute("bulk-16-allocation", 1),
            times("bulk-1-tls", 0.85, "socket"),
            absolute("long-link-up", 90),
            absolute("long-link-down", 90),
            absolute("long-link-plain-sender", 90),
            absolute("mixed-p99", 4),
            absolute("mixed-link", 85),
            absolute("idle-stream-client", 600),
            absolute("idle-stream-server", 600),
            absolute("idle-connection-client", 32 * 1024),
            absolute("idle-connection-server", 32 * 1024),
            times("tunnel-bulk", 1, "ssh"),
            times("tunnel-connections", 1, "ssh"));

    record Cell(String figure, String contender) {}

    private static Target times(String figure, double bound, String peer) {
        return new Target(new Cell(figure, "slic"), new Cell(figure, peer), bound);
    }

    private static Target absolute(String figure, double bound) {
        return new Target(new Cell(figure, "slic"), null, bound);
    }

    /** Returns a line of the report, if the results hold the figures for it. */
    Optional<String> judge(Results results) {
        return results.find(subject.figure, subject.contender).flatMap(row -> {
            if (yardstick == null) {
                return Optional.of(line(row, row.median(), row.unit()));
            }
            String unit = "x " + yardstick.contender
                    + (yardstick.figure.equals(subject.figure) ? "" : " on " + yardstick.figure);
            return results.find(yardstick.figure, yardstick.contender)
                    .map(other -> line(row, row.median() / other.median(), unit));
        });
    }

    private String line(Row row, double value, String unit) {
        boolean met = row.lowerIsBetter() ? value <= bound : value >= bound;
        String wanted = (row.lowerIsBetter() ? "at most " : "at least ")
                + BigDecimal.valueOf(bound).stripTrailingZeros().toPlainString();
        return String.format(
                Locale.ROOT,
                "%-24s %-9s %10s %-20s %-14s %s",
                row.figure(),
                row.contender(),
                Row.format(value),
                unit,
                wanted,
                met ? "met" : "MISSED");
    }
}
