package io.slic.compat;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.regex.Pattern;

/** A process of a test, which runs in the test's directory and writes all its output to a file there. */
final class Child implements AutoCloseable {
    static final String CLASS_PATH = System.getProperty("java.class.path");

    private static final Duration PATIENCE = Duration.ofSeconds(90);
    private static final Pattern LISTENING = Pattern.compile("listening on 127\\.0\\.0\\.1:(\\d+)\\R");

    private final Process process;
    private final Path log;

    private Child(Process process, Path log) {
        this.process = process;
        this.log = log;
    }

    static Child start(Path directory, List<String> command) throws IOException {
        Path log = Files.createTempFile(directory, "output", ".log");
        var builder = new ProcessBuilder(command).directory(directory.toFile());
        return new Child(
                builder.redirectErrorStream(true).redirectOutput(log.toFile()).start(), log);
    }

    static Child java(Path directory, List<String> arguments) throws IOException {
        String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
        List<String> command = new ArrayList<>(List.of(java, "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"));
        command.addAll(arguments);
        return start(directory, command);
    }

    /** Runs a command, which must succeed, and returns its output. */
    static String run(Path directory, String... command) throws IOException {
        return start(directory, List.of(command)).finish();
    }

    /** Debian keeps its servers off the path of ordinary users. */
    static String serverProgram(String name) {
        Path program = Path.of("/usr/sbin", name);
        return Files.isExecutable(program) ? program.toString() : name;
    }

    /** Waits for the process, which must succeed, and returns its output. */
    String finish() throws IOException {
        awaitWhileAlive(() -> false);
        assertThat(process.exitValue()).as(output()).isZero();
        return output().strip();
    }

    Child awaitListening(int port) throws IOException {
        awaitWhileAlive(() -> Loopback.isListening(port));
        assertThat(process.isAlive()).as(output()).isTrue();
        return this;
    }

    /** Waits for the port that the slic program says it listens on. */
    int announcedPort() throws IOException {
        awaitWhileAlive(() -> LISTENING.matcher(output()).find());
        assertThat(output()).containsPattern(LISTENING);
        return Integer.parseInt(
                LISTENING.matcher(output()).results().findFirst().orElseThrow().group(1));
    }

    void tell(String line) throws IOException {
        process.getOutputStream().write((line + "\n").getBytes(UTF_8));
        process.getOutputStream().flush();
    }

    void awaitOutput(String text) throws IOException {
        awaitWhileAlive(() -> output().contains(text));
        assertThat(output()).contains(text);
    }

    void endInput() throws IOException {
        process.getOutputStream().close();
    }

    boolean isAlive() {
        return process.isAlive();
    }

    long pid() {
        return process.pid();
    }

    @Override
    public void close() {
        process.descendants().forEach(ProcessHandle::destroyForcibly);
        process.destroyForcibly().onExit().join();
    }

    private void awaitWhileAlive(Callable<Boolean> condition) throws IOException {
        try {
            await().atMost(PATIENCE)
                    .pollInterval(Duration.ofMillis(20))
                    .until(() -> !process.isAlive() || condition.call());
        } catch (RuntimeException timeout) {
            close();
            throw new AssertionError("gave up on a process that said: " + output(), timeout);
        }
    }

    String output() throws IOException {
        return Files.readString(log);
    }
}
