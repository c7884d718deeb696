package io.slic.socket.internal.settings;

import java.math.BigDecimal;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads sizes such as {@code 64K} and durations such as {@code 1.5s}. A mistake is an {@link IllegalArgumentException}. */
public final class Quantity {
    private static final Pattern FORM = Pattern.compile("(\\d+(?:\\.\\d+)?) ?([a-z]*)");
    private static final Map<String, Integer> BYTES = Map.ofEntries(
            Map.entry("", 1),
            Map.entry("b", 1),
            Map.entry("k", 1 << 10),
            Map.entry("kib", 1 << 10),
            Map.entry("m", 1 << 20),
            Map.entry("mib", 1 << 20),
            Map.entry("g", 1 << 30),
            Map.entry("gib", 1 << 30),
            Map.entry("kb", 1_000),
            Map.entry("mb", 1_000_000),
            Map.entry("gb", 1_000_000_000));
    private static final Map<String, Integer> MILLIS =
            Map.of("ms", 1, "", 1_000, "s", 1_000, "m", 60_000, "min", 60_000, "h", 3_600_000);

    private Quantity() {}

    public static int size(String text) {
        return parse(text, BYTES, "a size such as 4096, 64K or 16MiB", "a whole number of bytes below 2 GiB");
    }

    public static Duration duration(String text) {
        return Duration.ofMillis(parse(
                text,
                MILLIS,
                "a duration such as 500ms, 10s, 2m or 1h",
                "a whole number of milliseconds below 24 days"));
    }

    private static int parse(String text, Map<String, Integer> units, String form, String range) {
        Matcher parts = FORM.matcher(text.strip().toLowerCase(Locale.ROOT));
        Integer unit = parts.matches() ? units.get(parts.group(2)) : null;
        if (unit == null) {
            throw new IllegalArgumentException("'" + text + "' is not " + form);
        }
        try {
            return new BigDecimal(parts.group(1))
                    .multiply(BigDecimal.valueOf(unit))
                    .intValueExact();
        } catch (ArithmeticException tooLarge) {
            throw new IllegalArgumentException("'" + text + "' is not " + range, tooLarge);
        }
    }
}
