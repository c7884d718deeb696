package io.slic.faults;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** Runs a class of the tests in a JVM of its own. */
public final class ChildJvm {
    private ChildJvm() {}

    static List<String> carriers(int count) {
        return List.of(
                "-Djdk.virtualThreadScheduler.parallelism=" + count,
                "-Djdk.virtualThreadScheduler.maxPoolSize=" + count);
    }

    /** Runs the class, and fails with its output unless it ends well. */
    static void assertPasses(Class<?> main, List<String> flags, String... arguments) throws Exception {
        Path log = Files.createTempFile("child", ".txt");
        Process child = of(main, flags, arguments)
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        try {
            boolean ended = child.waitFor(FaultTest.count(50, 1_800), TimeUnit.SECONDS);
            assertThat(ended && child.exitValue() == 0)
                    .as("%s", Files.readString(log))
                    .isTrue();
        } finally {
            child.destroyForcibly().waitFor();
            Files.delete(log);
        }
    }

    public static ProcessBuilder of(Class<?> main, List<String> flags, String... arguments) {
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(List.of("-XX:+UseSerialGC", "-XX:+ExitOnOutOfMemoryError", "-XX:TieredStopAtLevel=1"));
        command.add("-Dslic.long=" + Boolean.getBoolean("slic.long"));
        command.addAll(flags);
        command.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
        command.addAll(List.of(arguments));
        return new ProcessBuilder(command);
    }
}
