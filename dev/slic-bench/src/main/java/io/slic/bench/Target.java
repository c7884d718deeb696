package io.slic.bench;

import java.math.BigDecimal;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/** A bound on the ratio of one of Slic's figures to that of the best of some peers, or with no peers on the figure. */
record Target(String figure, String subject, double bound, List<String> peers) {
    Target(String figure, double bound, List<String> peers) {
        this(figure, "slic", bound, peers);
    }

    /** The same code differs from itself by more than this. */
    private static final double NOISE = 0.03;

    private static final List<String> GRPC = List.of("grpc", "grpc-virtual");
    private static final List<String> NETTY = List.of("netty");
    private static final List<String> SOCKET = List.of("socket");
    private static final List<String> PLAIN = List.of("slic-rpc");
    private static final List<String> RELEASE = List.of(Release.CONTENDER);

    static final List<Target> ALL = List.of(
            new Target("grpc-unary", 2.5, GRPC),
            new Target("grpc-unary-futures", 2, GRPC),
            new Target("grpc-poisson-2000-cpu", 1, GRPC),
            new Target("grpc-poisson-2000-p99", 1, GRPC),
            new Target("grpc-poisson-10000-cpu", 1, GRPC),
            new Target("grpc-poisson-10000-p99", 1, GRPC),
            new Target("grpc-8k", 2.2, GRPC),
            new Target("grpc-200k", 1.7, GRPC),
            new Target("grpc-2m", 1.3, GRPC),
            new Target("grpc-mix", 1.3, List.of("grpc-virtual")),
            new Target("grpc-mix-p99", 1, List.of("grpc-virtual")),
            new Target("grpc-mix-256", 1.3, List.of("grpc-virtual")),
            new Target("grpc-mix-256-p99", 1, List.of("grpc-virtual")),
            new Target("grpc-far-reply", 0.95, GRPC),
            new Target("grpc-far-request", 0.95, GRPC),
            // One round trip and the copying. A call that waits for credit takes two or more.
            new Target("grpc-far-reply-first", 1.5, List.of()),
            new Target("grpc-far-request-first", 1.5, List.of()),
            new Target("grpc-8k-tls", 2, GRPC),
            new Target("grpc-200k-tls", 1.2, GRPC),
            new Target("grpc-cold", 1, GRPC),
            new Target("calls-1", 3, NETTY),
            new Target("calls-8", 3, NETTY),
            new Target("calls-64", 3, NETTY),
            new Target("calls-64-p99", 1, NETTY),
            new Target("calls-1-contended", 1, NETTY),
            new Target("calls-1-contended-p99", 2, NETTY),
            new Target("calls-8-contended", 1, NETTY),
            new Target("calls-8-contended-p99", 2, NETTY),
            new Target("bulk-1", 0.9, SOCKET),
            new Target("bulk-16", 0.9, SOCKET),
            new Target("calls-1", SlicRpcContender.RESUMING, 0.9, PLAIN),
            new Target("calls-64", SlicRpcContender.RESUMING, 0.9, PLAIN),
            new Target("bulk-1", SlicRpcContender.RESUMING, 0.8, PLAIN),
            new Target("bulk-1-tls", SlicRpcContender.WEBSOCKET, 0.7, PLAIN),
            new Target("long-link-up", 1, RELEASE),
            new Target("long-link-down", 1, RELEASE),
            new Target("long-link-plain-sender", 1, RELEASE),
            new Target("mixed-p99", 1, RELEASE),
            new Target("mixed-link", 1, RELEASE),
            new Target("idle-connection-client", 1, RELEASE),
            new Target("idle-connection-server", 1, RELEASE),
            new Target("idle-stream-client", 1, RELEASE),
            new Target("idle-stream-server", 1, RELEASE),
            new Target("startup-connection", 1, List.of()),
            new Target("startup-idle", 60, List.of()),
            new Target("startup-agent", 0.6, List.of()));

    static List<Target> of(Workload workload) {
        return ALL.stream()
                .filter(target -> Workload.giving(target.figure).orElseThrow() == workload)
                .toList();
    }

    /** Those that the workload's targets compare, which is none if it has no target. */
    static List<String> contenders(Workload workload) {
        return of(workload).stream()
                .flatMap(target -> Stream.concat(Stream.of(target.subject), target.peers.stream()))
                .distinct()
                .toList();
    }

    /** Returns a line of the report, if the results hold Slic's figure and every peer's. */
    Optional<String> judge(Results results) {
        List<Row> others = peers.stream()
                .flatMap(peer -> results.find(figure, peer).stream())
                .sorted(Comparator.comparingDouble(row -> row.lowerIsBetter() ? row.median() : -row.median()))
                .toList();
        return results.find(figure, subject)
                .filter(row -> others.size() == peers.size())
                .map(row -> others.isEmpty()
                        ? line(row, row.median(), row.unit())
                        : line(
                                row,
                                row.median() / others.getFirst().median(),
                                "x " + others.getFirst().contender()));
    }

    private String line(Row row, double value, String unit) {
        boolean met = row.lowerIsBetter() ? value <= bound : value >= bound;
        String wanted = (row.lowerIsBetter() ? "at most " : "at least ")
                + BigDecimal.valueOf(bound).stripTrailingZeros().toPlainString();
        return String.format(
                Locale.ROOT,
                "%-26s %10s %-15s %-14s %s",
                subject.equals("slic") ? figure : figure + " " + subject,
                Row.format(value),
                unit,
                wanted,
                met ? "met" : Math.abs(value / bound - 1) < NOISE ? "missed by under 3%" : "MISSED");
    }
}
