package io.slic.tcp.internal.forward;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.function.Function;

/** A Jazzer target: any bytes are refused or give a message that survives encoding, and all text is safe to log. */
public final class PreambleFuzzer {
    private interface Reader<T> {
        T read(InputStream input) throws IOException;
    }

    private PreambleFuzzer() {}

    public static void fuzzerTestOneInput(byte[] input) throws IOException {
        check(input, Request::readFrom, Request::encode);
        check(input, Answer::readFrom, Answer::encode);
    }

    private static <T> void check(byte[] input, Reader<T> reader, Function<T, byte[]> encoder) throws IOException {
        T message;
        try {
            message = reader.read(new ByteArrayInputStream(input));
        } catch (IOException refused) {
            requirePrintable(refused.getMessage());
            return;
        }
        requirePrintable(message.toString());
        if (!message.equals(reader.read(new ByteArrayInputStream(encoder.apply(message))))) {
            throw new AssertionError("encoding changed " + message);
        }
    }

    private static void requirePrintable(String text) {
        if (!text.chars().allMatch(c -> !Character.isISOControl(c) && Character.getType(c) != Character.FORMAT)) {
            throw new AssertionError("the peer's bytes reached a message unescaped");
        }
    }
}
