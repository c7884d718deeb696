package io.slic.bench;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryType;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.management.JMException;
import javax.management.ObjectName;

/**
 * The memory that idle connections and streams retain: the heap after a full collection, which holds the stacks of
 * virtual threads, and direct memory. The server has a JVM of its own, so that each side is weighed alone.
 *
 * <p>Each connection has made one call. Each stream has carried 64 bytes each way, and no thread waits on it.
 */
final class IdleWorkload {
    /** Direct memory is counted whatever allocated it, and a full collection leaves no dead object in place. */
    static final List<String> JVM_FLAGS = List.of("-XX:NativeMemoryTracking=summary", "-XX:MarkSweepDeadRatio=0");

    private static final int CONNECTIONS = 5_000;
    private static final int STREAMS = 1_000_000;
    private static final int STREAMS_OF_A_PEER = 100_000;
    private static final int WORKERS = 50;
    private static final Setup SETUP = Setup.withStreamLimit(2 * STREAMS);
    private static final Pattern DIRECT = Pattern.compile("Other \\(reserved=\\d+, committed=(\\d+)");

    private IdleWorkload() {}

    private record Weights(long client, long server, long serverHolds) {}

    static List<Figure> run(String name) throws Exception {
        Process server = Processes.java("idle-server-" + name, JVM_FLAGS, IdleWorkload.class, name)
                .start();
        int port = Integer.parseInt(Processes.awaitLine(server, "port "));
        var address = new InetSocketAddress(InetAddress.getLoopbackAddress(), port);
        Contender contender = Contender.named(name, SETUP);
        Contender.Client client = contender.connect(address);
        // Classes and pools that are paid for once belong in the baseline.
        connect(contender, address, WORKERS);
        Callers.run(client::startCalls, WORKERS, Request.HOLD, 10);

        Weights empty = weigh(server);
        connect(contender, address, CONNECTIONS);
        Weights connected = weigh(server);
        var figures = new ArrayList<>(each("-connection", empty, connected, CONNECTIONS));
        if (!name.equals("socket")) {
            int streams = name.equals("slic") ? STREAMS : STREAMS_OF_A_PEER;
            Callers.run(client::startCalls, WORKERS, Request.HOLD, streams / WORKERS);
            Weights full = weigh(server);
            Tasks.check(full.serverHolds - connected.serverHolds == streams, "the server lacks some streams");
            Callers.run(client::startCalls, 1, Request.CALL, 1); // the connection was still alive when weighed
            figures.addAll(each("-stream", connected, full, streams));
        }
        return figures;
    }

    private static void connect(Contender contender, InetSocketAddress server, int count) throws InterruptedException {
        var workers = new ArrayList<Thread>();
        for (int i = 0; i < WORKERS; i++) {
            workers.add(Tasks.start(() -> {
                for (int j = 0; j < count / WORKERS; j++) {
                    Contender.Client client = contender.connect(server);
                    Callers.run(client::startCalls, 1, Request.CALL, 1);
                    Held.keep(client);
                }
            }));
        }
        for (Thread worker : workers) {
            worker.join();
        }
    }

    private static List<Figure> each(String suffix, Weights before, Weights after, double count) {
        return List.of(
                new Figure(suffix + "-client", (after.client - before.client) / count, "bytes"),
                new Figure(suffix + "-server", (after.server - before.server) / count, "bytes"));
    }

    private static Weights weigh(Process server) throws IOException, JMException, InterruptedException {
        Thread.sleep(200); // for the last frames and handlers
        server.getOutputStream().write('\n');
        server.getOutputStream().flush();
        return new Weights(
                retained(),
                Long.parseLong(Processes.awaitLine(server, "retained ")),
                Long.parseLong(Processes.awaitLine(server, "holds ")));
    }

    private static long retained() throws JMException, InterruptedException {
        System.gc();
        long heap = ManagementFactory.getMemoryPoolMXBeans().stream()
                .filter(pool -> pool.getType() == MemoryType.HEAP)
                .mapToLong(pool -> pool.getCollectionUsage().getUsed())
                .sum();
        Thread.sleep(100); // for the cleaners of direct buffers
        Object summary = ManagementFactory.getPlatformMBeanServer()
                .invoke(
                        new ObjectName("com.sun.management:type=DiagnosticCommand"),
                        "vmNativeMemory",
                        new Object[] {new String[] {"summary", "scale=1"}},
                        new String[] {String[].class.getName()});
        Tasks.check(summary.toString().contains("Total:"), "native memory tracking is off");
        Matcher direct = DIRECT.matcher(summary.toString()); // absent while there is none
        return heap + (direct.find() ? Long.parseLong(direct.group(1)) : 0);
    }

    /** The server. It reports its weight for each byte on its standard input, and ends with that input. */
    public static void main(String[] arguments) throws Exception {
        System.out.println(
                "port " + Contender.named(arguments[0], SETUP).listen().getPort());
        while (System.in.read() != -1) {
            System.out.println("retained " + retained());
            System.out.println("holds " + Held.count());
        }
        System.exit(0);
    }
}
