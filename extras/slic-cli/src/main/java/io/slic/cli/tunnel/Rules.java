package io.slic.cli.tunnel;

import io.slic.cli.console.Logging;
import io.slic.cli.console.UsageException;
import io.slic.cli.flags.FlagFiles;
import io.slic.internal.support.PeerText;
import java.lang.System.Logger.Level;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.TypeConversionException;

/** Each client's rights: those of the flags, which all have, and those of a file's lines. Any thread may use it. */
public final class Rules {
    private static final Pattern BEFORE_COMMENT = Pattern.compile("(?:\"[^\"]*+\"|'[^']*+'|[^#\"']++|[\"'])*+");
    private static final String FORM = "CLIENT allow PATTERN... or CLIENT allow-listen PATTERN...";

    /** What bytes that are not text are read as. */
    private static final char NOT_TEXT = 0xFFFD;

    private record Line(String client, List<AllowList.Rule> targets, List<Place> binds) {}

    private final Line forAll;
    private final @Nullable Path file;
    private volatile List<Line> lines;

    /** Throws {@link UsageException} if the file cannot be used. */
    public Rules(List<AllowList.Rule> targets, List<Place> binds, @Nullable Path file) {
        this.forAll = new Line("*", List.copyOf(targets), List.copyOf(binds));
        this.file = file;
        this.lines = read(forAll, file);
    }

    /** Blocks to read the file again. One that cannot be used is logged, and changes nothing. */
    void reload() {
        if (file == null) {
            return;
        }
        try {
            lines = read(forAll, file);
            Logging.LOG.log(Level.INFO, "reloaded the rules, of which the file has " + (lines.size() - 1));
        } catch (UsageException broken) {
            Logging.LOG.log(Level.WARNING, "the last good rules stay in force", broken);
        }
    }

    AllowList of(PeerName client) {
        List<AllowList.Rule> targets = new ArrayList<>();
        List<Place> binds = new ArrayList<>();
        for (Line line : lines) {
            if (line.client.equals("*") || client.includes(line.client)) {
                targets.addAll(line.targets);
                binds.addAll(line.binds);
            }
        }
        return new AllowList(targets, binds);
    }

    /** Where a right that is missing would stand. */
    String source(String flag) {
        return file == null ? flag : "its rules";
    }

    private static List<Line> read(Line forAll, @Nullable Path file) {
        List<Line> all = new ArrayList<>(List.of(forAll));
        List<String> texts = file == null
                ? List.of()
                : FlagFiles.read(file.toString(), "rules").lines().toList();
        for (int i = 0; i < texts.size(); i++) {
            String where = file + ", line " + (i + 1);
            String text = BEFORE_COMMENT
                    .matcher(texts.get(i))
                    .results()
                    .findFirst()
                    .orElseThrow()
                    .group();
            List<String> words = FlagFiles.split(text, where);
            try {
                if (!words.isEmpty()) {
                    all.add(parse(words));
                }
            } catch (TypeConversionException mistake) {
                throw new UsageException(where + ": " + mistake.getMessage());
            }
        }
        return List.copyOf(all);
    }

    private static Line parse(List<String> words) {
        if (words.size() < 3) {
            throw new TypeConversionException("a rule is " + FORM);
        }
        String client = words.getFirst();
        if (client.isEmpty()
                || !PeerText.escape(client).equals(client)
                || client.chars().anyMatch(each -> Character.getType(each) == Character.FORMAT || each == NOT_TEXT)) {
            throw new TypeConversionException(
                    "the client's name is empty, is not UTF-8, or has a character that cannot be seen");
        }
        List<String> patterns = words.subList(2, words.size());
        return switch (words.get(1).toLowerCase(Locale.ROOT)) {
            case "allow" ->
                new Line(
                        client,
                        patterns.stream()
                                .map(new AllowList.Converter()::convert)
                                .toList(),
                        List.of());
            case "allow-listen" ->
                new Line(client, List.of(), patterns.stream().map(Places::bind).toList());
            default ->
                throw new TypeConversionException(
                        "'" + words.get(1) + "' is not allow or allow-listen (a name with a space goes in quotes)");
        };
    }
}
