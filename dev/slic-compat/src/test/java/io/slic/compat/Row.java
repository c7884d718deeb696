package io.slic.compat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;

/**
 * A line of the table of software in docs/sockets.md. Only what the line sets in code type counts as a setting.
 *
 * @param route the agent's item, as {@code route=HOST:PORT}
 * @param settings for the factory: each is {@code NAME=VALUE}, or Java code
 */
record Row(String software, String route, List<String> settings) {
    static final Path ROOT = Path.of(System.getProperty("slic.root"));

    private static final Pattern CODE_TYPE = Pattern.compile("`([^`]+)`");

    static List<Row> all() throws IOException {
        return Files.readAllLines(ROOT.resolve("docs/sockets.md")).stream()
                .dropWhile(line -> !line.startsWith("| software |"))
                .takeWhile(line -> line.startsWith("|"))
                .skip(2)
                .map(line -> line.split("\\|", -1))
                .map(cells -> new Row(cells[1].strip(), spans(cells[2]).getFirst(), spans(cells[3])))
                .toList();
    }

    String host() {
        return route.substring(route.indexOf('=') + 1, route.indexOf(':'));
    }

    /** A test's server cannot have the well-known port. */
    String routeTo(int port) {
        return route.replaceFirst("\\d+$", Integer.toString(port));
    }

    static boolean isCode(String setting) {
        return setting.contains("(");
    }

    @Override
    public String toString() {
        return software;
    }

    private static List<String> spans(String cell) {
        return CODE_TYPE.matcher(cell).results().map(span -> span.group(1)).toList();
    }
}
