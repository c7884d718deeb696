package io.slic.project;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** The JVMs that a test starts. Closing it ends those that a failure has left. */
final class Jvms implements AutoCloseable {
    static final String HOST = "127.0.0.1";
    static final String LISTENING = "listening on " + HOST + ":";

    private final List<Process> started = new CopyOnWriteArrayList<>();

    Running start(Path folder, Redirect input, List<String> launch, String arguments) throws IOException {
        Path log = Files.createTempFile(folder, "log", "");
        var builder = new ProcessBuilder(Checkout.JAVA);
        builder.command().addAll(launch);
        builder.command().addAll(List.of(arguments.split(" ")));
        builder.directory(folder.toFile()).redirectInput(input).redirectError(log.toFile());
        started.add(builder.start());
        return new Running(started.getLast(), log);
    }

    @Override
    public void close() {
        started.forEach(process -> process.destroyForcibly().onExit().join());
    }

    record Running(Process process, Path log) {
        String nextLine() throws IOException {
            String line = process.inputReader(UTF_8).readLine();
            assertThat(line).as(Files.readString(log)).isNotNull();
            return line;
        }

        int nextPort() throws IOException {
            String line = nextLine();
            assertThat(line).startsWith(LISTENING);
            return Integer.parseInt(line.substring(LISTENING.length()));
        }

        /** SIGTERM, which closes the connection in good order. */
        void stop() throws IOException, InterruptedException {
            process.toHandle().destroy();
            awaitSuccess();
        }

        void awaitSuccess() throws IOException, InterruptedException {
            assertThat(process.waitFor()).as(Files.readString(log)).isZero();
        }
    }
}
