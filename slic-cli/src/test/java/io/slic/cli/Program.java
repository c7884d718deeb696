package io.slic.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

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
final class Program implements AutoCloseable {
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
    static Program start(Path directory, String format, Object... values) throws IOException {
        var command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-Xmx128m",
                "-cp",
                System.getProperty("java.class.path"),
                Main.class.getName()));
        command.addAll(List.of(String.format(format, values).split(" ")));
        return new Program(
                new ProcessBuilder(command).directory(directory.toFile()).start());
    }

    /** Waits for the next {@code listening on} line, which must be for loopback, and returns its port. */
    int nextPort() {
        String line = nextLine();
        assertThat(line).matches("listening on 127\\.0\\.0\\.1:\\d+");
        return Integer.parseInt(line.substring(line.lastIndexOf(':') + 1));
    }

    String nextLine() {
        await().atMost(PATIENCE)
                .pollInterval(Duration.ofMillis(5))
                .until(() -> !out.isEmpty() || readers.stream().noneMatch(Thread::isAlive));
        assertThat(out)
                .as("standard output, with this on standard error: %s", err)
                .isNotEmpty();
        return out.remove();
    }

    void awaitLog(String text) {
        await().atMost(PATIENCE)
                .pollInterval(Duration.ofMillis(5))
                .untilAsserted(() -> assertThat(err).anyMatch(line -> line.contains(text)));
    }

    OutputStream input() {
        return process.getOutputStream();
    }

    /** Sends SIGTERM. */
    void terminate() {
        process.toHandle().destroy();
    }

    Outcome finish() throws InterruptedException {
        int status = process.waitFor();
        for (Thread reader : readers) {
            reader.join();
        }
        return new Outcome(status, String.join("\n", out), String.join("\n", err));
    }

    void kill() {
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
