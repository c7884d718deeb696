package io.slic.cli.flags;

import io.slic.socket.internal.settings.Quantity;
import java.time.Duration;
import java.util.function.Function;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads sizes such as {@code 64K} and durations such as {@code 1.5s}. */
public final class Units {

    private Units() {}

    /** Converts the value of a flag that is a number of bytes. */
    public static final class Size implements ITypeConverter<Integer> {
        @Override
        public Integer convert(String text) {
            return size(text);
        }
    }

    public static int size(String text) {
        return convert(Quantity::size, text);
    }

    public static Duration duration(String text) {
        return convert(Quantity::duration, text);
    }

    /** Writes a duration in the form that {@link #duration} reads. */
    public static String format(Duration duration) {
        return duration.toMillisPart() == 0 ? duration.toSeconds() + "s" : duration.toMillis() + "ms";
    }

    /** Has picocli show the reader's own words. */
    static <T> T convert(Function<String, T> reader, String text) {
        try {
            return reader.apply(text);
        } catch (IllegalArgumentException mistake) {
            throw new TypeConversionException(mistake.getMessage());
        }
    }
}
