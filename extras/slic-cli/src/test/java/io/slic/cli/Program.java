package io.slic.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;

/** The slic program in a JVM of its own, so that signals and exit statuses are real. */
public final class Program implements AutoCloseable {
    private static final Duration PATIENCE = Duration.ofSeconds(40);

    private final Process process;
    private final BlockingQueue<String> out = new LinkedBlockingQueue<>();
    private final BlockingQueue<String> err = new LinkedBlockingQueue<>();
    private final List<Thread> readers;

    private Program(Process process) {
        this.process = process;
        this.readers = List.of(read(process.inputReader(UTF_8), out::add), read(process.errorReader(UTF_8), err::add));
    }

    /** Splits the formatted command at spaces, and runs it in the directory. */
    @SuppressWarnings("AnnotateFormatMethod") // The annotation is not on the class path.
    public static Program start(Path directory, String format, Object... values) throws IOException {
        return of(command(List.of(), String.format(format, values)).directory(directory.toFile()));
    }

    public static Program of(ProcessBuilder command) throws IOException {
        return new Program(command.start());
    }

    /** The program with these further JVM flags, and with arguments that are split at spaces. */
    public static ProcessBuilder command(List<String> jvmFlags, String arguments) {
        var command = new ProcessBuilder(java(Main.class, jvmFlags));
        command.command().addAll(List.of(arguments.split(" ")));
        command.environment().keySet().removeIf(name -> name.matches("(?i).*_proxy"));
        return command;
    }

    public static List<String> java(Class<?> main, List<String> jvmFlags) {
        var command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-Xmx128m"));
        command.addAll(jvmFlags);
        command.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
        return command;
    }

    /** Waits for the next {@code listening on} line, which must be for loopback, and returns its port. */
    public int nextPort() {
        String line = nextLine();
        assertThat(line).matches("listening on 127\\.0\\.0\\.1:\\d+");
        return Integer.parseInt(line.substring(line.lastIndexOf(':') + 1));
    }

    public String nextLine() {
        await().atMost(PATIENCE)
                .pollInterval(Duration.ofMillis(5))
                .until(() -> !out.isEmpty() || readers.stream().noneMatch(Thread::isAlive));
        assertThat(out)
                .as("standard output, with this on standard error: %s", err)
                .isNotEmpty();
        return out.remove();
    }

    public boolean hasLine() {
        return !out.isEmpty();
    }

    public void awaitLog(String text) {
        await().atMost(PATIENCE)
                .pollInterval(Duration.ofMillis(5))
                .untilAsserted(() -> assertThat(err).anyMatch(line -> line.contains(text)));
    }

    public OutputStream input() {
        return process.getOutputStream();
    }

    /** Sends SIGTERM. */
    public void terminate() {
        process.toHandle().destroy();
    }

    /** Sends SIGHUP, or skips the rest of the test where it would be ignored. */
    public void hangUp() throws IOException, InterruptedException {
        assumeTrue(
                new ProcessBuilder("sh", "-c", "kill -HUP $$").start().waitFor() != 0,
                "under nohup, children ignore SIGHUP");
        assertThat(new ProcessBuilder("sh", "-c", "kill -HUP " + process.pid())
                        .start()
                        .waitFor())
                .isZero();
    }

    public Outcome finish() throws InterruptedException {
        int status = process.waitFor();
        for (Thread reader : readers) {
            reader.join();
        }
        return new Outcome(status, String.join("\n", out), String.join("\n", err));
    }

    public void kill() {
        process.toHandle().destroyForcibly();
        process.onExit().join();
    }

    @Override
    public void close() {
        kill();
    }

    private static Thread read(BufferedReader source, Consumer<String> lines) {
        return Thread.ofPlatform().daemon().start(() -> {
            try (source) {
                source.lines().forEach(lines);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
    }
}
