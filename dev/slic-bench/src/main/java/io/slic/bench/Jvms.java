package io.slic.bench;

import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/** The command lines of the measured JVMs. None gets a flag for its heap, collector or compiler. */
final class Jvms {
    private Jvms() {}

    /** The main class gets the workload and the contender as its arguments. */
    static ProcessBuilder command(Workload workload, String contender, String role, String folder, Class<?> main)
            throws IOException, InterruptedException {
        var classPath = new ArrayList<String>(contender.equals(Release.CONTENDER) ? Release.libraries() : List.of());
        classPath.add(System.getProperty("java.class.path"));
        var command = new ArrayList<String>();
        command.add(Processes.jdkTool("java"));
        command.addAll(workload.jvmFlags());
        if (contender.startsWith("netty")) {
            command.addAll(nettyFlags());
        }
        command.addAll(userFlags(workload + "-" + contender + role));
        command.addAll(List.of("-Dslic.root=" + Processes.root(), "-Djava.io.tmpdir=" + folder));
        command.addAll(List.of("-cp", String.join(File.pathSeparator, classPath), main.getName()));
        command.addAll(List.of(workload.name(), contender));
        return new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT);
    }

    /** JAVA_OPTS, with the label in place of each {@code {run}}. */
    static List<String> userFlags(String label) {
        return Pattern.compile("\\s+")
                .splitAsStream(System.getenv().getOrDefault("JAVA_OPTS", "").replace("{run}", label))
                .filter(flag -> !flag.isEmpty())
                .toList();
    }

    /** Gives Netty its native code and Unsafe, and turns off its debugging aids. */
    private static List<String> nettyFlags() {
        var flags = new ArrayList<>(List.of("--enable-native-access=ALL-UNNAMED"));
        if (Runtime.version().feature() >= 23) {
            flags.add("--sun-misc-unsafe-memory-access=allow");
        }
        flags.add("-Dio.netty.leakDetection.level=disabled");
        flags.add("-Dio.netty.buffer.checkAccessible=false");
        flags.add("-Dio.netty.buffer.checkBounds=false");
        return flags;
    }
}
