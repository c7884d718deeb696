package io.slic.bench;

import static io.slic.bench.Caller.Plan.ALL_TIMED;
import static io.slic.bench.Caller.Plan.FLAT_OUT;

import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/** What is measured, and on which contenders. */
enum Workload {
    GRPC_UNARY("grpc grpc-virtual"),
    GRPC_UNARY_1("grpc grpc-virtual"),
    GRPC_UNARY_FUTURES("grpc grpc-virtual"),
    GRPC_POISSON_2000("grpc grpc-virtual"),
    GRPC_POISSON_10000("grpc grpc-virtual"),
    GRPC_8K("grpc grpc-virtual"),
    GRPC_200K("grpc grpc-virtual"),
    GRPC_2M("grpc grpc-virtual"),
    /** Its handlers wait, so they cannot run on an event loop. */
    GRPC_MIX("grpc-virtual"),
    /** With so many callers the processor is the limit, and not the wait for the link and the handlers. */
    GRPC_MIX_256("grpc-virtual"),
    GRPC_FAR_REPLY("grpc grpc-virtual"),
    GRPC_FAR_REQUEST("grpc grpc-virtual"),
    GRPC_8K_TLS("grpc grpc-virtual"),
    GRPC_200K_TLS("grpc grpc-virtual"),
    GRPC_COLD("grpc grpc-virtual"),
    CALLS_1("slic-rpc slic-resume socket netty netty-busy grpc"),
    CALLS_8("slic-rpc socket netty netty-busy grpc"),
    CALLS_64("slic-rpc slic-resume socket netty netty-busy grpc"),
    CALLS_1_CONTENDED("slic-rpc socket netty"),
    CALLS_8_CONTENDED("slic-rpc socket netty"),
    CALLS_64_TLS("socket netty netty-busy grpc"),
    CALLS_64_ONE_JVM("slic-rpc socket netty netty-busy grpc"),
    CALLS_10000("netty grpc"),
    CALLS_PACED("slic-rpc socket netty netty-busy grpc"),
    CONNECTIONS_1000("slic-rpc socket netty netty-busy grpc"),
    BULK_1("slic-rpc slic-resume socket netty grpc"),
    BULK_16("socket netty grpc"),
    BULK_1_DIRECT("netty netty-busy"),
    BULK_1_TLS("slic-rpc slic-ws socket netty grpc"),
    LONG_LINK("socket netty grpc"),
    MIXED("netty grpc"),
    IDLE("slic-rpc slic-resume socket netty grpc"),
    NEW_CONNECTIONS("socket"),
    TUNNEL_BULK("ssh"),
    TUNNEL_CONNECTIONS("ssh"),
    STARTUP("");

    private final String others;

    /** Every workload but the last has Slic and its last release as contenders, and these too. */
    Workload(String others) {
        this.others = others;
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

    List<String> contenders() {
        return this == STARTUP ? List.of("slic") : List.of(("slic " + Release.CONTENDER + " " + others).split(" "));
    }

    boolean isTunnel() {
        return this == TUNNEL_BULK || this == TUNNEL_CONNECTIONS;
    }

    boolean needsFreshJvms() {
        return this == IDLE || this == GRPC_COLD;
    }

    /** gRPC takes long to compile, so those of its workloads that one server can serve follow each other in its JVMs. */
    boolean sharesJvmsWith(Workload other) {
        return Stream.of(this, other).allMatch(each -> each.name().startsWith("GRPC_") && !each.needsFreshJvms())
                && setup().equals(other.setup());
    }

    List<String> jvmFlags() {
        return this == IDLE ? Gauge.FLAGS_FOR_WEIGHING : List.of();
    }

    private Setup setup() {
        return switch (this) {
            case GRPC_8K_TLS, GRPC_200K_TLS, CALLS_64_TLS, BULK_1_TLS -> Setup.TLS;
            case CALLS_10000 -> Setup.withStreamLimit(20_000);
            case BULK_1_DIRECT -> Setup.DIRECT;
            case LONG_LINK, MIXED -> Setup.SHAPED;
            case IDLE -> IdleLoad.SETUP;
            default -> Setup.PLAIN;
        };
    }

    /** Makes a contender as this workload needs it, in the client's JVM and again in the server's. */
    Contender contender(String name) {
        Script script = switch (this) {
            case GRPC_UNARY, GRPC_UNARY_1, GRPC_POISSON_2000, GRPC_POISSON_10000, GRPC_COLD -> Script.small(false);
            case GRPC_UNARY_FUTURES -> Script.small(true);
            case GRPC_8K, GRPC_8K_TLS -> Script.replies(8 << 10);
            case GRPC_200K, GRPC_200K_TLS -> Script.replies(200 << 10);
            case GRPC_2M -> Script.replies(2 << 20);
            case GRPC_MIX, GRPC_MIX_256 -> Script.mix();
            case GRPC_FAR_REPLY -> Script.replies(1 << 20);
            case GRPC_FAR_REQUEST -> Script.requests(300 << 10);
            default -> null;
        };
        return script == null ? Contender.named(name, setup()) : GeneratedStubs.over(name, setup(), script);
    }

    Load load(Stage stage) throws Exception {
        return switch (this) {
            case GRPC_UNARY, GRPC_UNARY_FUTURES, GRPC_8K, GRPC_8K_TLS -> CallLoad.twoProcesses(stage, 32, FLAT_OUT);
            case GRPC_POISSON_2000 -> CallLoad.arriving(stage, 2_000);
            case GRPC_POISSON_10000 -> CallLoad.arriving(stage, 10_000);
            case GRPC_200K, GRPC_200K_TLS -> CallLoad.twoProcesses(stage, 8, ALL_TIMED);
            case GRPC_2M -> CallLoad.twoProcesses(stage, 4, ALL_TIMED);
            case GRPC_MIX -> CallLoad.delayed(stage, 64, Duration.ofMillis(2));
            case GRPC_MIX_256 -> CallLoad.delayed(stage, 256, Duration.ofMillis(2));
            case GRPC_FAR_REPLY, GRPC_FAR_REQUEST -> FarLoad.of(stage);
            case GRPC_COLD -> new ColdLoad(stage, stage.serveApart().address(), 32);
            case CALLS_1, GRPC_UNARY_1 -> CallLoad.twoProcesses(stage, 1, FLAT_OUT);
            case CALLS_8 -> CallLoad.twoProcesses(stage, 8, FLAT_OUT);
            case CALLS_64, CALLS_64_TLS -> CallLoad.twoProcesses(stage, 64, FLAT_OUT);
            case CALLS_1_CONTENDED -> CallLoad.contended(stage, 1);
            case CALLS_8_CONTENDED -> CallLoad.contended(stage, 8);
            case CALLS_64_ONE_JVM -> CallLoad.oneProcess(stage, 64);
            case CALLS_10000 -> CallLoad.twoProcesses(stage, 10_000, FLAT_OUT);
            case CALLS_PACED -> CallLoad.arriving(stage, 1_000);
            case CONNECTIONS_1000 -> CallLoad.connectionEach(stage, 1_000);
            case BULK_1, BULK_1_DIRECT, BULK_1_TLS -> BulkLoad.of(stage, 1);
            case BULK_16 -> BulkLoad.of(stage, 16);
            case LONG_LINK -> new LinkLoad.LongLink(stage);
            case MIXED -> new LinkLoad.Mixed(stage);
            case IDLE -> new IdleLoad(stage, stage.serveApart());
            case NEW_CONNECTIONS -> ConnectLoad.overLink(stage);
            case TUNNEL_BULK -> TunnelLoads.bulk(stage);
            case TUNNEL_CONNECTIONS -> TunnelLoads.connections(stage);
            case STARTUP -> new StartupLoad();
        };
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
