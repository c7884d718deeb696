package io.slic.cli.flags;

import io.slic.cli.console.UsageException;
import io.slic.tcp.internal.tls.FileText;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;

/**
 * Replaces each argument {@code @FILE} with the words in that file. Picocli's own expansion would take a missing file
 * for a plain argument, and would take over the values of flags such as {@code --key @my.key}.
 */
public final class FlagFiles {
    private static final int MAX_FILES = 100;
    private static final int MAX_BYTES = 1 << 20;
    private static final Pattern WORD = Pattern.compile("\\G\\h*+(?!#)((?:\"[^\"]*+\"|'[^']*+'|[^\\h\"']++)++)");
    private static final Pattern QUOTED = Pattern.compile("\"([^\"]*)\"|'([^']*)'");
    private static final Pattern NO_MORE_WORDS = Pattern.compile("\\h*(?:#.*)?", Pattern.DOTALL);

    private final CommandLine program;
    private final List<String> words = new ArrayList<>();
    private int files;

    private FlagFiles(CommandLine program) {
        this.program = program;
    }

    /** Throws {@link UsageException} if a file cannot be read. */
    public static String[] expand(CommandLine program, String... args) {
        var expansion = new FlagFiles(program);
        List.of(args).forEach(expansion::add);
        return expansion.words.toArray(String[]::new);
    }

    private void add(String word) {
        if (word.length() < 2 || !word.startsWith("@") || nextIsFreeText()) {
            words.add(word);
            return;
        }
        if (++files > MAX_FILES) {
            throw new UsageException(word + ": more than " + MAX_FILES + " files of flags; does one name itself?");
        }
        List<String> lines = read(word.substring(1), "flags").lines().toList();
        for (int i = 0; i < lines.size(); i++) {
            split(lines.get(i), word + ", line " + (i + 1)).forEach(this::add);
        }
    }

    /** Reads a file of words, which holds what the noun says. Throws {@link UsageException} if it cannot. */
    public static String read(String file, String noun) {
        byte[] bytes;
        try (InputStream in = new FileInputStream(file)) {
            bytes = in.readNBytes(MAX_BYTES + 1);
        } catch (IOException e) {
            throw new UsageException("cannot read " + noun + " from " + e.getMessage());
        }
        if (bytes.length > MAX_BYTES) {
            throw new UsageException(file + " is over 1 MiB, too large for " + noun);
        }
        return FileText.decode(bytes);
    }

    /** A name or a path may itself start with the sign. */
    private boolean nextIsFreeText() {
        for (String word : words) {
            CommandLine command = program.getSubcommands().get(word);
            if (command != null) {
                CommandSpec spec = command.getCommandSpec();
                ArgSpec flag = spec.optionsMap().get(words.getLast());
                return (flag != null && flag.arity().min() > 0)
                        ? isFreeText(flag)
                        : spec.positionalParameters().stream().anyMatch(value -> value.type() == Path.class);
            }
        }
        return false;
    }

    private static boolean isFreeText(ArgSpec value) {
        return value.type() == Path.class || value.type() == String.class;
    }

    /** Gives a line's words, up to any comment. Quotes keep spaces in a word. */
    public static List<String> split(String line, String where) {
        var found = new ArrayList<String>();
        int end = 0;
        for (Matcher word = WORD.matcher(line); word.find(); end = word.end()) {
            found.add(QUOTED.matcher(word.group(1)).replaceAll("$1$2"));
        }
        if (!NO_MORE_WORDS.matcher(line.substring(end)).matches()) {
            throw new UsageException(where + ": a quote is not closed");
        }
        return found;
    }
}
