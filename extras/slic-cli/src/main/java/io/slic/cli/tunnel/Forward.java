package io.slic.cli.tunnel;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.TypeConversionException;

/** The value of {@code -L} or {@code -R}: where one side listens, and what the other dials. */
public record Forward(Place bind, Place target) {
    public static final String FORM = "[BIND:]PORT:HOST:PORT";

    private static final String FIELD = "(?:\\[[^\\[\\]]+]|[^:\\[\\]/]*)";
    private static final Pattern HALVES =
            Pattern.compile("(%1$s|%2$s(?::%2$s)??):(%1$s|%2$s:%2$s)".formatted(Places.PATH, FIELD));

    public static Forward parse(String text) {
        Matcher halves = HALVES.matcher(text);
        if (!halves.matches()) {
            throw new TypeConversionException("'" + text + "' is not " + FORM + ", where either half may be unix:PATH");
        }
        return new Forward(Places.bind(halves.group(1)), Places.target(halves.group(2)));
    }
}
