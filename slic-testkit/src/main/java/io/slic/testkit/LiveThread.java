package io.slic.testkit;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A running thread that a test could have leaked, with its stack as the JDK prints it. */
record LiveThread(long id, String name, String stack) {
    private static final Pattern HEADING = Pattern.compile("#(\\d+) \"(.*)\"");

    /** Threads that the JDK and JUnit start on demand and keep. */
    private static final Pattern INFRASTRUCTURE = Pattern.compile("junit-.*|.*-Poller|.*Poller-.*|.*-Updater");

    /** Lists virtual threads, platform threads that keep the JVM alive, and this library's daemon threads. */
    static List<LiveThread> all() throws IOException {
        List<String> dump = dump();
        Set<Long> daemons = new HashSet<>();
        for (Thread thread : Thread.getAllStackTraces().keySet()) {
            if (thread.isDaemon() && !thread.getName().startsWith("slic-")) {
                daemons.add(thread.threadId());
            }
        }
        List<LiveThread> threads = new ArrayList<>();
        for (String entry : dump) {
            Matcher heading = HEADING.matcher(entry);
            if (heading.lookingAt()) {
                var thread = new LiveThread(Long.parseLong(heading.group(1)), heading.group(2), entry);
                if (!daemons.contains(thread.id)
                        && !INFRASTRUCTURE.matcher(thread.name).matches()) {
                    threads.add(thread);
                }
            }
        }
        return threads;
    }

    /** A dump to a file is the only way that the JDK offers to see virtual threads. */
    private static List<String> dump() throws IOException {
        Path folder = Files.createTempDirectory("slic-threads");
        Path file = folder.resolve("dump.txt").toAbsolutePath();
        try {
            ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class)
                    .dumpThreads(file.toString(), HotSpotDiagnosticMXBean.ThreadDumpFormat.TEXT_PLAIN);
            return List.of(Files.readString(file).split("\\R\\R"));
        } finally {
            Files.deleteIfExists(file);
            Files.delete(folder);
        }
    }
}
