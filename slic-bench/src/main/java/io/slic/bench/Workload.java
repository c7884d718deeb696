package io.slic.bench;

import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/** What is measured, and on which contenders. */
enum Workload {
    CALLS_1("slic slic-rpc netty netty-busy", "slic-0.1.0 socket grpc"),
    CALLS_8("slic slic-rpc netty netty-busy", "slic-0.1.0 socket grpc"),
    CALLS_64("slic slic-rpc netty netty-busy", "slic-0.1.0 socket grpc"),
    CALLS_64_TLS("slic netty", "slic-0.1.0 socket netty-busy grpc"),
    CALLS_64_ONE_JVM("slic netty", "slic-rpc slic-0.1.0 socket netty-busy grpc"),
    CALLS_10000("slic netty", "slic-0.1.0 grpc"),
    CALLS_PACED("slic slic-0.1.0 netty", "slic-rpc socket netty-busy grpc"),
    CONNECTIONS_1000("slic netty", "slic-rpc slic-0.1.0 socket netty-busy grpc"),
    GRPC_UNARY("slic grpc", ""),
    GRPC_UNARY_1("slic grpc", ""),
    BULK_1("slic socket netty", "slic-0.1.0 grpc"),
    BULK_16("slic socket netty", "slic-0.1.0 grpc"),
    BULK_1_DIRECT("slic netty", "slic-0.1.0 netty-busy"),
    BULK_1_TLS("slic slic-0.1.0 socket netty", "grpc"),
    LONG_LINK("slic slic-0.1.0", "socket netty grpc"),
    MIXED("slic slic-0.1.0 netty", "grpc"),
    IDLE("slic slic-rpc slic-0.1.0 netty", "socket grpc"),
    NEW_CONNECTIONS("slic socket", "slic-0.1.0"),
    TUNNEL_BULK("slic ssh", "slic-0.1.0"),
    TUNNEL_CONNECTIONS("slic slic-0.1.0 ssh", "");

    private final String usual;
    private final String onRequest;

    /** The usual contenders are those of the targets and the docs. With the rest, a run takes twice as long. */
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

    boolean needsFreshJvms() {
        return this == IDLE;
    }

    List<String> jvmFlags() {
        return this == IDLE ? Gauge.FLAGS_FOR_WEIGHING : List.of();
    }

    /** Makes a contender as this workload needs it, in the client's JVM and again in the server's. */
    Contender contender(String name) {
        return switch (this) {
            case CALLS_64_TLS, BULK_1_TLS -> Contender.named(name, Setup.TLS);
            case CALLS_10000 -> Contender.named(name, Setup.withStreamLimit(20_000));
            case BULK_1_DIRECT -> Contender.named(name, Setup.DIRECT);
            case LONG_LINK, MIXED -> Contender.named(name, Setup.SHAPED);
            case GRPC_UNARY, GRPC_UNARY_1 -> GeneratedStubs.over(name);
            case IDLE -> Contender.named(name, IdleLoad.SETUP);
            default -> Contender.named(name, Setup.PLAIN);
        };
    }

    Load load(Stage stage) throws Exception {
        return switch (this) {
            case CALLS_1, GRPC_UNARY_1 -> CallLoad.twoProcesses(stage, 1);
            case CALLS_8 -> CallLoad.twoProcesses(stage, 8);
            case CALLS_64, CALLS_64_TLS, GRPC_UNARY -> CallLoad.twoProcesses(stage, 64);
            case CALLS_64_ONE_JVM -> CallLoad.oneProcess(stage, 64);
            case CALLS_10000 -> CallLoad.twoProcesses(stage, 10_000);
            case CALLS_PACED -> CallLoad.paced(stage);
            case CONNECTIONS_1000 -> CallLoad.connectionEach(stage, 1_000);
            case BULK_1, BULK_1_DIRECT, BULK_1_TLS -> BulkLoad.of(stage, 1);
            case BULK_16 -> BulkLoad.of(stage, 16);
            case LONG_LINK -> new LinkLoad.LongLink(stage);
            case MIXED -> new LinkLoad.Mixed(stage);
            case IDLE -> new IdleLoad(stage, stage.serveApart());
            case NEW_CONNECTIONS -> ConnectLoad.overLink(stage);
            case TUNNEL_BULK -> TunnelLoads.bulk(stage);
            case TUNNEL_CONNECTIONS -> TunnelLoads.connections(stage);
        };
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
