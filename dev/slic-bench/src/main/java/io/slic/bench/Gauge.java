package io.slic.bench;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryType;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.management.JMException;
import javax.management.ObjectName;

/** What a JVM can say about itself. */
enum Gauge {
    /** How long the JIT compilers have worked. */
    COMPILER_MILLIS,
    /** The heap after a full collection, which holds the stacks of virtual threads, and direct memory. */
    RETAINED_BYTES,
    /** Platform and virtual threads, but for those that the benchmark starts in the role of the application. */
    THREADS,
    /** See {@link Held}. */
    HELD;

    /** Direct memory is counted whatever allocated it, and a full collection leaves no dead object in place. */
    static final List<String> FLAGS_FOR_WEIGHING =
            List.of("-XX:NativeMemoryTracking=summary", "-XX:MarkSweepDeadRatio=0");

    private static final Pattern DIRECT = Pattern.compile("Other \\(reserved=\\d+, committed=(\\d+)");

    long read() throws IOException {
        try {
            return switch (this) {
                case COMPILER_MILLIS -> ManagementFactory.getCompilationMXBean().getTotalCompilationTime();
                case RETAINED_BYTES -> retained();
                case THREADS -> threads();
                case HELD -> Held.count();
            };
        } catch (JMException | InterruptedException e) {
            throw new IOException("cannot read " + this, e);
        }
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

    /** Only a dump lists virtual threads. */
    private static long threads() throws IOException {
        Path dump = Files.createTempDirectory("threads").resolve("dump"); // inside the trial's own folder
        ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class)
                .dumpThreads(dump.toString(), HotSpotDiagnosticMXBean.ThreadDumpFormat.TEXT_PLAIN);
        String application = '"' + Tasks.THREAD_NAME + '"';
        try (Stream<String> lines = Files.lines(dump)) {
            return lines.filter(line -> line.startsWith("#") && !line.contains(application))
                    .count();
        }
    }
}
