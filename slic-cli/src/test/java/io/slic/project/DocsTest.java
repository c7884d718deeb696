package io.slic.project;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Runs every example, and checks that the docs quote only code that is run and link only to what exists. */
class DocsTest {
    private static final Path ROOT = Path.of(System.getProperty("slic.root")).normalize();
    private static final String CLASS_PATH = System.getProperty("java.class.path");
    private static final Map<String, String> OUTPUTS = Map.of(
            "Hello", "hello",
            "SecureRpc", "hello, world\nthe handler gave up too",
            "ServerPush", "event 1\nevent 2\nevent 3",
            "ChildProcess", "QUIET WORDS\nthe child exited with 0",
            "Gauges", "open streams: 1.0",
            "Sockets", "220 ready");

    @TempDir
    static Path classes;

    @BeforeAll
    static void compileExamples() throws IOException {
        List<String> arguments = new ArrayList<>(List.of("--release", "21", "-proc:none", "-cp", CLASS_PATH));
        arguments.addAll(List.of("-d", classes.toString()));
        files("docs/examples", ".java").forEach(file -> arguments.add(file.toString()));
        assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments.toArray(String[]::new)))
                .isZero();
    }

    static List<String> examples() throws IOException {
        return files("docs/examples", ".java").stream()
                .map(file -> file.getFileName().toString().replace(".java", ""))
                .toList();
    }

    @ParameterizedTest
    @MethodSource("examples")
    void anExamplePrintsWhatItShould(String name) throws Exception {
        String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
        Path output = classes.resolve(name + ".out");
        Process example = new ProcessBuilder(
                        java, "-XX:TieredStopAtLevel=1", "-cp", classes + File.pathSeparator + CLASS_PATH, name)
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        try {
            assertThat(example.waitFor(45, TimeUnit.SECONDS)).as("it ended").isTrue();
        } finally {
            example.destroyForcibly();
        }
        assertThat(Files.readString(output).strip()).isEqualToNormalizingNewlines(OUTPUTS.get(name));
        assertThat(example.exitValue()).isZero();
    }

    @Test
    void everyJavaBlockIsPartOfAnExampleOrATest() throws IOException {
        List<String> sources = new ArrayList<>();
        for (String folder : List.of("docs/examples", "slic-testkit/src/test", "slic-tcp/src/test")) {
            for (Path file : files(folder, ".java")) {
                sources.add(unindent(Files.readString(file)));
            }
        }
        List<String> blocks = new ArrayList<>();
        for (Path page : pages()) {
            matches("(?s)```java\n(.*?)```", page).forEach(block -> blocks.add(unindent(block)));
        }
        assertThat(blocks).isNotEmpty().allMatch(block -> sources.stream().anyMatch(source -> source.contains(block)));
    }

    @Test
    void everyLinkLeadsToAFile() throws IOException {
        for (Path page : pages()) {
            assertThat(matches("]\\(([^):#]+)(?:#[^)]*)?\\)", page))
                    .as(page.toString())
                    .allMatch(link -> Files.exists(page.resolveSibling(link)));
        }
    }

    private static List<Path> pages() throws IOException {
        return Stream.concat(Stream.of(ROOT.resolve("README.md")), files("docs", ".md").stream())
                .toList();
    }

    private static List<String> matches(String pattern, Path page) throws IOException {
        return Pattern.compile(pattern)
                .matcher(Files.readString(page))
                .results()
                .map(found -> found.group(1))
                .toList();
    }

    private static List<Path> files(String folder, String suffix) throws IOException {
        try (Stream<Path> all = Files.walk(ROOT.resolve(folder))) {
            return all.filter(file -> file.toString().endsWith(suffix)).sorted().toList();
        }
    }

    private static String unindent(String code) {
        return code.lines().map(String::strip).collect(joining("\n"));
    }
}
