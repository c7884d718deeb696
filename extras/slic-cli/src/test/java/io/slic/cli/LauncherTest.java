package io.slic.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs bin/slic in a small checkout, with scripts standing in for Maven and Java. */
class LauncherTest {
    @TempDir
    Path temp;

    private Path source;
    private Path jar;

    @BeforeEach
    void makeCheckout() throws IOException {
        Path checkout = temp.toRealPath().resolve("my checkout");
        for (String name : List.of("bin/slic", "bin/find-jdk.sh")) {
            write(checkout.resolve(name), Files.readString(Path.of(System.getProperty("slic.root"), name)));
        }
        source = write(checkout.resolve("extras/slic-cli/src/main/A.java"), "one");
        jar = checkout.resolve("extras/slic-cli/target/launcher/slic.jar");
        write(temp.resolve("path/mvn"), """
                #!/bin/sh
                echo maven speaks; cat; echo build >>"$HOME/builds"
                mkdir -p extras/slic-cli/target && cat extras/slic-cli/src/main/* >extras/slic-cli/target/slic.jar
                ! grep -q broken extras/slic-cli/target/slic.jar
                """);
        write(temp.resolve(".jdks/new/release"), "JAVA_VERSION=\"999.0.1\"\n");
        write(temp.resolve(".jdks/new/bin/javac"), "");
        write(temp.resolve(".jdks/new/bin/java"), "#!/bin/sh\nprintf '%s\\n' \"pid $$\" \"$@\"; cat\n");
        write(temp.resolve("old/release"), "JAVA_VERSION=\"1.8.0_402\"\n");
        write(temp.resolve("old/bin/java"), "");
        Files.createSymbolicLink(temp.resolve("path/javac"), write(temp.resolve("old/bin/javac"), ""));
        Files.createSymbolicLink(temp.resolve("path/slic"), Path.of("../my checkout/bin/slic"));
    }

    @Test
    void buildsQuietlyThenBecomesANewEnoughJava() throws Exception {
        Process process = start();
        Outcome outcome = finish(process);
        assertThat(outcome.out().lines())
                .startsWith("pid " + process.pid())
                .endsWith("-Xmx9m", "*", "-jar", jar.toString(), "two words", "the input");
        assertThat(outcome.err()).contains("building");
    }

    @Test
    void buildsOnceForSeveralAtOnceAndAgainOnlyAfterAChange() throws Exception {
        for (Process process : List.of(start(), start(), start())) {
            assertThat(finish(process).status()).isZero();
        }
        assertThat(finish(start()).err()).isEmpty();
        assertThat(temp.resolve("builds")).content().hasLineCount(1);
        try (InputStream running = Files.newInputStream(jar)) {
            write(source, "two");
            finish(start());
            assertThat(jar).hasContent("two");
            assertThat(running).hasContent("one");
        }
    }

    @Test
    void aFailedBuildShowsItsOutputAndRunsNothing() throws Exception {
        finish(start());
        write(source, "broken");
        Outcome outcome = finish(start());
        assertThat(outcome.status()).isEqualTo(1);
        assertThat(outcome.out()).isEmpty();
        assertThat(outcome.err()).contains("maven speaks", "the build failed");
        assertThat(jar.getParent().toFile().list()).containsExactlyInAnyOrder("slic.jar", "fingerprint");
    }

    private Process start() throws IOException {
        var builder = new ProcessBuilder(temp.resolve("path/slic").toString(), "two words")
                .directory(temp.toFile())
                .redirectInput(write(Files.createTempFile(temp, "input", ""), "the input")
                        .toFile());
        builder.environment().put("PATH", temp.resolve("path") + ":" + System.getenv("PATH"));
        builder.environment().put("HOME", temp.toString());
        builder.environment().put("JAVA_HOME", temp.resolve("old").toString());
        builder.environment().put("JAVA_OPTS", "-Xmx9m *");
        return builder.start();
    }

    private static Outcome finish(Process process) throws Exception {
        int status = process.waitFor();
        return new Outcome(
                status,
                new String(process.getInputStream().readAllBytes(), UTF_8),
                new String(process.getErrorStream().readAllBytes(), UTF_8));
    }

    private static Path write(Path file, String text) throws IOException {
        Files.createDirectories(file.getParent());
        return Files.setPosixFilePermissions(
                Files.writeString(file, text), PosixFilePermissions.fromString("rwx------"));
    }
}
