package io.slic.internal.support;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CodingErrorAction;

/** Makes text that a peer chose safe for a log or a terminal. */
public final class PeerText {
    private PeerText() {}

    /** Escapes the characters with which the text could forge a line or drive a terminal. */
    public static String escape(String text) {
        var safe = new StringBuilder(text.length());
        text.codePoints().forEach(c -> {
            switch (Character.getType(c)) {
                case Character.CONTROL,
                        Character.FORMAT,
                        Character.SURROGATE,
                        Character.LINE_SEPARATOR,
                        Character.PARAGRAPH_SEPARATOR -> safe.append(String.format("\\u%04x", c));
                default -> safe.appendCodePoint(c);
            }
        });
        return safe.toString();
    }

    /** Gives the longest start of the text that takes at most so many bytes in UTF-8. */
    public static String truncate(String text, int bytes) {
        var source = CharBuffer.wrap(text);
        UTF_8.newEncoder().onMalformedInput(CodingErrorAction.REPLACE).encode(source, ByteBuffer.allocate(bytes), true);
        return text.substring(0, source.position());
    }
}
