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

/** Lists the threads by dumping them to a file, where the {@link ThreadRegistry} cannot be read. */
final class ThreadDump {
    private static final Pattern HEADING = Pattern.compile("#(\\d+) \"(.*)\"");

    private ThreadDump() {}

    static List<LiveThread> take() throws IOException {
        return parse(write());
    }

    static List<LiveThread> parse(String dump) {
        Set<Long> daemons = new HashSet<>();
        for (Thread thread : Thread.getAllStackTraces().keySet()) {
            if (thread.isDaemon()) {
                daemons.add(thread.threadId());
            }
        }
        List<LiveThread> threads = new ArrayList<>();
        for (String entry : dump.split("\\R\\R", -1)) {
            Matcher heading = HEADING.matcher(entry);
            if (heading.lookingAt()) {
                long id = Long.parseLong(heading.group(1));
                threads.add(new LiveThread(id, heading.group(2), daemons.contains(id), () -> entry));
            }
        }
        return threads;
    }

    private static String write() throws IOException {
        Path folder = Files.createTempDirectory("slic-threads");
        Path file = folder.resolve("dump.txt").toAbsolutePath();
        try {
            ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class)
                    .dumpThreads(file.toString(), HotSpotDiagnosticMXBean.ThreadDumpFormat.TEXT_PLAIN);
            return Files.readString(file);
        } finally {
            Files.deleteIfExists(file);
            Files.delete(folder);
        }
    }
}
