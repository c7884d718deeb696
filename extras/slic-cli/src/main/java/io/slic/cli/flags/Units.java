package io.slic.cli.flags;

import java.math.BigDecimal;
import java.time.Duration;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads sizes such as {@code 64K} and durations such as {@code 1.5s}. */
public final class Units {
    private static final Pattern QUANTITY = Pattern.compile("(\\d+(?:\\.\\d+)?) ?([a-z]*)");

    private Units() {}

    /** Converts the value of a flag that is a number of bytes. */
    public static final class Size implements ITypeConverter<Integer> {
        @Override
        public Integer convert(String text) {
            return size(text);
        }
    }

    public static int size(String text) {
        String expected = "a size such as 4096, 64K or 16MiB";
        Matcher quantity = match(text, expected);
        long unit = switch (quantity.group(2)) {
            case "", "b" -> 1;
            case "k", "kib" -> 1 << 10;
            case "m", "mib" -> 1 << 20;
            case "g", "gib" -> 1 << 30;
            case "kb" -> 1_000;
            case "mb" -> 1_000_000;
            case "gb" -> 1_000_000_000;
            default -> throw mistake(text, expected);
        };
        try {
            return times(quantity, unit).intValueExact();
        } catch (ArithmeticException e) {
            throw mistake(text, "a whole number of bytes below 2 GiB");
        }
    }

    public static Duration duration(String text) {
        String expected = "a duration such as 500ms, 10s, 2m or 1h";
        Matcher quantity = match(text, expected);
        long millis = switch (quantity.group(2)) {
            case "ms" -> 1;
            case "", "s" -> 1_000;
            case "m", "min" -> 60_000;
            case "h" -> 3_600_000;
            default -> throw mistake(text, expected);
        };
        try {
            return Duration.ofMillis(times(quantity, millis).intValueExact());
        } catch (ArithmeticException e) {
            throw mistake(text, "a whole number of milliseconds below 24 days");
        }
    }

    /** Writes a duration in the form that {@link #duration} reads. */
    public static String format(Duration duration) {
        return duration.toMillisPart() == 0 ? duration.toSeconds() + "s" : duration.toMillis() + "ms";
    }

    private static Matcher match(String text, String expected) {
        Matcher quantity = QUANTITY.matcher(text.strip().toLowerCase(Locale.ROOT));
        if (!quantity.matches()) {
            throw mistake(text, expected);
        }
        return quantity;
    }

    private static BigDecimal times(Matcher quantity, long unit) {
        return new BigDecimal(quantity.group(1)).multiply(BigDecimal.valueOf(unit));
    }

    private static TypeConversionException mistake(String text, String expected) {
        return new TypeConversionException("'" + text + "' is not " + expected);
    }
}
