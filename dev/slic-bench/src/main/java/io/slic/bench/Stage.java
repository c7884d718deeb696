package io.slic.bench;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The contender of a trial and its processes: this JVM, and the server's if it has one of its own. */
final class Stage {
    private final String name;
    private final List<ProcessHandle> processes = new ArrayList<>(List.of(ProcessHandle.current()));
    private Workload workload;
    private @Nullable Contender contender;
    private @Nullable ServerProcess server;

    Stage(Workload workload, String name) {
        this.workload = workload;
        this.name = name;
    }

    Workload workload() {
        return workload;
    }

    /** Goes on to a workload that {@linkplain Workload#sharesJvmsWith shares these JVMs}, with the same server. */
    void moveTo(Workload next) {
        workload = next;
        contender = null;
    }

    String name() {
        return name;
    }

    Contender contender() {
        if (contender == null) {
            contender = workload.contender(name);
        }
        return contender;
    }

    InetSocketAddress serveHere() throws Exception {
        return contender().listen();
    }

    ServerProcess serveApart() throws IOException, InterruptedException {
        if (server == null) {
            server = ServerProcess.start(workload, name);
            processes.add(server.handle());
        }
        return server;
    }

    /** The processor time of both ends, in the kernel and out of it. The system counts it in steps of 10 ms. */
    long cpuNanos() {
        return processes.stream()
                .mapToLong(process ->
                        process.info().totalCpuDuration().orElseThrow().toNanos())
                .sum();
    }

    long compilerMillis() throws IOException {
        return Gauge.COMPILER_MILLIS.read() + (server == null ? 0 : server.read(Gauge.COMPILER_MILLIS));
    }

    /** See {@link Contender#setOnStage}. */
    void setOnStage(boolean onStage) throws IOException {
        if (contender != null) {
            contender.setOnStage(onStage);
        }
        if (server != null) {
            server.setOnStage(onStage);
        }
    }

    void close() throws IOException, InterruptedException {
        if (server != null) {
            server.stop();
        }
    }
}
