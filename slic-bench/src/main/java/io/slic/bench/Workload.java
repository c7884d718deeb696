package io.slic.bench;

import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/** What is measured, and on which contenders. */
enum Workload {
    CALLS_64("slic slic-rpc socket netty grpc", ""),
    CALLS_1("slic socket netty", "grpc"),
    CALLS_10000("slic", "netty grpc"),
    CALLS_64_TLS("slic netty", "socket grpc"),
    BULK_1("slic socket netty", "grpc"),
    BULK_16("slic socket", "netty grpc"),
    BULK_1_TLS("slic socket", "netty grpc"),
    LONG_LINK("slic", "socket netty grpc"),
    MIXED("slic", "netty grpc"),
    IDLE("slic", "socket netty grpc"),
    TUNNEL_BULK("slic ssh", ""),
    TUNNEL_CONNECTIONS("slic ssh", "");

    private final String usual;
    private final String onRequest;

    /** The usual contenders include all that the targets name. With the rest, a run takes twice as long. */
    Workload(String usual, String onRequest) {
        this.usual = usual;
        this.onRequest = onRequest;
    }

    static Optional<Workload> named(String name) {
        return Stream.of(values())
                .filter(workload -> workload.toString().equals(name))
                .findFirst();
    }

    /** Finds the workload that gives a figure: {@code bulk-1-tls-allocation} is not one of {@code bulk-1}. */
    static Optional<Workload> giving(String figure) {
        return Stream.of(values())
                .filter(workload -> (figure + "-").startsWith(workload + "-"))
                .max(Comparator.comparingInt(workload -> workload.name().length()));
    }

    List<String> usualContenders() {
        return List.of(usual.split(" "));
    }

    List<String> contenders() {
        return List.of((usual + " " + onRequest).split(" "));
    }

    boolean isTunnel() {
        return this == TUNNEL_BULK || this == TUNNEL_CONNECTIONS;
    }

    List<String> jvmFlags() {
        return this == IDLE ? IdleWorkload.JVM_FLAGS : List.of();
    }

    List<Figure> run(String contender, Timing timing) throws Exception {
        return switch (this) {
            case CALLS_64 -> LoopbackWorkloads.calls(contender, Setup.PLAIN, 64, timing);
            case CALLS_1 -> LoopbackWorkloads.calls(contender, Setup.PLAIN, 1, timing);
            case CALLS_10000 -> LoopbackWorkloads.calls(contender, Setup.withStreamLimit(20_000), 10_000, timing);
            case CALLS_64_TLS -> LoopbackWorkloads.calls(contender, Setup.TLS, 64, timing);
            case BULK_1 -> LoopbackWorkloads.bulk(contender, Setup.PLAIN, 1, timing);
            case BULK_16 -> LoopbackWorkloads.bulk(contender, Setup.PLAIN, 16, timing);
            case BULK_1_TLS -> LoopbackWorkloads.bulk(contender, Setup.TLS, 1, timing);
            case LONG_LINK -> LinkWorkloads.longLink(contender, timing);
            case MIXED -> LinkWorkloads.mixed(contender, timing);
            case IDLE -> IdleWorkload.run(contender);
            case TUNNEL_BULK -> TunnelWorkloads.bulk(contender, timing);
            case TUNNEL_CONNECTIONS -> TunnelWorkloads.connections(contender, timing);
        };
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
