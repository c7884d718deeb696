package io.slic.project;

import static io.slic.project.Checkout.ROOT;
import static io.slic.project.Checkout.files;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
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
    private static final Path EXAMPLES = ROOT.resolve("docs/examples");
    private static final String CLASS_PATH = System.getProperty("java.class.path");

    @TempDir
    static Path classes;

    @BeforeAll
    static void compileExamples() throws IOException {
        List<String> arguments = new ArrayList<>(List.of("--release", "21", "-proc:none", "-cp", CLASS_PATH));
        arguments.addAll(List.of("-d", classes.toString()));
        files(EXAMPLES, ".java").forEach(file -> arguments.add(file.toString()));
        assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments.toArray(String[]::new)))
                .isZero();
    }

    static List<String> examples() throws IOException {
        return names(".out");
    }

    @Test
    void anExampleWithNoExpectedOutputIsRunByAnotherTest() throws IOException {
        List<String> tests = testSources();
        List<String> others = new ArrayList<>(names(".java"));
        others.removeAll(examples());
        assertThat(others)
                .as("examples that have no .out file and that no test names")
                .allMatch(name -> tests.stream()
                        .anyMatch(Pattern.compile("\\b" + name + "\\b").asPredicate()));
    }

    @ParameterizedTest
    @MethodSource("examples")
    void anExamplePrintsWhatItShould(String name) throws Exception {
        Path output = classes.resolve(name + ".out");
        Process example = new ProcessBuilder(
                        Checkout.JAVA,
                        "-XX:TieredStopAtLevel=1",
                        "-cp",
                        classes + File.pathSeparator + CLASS_PATH,
                        name)
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        try {
            assertThat(example.waitFor(45, TimeUnit.SECONDS)).as("it ended").isTrue();
        } finally {
            example.destroyForcibly();
        }
        assertThat(Files.readString(output).strip())
                .isEqualToNormalizingNewlines(
                        Files.readString(EXAMPLES.resolve(name + ".out")).strip());
        assertThat(example.exitValue()).isZero();
    }

    @Test
    void everyJavaBlockIsPartOfAnExampleOrATest() throws IOException {
        List<String> sources = testSources();
        sources.addAll(sources(EXAMPLES));
        List<String> blocks = new ArrayList<>();
        for (Path page : pages()) {
            matches("(?s)```java\n(.*?)```", page).forEach(block -> blocks.add(unindent(block)));
        }
        assertThat(blocks)
                .as("code in the docs that no example or test has")
                .isNotEmpty()
                .allMatch(block -> sources.stream().anyMatch(source -> source.contains(block)));
    }

    @Test
    void everyLibraryModuleHasADependencySnippetWithTodaysVersion() throws IOException {
        List<String> snippets = new ArrayList<>();
        for (Path page : pages()) {
            matches("(?s)<groupId>io\\.slic</groupId>(.*?)</dependency>", page)
                    .forEach(snippet -> snippets.add(snippet.replaceAll("\\s", "")));
        }
        assertThat(snippets).allMatch(snippet -> snippet.contains("<version>" + Checkout.VERSION + "</version>"));
        assertThat(Checkout.libraries())
                .map(module -> "<artifactId>" + module.getFileName() + "</artifactId>")
                .allMatch(artifact -> snippets.stream().anyMatch(snippet -> snippet.contains(artifact)));
    }

    @Test
    void everyLinkLeadsToAFileOrAHeading() throws IOException {
        List<String> broken = new ArrayList<>();
        for (Path page : pages()) {
            for (String link : matches("]\\(([^):]+)\\)", page)) {
                String[] parts = link.split("#", 2);
                Path file = parts[0].isEmpty() ? page : page.resolveSibling(parts[0]);
                if (!Files.exists(file) || (parts.length == 2 && !anchors(file).contains(parts[1]))) {
                    broken.add(ROOT.relativize(page) + ": " + link);
                }
            }
        }
        assertThat(broken).isEmpty();
    }

    private static List<String> anchors(Path page) throws IOException {
        return matches("(?m)^#+ (.*)", page).stream()
                .map(heading -> heading.toLowerCase(Locale.ROOT)
                        .replaceAll("[^\\w -]", "")
                        .replace(' ', '-'))
                .toList();
    }

    private static List<Path> pages() throws IOException {
        try (Stream<Path> top = Files.list(ROOT)) {
            return Stream.concat(
                            top.filter(file -> file.toString().endsWith(".md")),
                            files(ROOT.resolve("docs"), ".md").stream())
                    .toList();
        }
    }

    private static List<String> testSources() throws IOException {
        List<String> sources = new ArrayList<>();
        for (Path module : Checkout.modulesWith("src/test")) {
            sources.addAll(sources(module.resolve("src/test")));
        }
        return sources;
    }

    private static List<String> sources(Path folder) throws IOException {
        List<String> sources = new ArrayList<>();
        for (Path file : files(folder, ".java")) {
            sources.add(unindent(Files.readString(file)));
        }
        return sources;
    }

    private static List<String> names(String suffix) throws IOException {
        return files(EXAMPLES, suffix).stream()
                .map(file -> file.getFileName().toString().replace(suffix, ""))
                .toList();
    }

    private static List<String> matches(String pattern, Path page) throws IOException {
        return Pattern.compile(pattern)
                .matcher(Files.readString(page))
                .results()
                .map(found -> found.group(1))
                .toList();
    }

    private static String unindent(String code) {
        return code.lines().map(String::strip).collect(joining("\n"));
    }
}
