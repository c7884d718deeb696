package io.slic.bench;

import java.math.BigDecimal;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A bound on one of Slic's figures, or on its ratio to another figure. */
record Target(Cell subject, @Nullable Cell yardstick, double bound) {
    /** The same code differs from itself by more than this. */
    private static final double NOISE = 0.03;

    static final List<Target> ALL = List.of(
            times("calls-1", 1.5, "netty"),
            times("calls-1-cpu", 1, "netty"),
            times("calls-8", 2, "netty"),
            times("calls-8-cpu", 1, "netty"),
            times("calls-64", 2.5, "netty"),
            times("calls-64-cpu", 1, "netty"),
            managed("calls-1"),
            managed("calls-8"),
            managed("calls-64"),
            times("calls-64-tls", 2, "netty"),
            new Target(new Cell("calls-10000", "slic"), new Cell("calls-64", "slic"), 0.5),
            noWorse("calls-paced-cpu"),
            times("connections-1000", 1, "netty"),
            times("grpc-unary", 3, "grpc"),
            times("grpc-unary-1", 1.5, "grpc"),
            times("bulk-1", 0.85, "socket"),
            absolute("bulk-1-allocation", 1),
            times("bulk-16", 0.85, "socket"),
            absolute("bulk-16-fairness", 0.8),
            absolute("bulk-16-allocation", 1),
            times("bulk-1-direct", 1, "netty"),
            noWorse("bulk-1-tls"),
            noWorse("long-link-up"),
            noWorse("long-link-down"),
            noWorse("long-link-plain-sender"),
            noWorse("mixed-p99"),
            noWorse("mixed-link"),
            noWorse("idle-stream-client"),
            noWorse("idle-stream-server"),
            times("idle-connection-client", 1, "netty"),
            times("idle-connection-server", 1, "netty"),
            absolute("idle-threads-client", 0.01),
            absolute("idle-threads-server", 0.01),
            absolute("idle-cpu", 1),
            times("new-connections", 1.5, "socket"),
            times("tunnel-bulk", 1, "ssh"),
            times("tunnel-connections", 1, "ssh"),
            times("tunnel-connections", 0.85, Release.CONTENDER));

    record Cell(String figure, String contender) {}

    private static Target times(String figure, double bound, String peer) {
        return new Target(new Cell(figure, "slic"), new Cell(figure, peer), bound);
    }

    private static Target noWorse(String figure) {
        return times(figure, 1, Release.CONTENDER);
    }

    /** Through the managed server and client, against a bare connection. */
    private static Target managed(String figure) {
        return new Target(new Cell(figure, "slic-rpc"), new Cell(figure, "slic"), 0.9);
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
                "%-26s %-10s %10s %-20s %-14s %s",
                row.figure(),
                row.contender(),
                Row.format(value),
                unit,
                wanted,
                met ? "met" : Math.abs(value / bound - 1) < NOISE ? "missed by under 3%" : "MISSED");
    }
}
