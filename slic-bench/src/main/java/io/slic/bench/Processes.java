package io.slic.bench;

import java.io.BufferedReader;
import java.io.EOFException;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/** Starts child processes, and makes sure that none outlives this JVM. */
final class Processes {
    /** The same for every contender. The properties turn off Netty's debugging aids, also in gRPC's copy of it. */
    private static final List<String> JVM_FLAGS = List.of(
            "-Xms1g",
            "-Xmx4g",
            "-XX:+UseG1GC",
            "-XX:+AlwaysPreTouch", // or whoever allocates most would pay for page faults while measured
            "-XX:+UseTransparentHugePages",
            "--enable-native-access=ALL-UNNAMED",
            "-Dio.netty.leakDetection.level=disabled",
            "-Dio.netty.buffer.checkAccessible=false",
            "-Dio.netty.buffer.checkBounds=false",
            "-Dio.grpc.netty.shaded.io.netty.leakDetection.level=disabled",
            "-Dio.grpc.netty.shaded.io.netty.buffer.checkAccessible=false",
            "-Dio.grpc.netty.shaded.io.netty.buffer.checkBounds=false");

    static {
        Runtime.getRuntime().addShutdownHook(new Thread(Processes::endAll));
    }

    private Processes() {}

    static Path root() {
        return Path.of(System.getProperty("slic.root", "."));
    }

    static String jdkTool(String name) {
        return Path.of(System.getProperty("java.home"), "bin", name).toString();
    }

    /** The common flags, then JAVA_OPTS with the label in place of each {@code {run}}. */
    static List<String> jvmFlags(String label) {
        var flags = new ArrayList<>(JVM_FLAGS);
        if (Runtime.version().feature() >= 23) {
            flags.add("--sun-misc-unsafe-memory-access=allow"); // Netty is slower without it
        }
        flags.add("-Dslic.root=" + root());
        String extra = System.getenv().getOrDefault("JAVA_OPTS", "").replace("{run}", label);
        Pattern.compile("\\s+")
                .splitAsStream(extra)
                .filter(flag -> !flag.isEmpty())
                .forEach(flags::add);
        return flags;
    }

    static ProcessBuilder java(String label, List<String> moreFlags, Class<?> main, String... arguments) {
        var command = new ArrayList<String>();
        command.add(jdkTool("java"));
        command.addAll(moreFlags);
        command.addAll(jvmFlags(label));
        command.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
        command.addAll(List.of(arguments));
        return new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT);
    }

    /** Runs a command to its end, and shows its output only if it fails. */
    static void run(String... command) throws IOException, InterruptedException {
        var builder = new ProcessBuilder(command).redirectErrorStream(true);
        builder.environment().remove("JAVA_OPTS"); // those are for the JVMs that are measured
        Process process = builder.start();
        String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
        if (process.waitFor() != 0) {
            throw new IOException(command[0] + " failed: " + output.strip());
        }
    }

    /** Skips the output up to a line that starts with the prefix, and returns the rest of that line. */
    static String awaitLine(Process process, String prefix) throws IOException {
        BufferedReader output = process.inputReader(StandardCharsets.UTF_8);
        for (String line; (line = output.readLine()) != null; ) {
            if (line.startsWith(prefix)) {
                return line.substring(prefix.length()).strip();
            }
        }
        throw new EOFException("a child process ended before it printed \"" + prefix + "\"");
    }

    /** Ends every process that this JVM started, and theirs. */
    static void endAll() {
        ProcessHandle.current().descendants().forEach(ProcessHandle::destroyForcibly);
    }
}
