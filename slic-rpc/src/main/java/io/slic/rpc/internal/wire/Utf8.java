package io.slic.rpc.internal.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import org.jspecify.annotations.Nullable;

/** Strict decoding at the speed of the lenient kind. */
public final class Utf8 {
    private static final char REPLACEMENT = '\uFFFD';

    private Utf8() {}

    /** Returns null if the bytes are not UTF-8. */
    public static @Nullable String decode(byte[] bytes, int offset, int length) {
        var text = new String(bytes, offset, length, UTF_8);
        // The constructor marks what it could not read. Only then is the strict decoder needed.
        if (text.indexOf(REPLACEMENT) >= 0) {
            try {
                UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes, offset, length));
            } catch (CharacterCodingException invalid) {
                return null;
            }
        }
        return text;
    }
}
