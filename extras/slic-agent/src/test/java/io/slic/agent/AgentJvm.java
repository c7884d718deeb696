package io.slic.agent;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.slic.agent.program.Program;
import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A child JVM with the agent's jar. Its names come from a file, so that no lookup leaves the machine. */
final class AgentJvm implements AutoCloseable {
    static final Path JAR = Path.of("target", "slic-agent.jar").toAbsolutePath();

    private static final int PATIENCE_SECONDS = 45;

    private final Process process;
    private final BufferedReader output;
    private final Path errors;

    /** {@code known.test} and {@code alias.test} are 127.0.0.1 there, and no other such name is known. */
    AgentJvm(Path folder, String text, String... arguments) throws IOException {
        Path hosts = Files.writeString(folder.resolve("hosts"), "127.0.0.1 localhost known.test alias.test\n");
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-Djdk.net.hosts.file=" + hosts,
                "-javaagent:" + JAR + (text.isEmpty() ? "" : "=" + text),
                "-cp",
                classPath()));
        command.addAll(List.of(arguments));
        errors = Files.createTempFile(folder, "errors", ".txt");
        process = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectError(errors.toFile())
                .start();
        output = process.inputReader(UTF_8);
    }

    /** Starts {@link Program}. */
    static AgentJvm program(Path folder, String text, String... options) throws IOException {
        var arguments = Stream.concat(Stream.of(options), Stream.of(Program.class.getName()));
        return new AgentJvm(folder, text, arguments.toArray(String[]::new));
    }

    /** Gives the result of a method of the program's, or the exception. */
    String run(String method, String host, int port) throws Exception {
        process.getOutputStream().write((method + " " + host + " " + port + "\n").getBytes(UTF_8));
        process.getOutputStream().flush();
        var answer = new FutureTask<>(output::readLine);
        Thread.ofPlatform().daemon().start(answer);
        String line = answer.get(PATIENCE_SECONDS, SECONDS);
        return line != null ? line : "ended with " + errors();
    }

    /** Lets the program's {@code main} return, and gives the exit status. */
    int finish() throws Exception {
        process.getOutputStream().close();
        assertThat(process.waitFor(PATIENCE_SECONDS, SECONDS)).as("it ended").isTrue();
        return process.exitValue();
    }

    void assertEndsQuietly() throws Exception {
        int status = finish();
        assertThat(errors()).isEmpty();
        assertThat(status).isZero();
    }

    void assertEndsTellingOnlyOfFailedConnects() throws Exception {
        int status = finish();
        assertThat(errors()).isNotEmpty().allMatch(line -> line.matches("slic-agent: a connect to \\S+ failed: .+"));
        assertThat(status).isZero();
    }

    List<String> errors() throws IOException {
        return Files.readAllLines(errors);
    }

    List<String> restOfOutput() {
        return output.lines().toList();
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }

    /** The program has Slic and ASM of its own, but the agent only from the jar. */
    private static String classPath() {
        Path agentClasses = JAR.resolveSibling("classes");
        return Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
                .filter(entry -> !Path.of(entry).toAbsolutePath().equals(agentClasses))
                .collect(Collectors.joining(File.pathSeparator));
    }
}
