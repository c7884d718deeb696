package io.slic.rpc.internal.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import org.jspecify.annotations.Nullable;

/** Strict decoding. */
public final class Utf8 {
    private Utf8() {}

    /** Returns null if the bytes are not UTF-8. */
    public static @Nullable String decode(byte[] bytes, int offset, int length) {
        try {
            return UTF_8.newDecoder()
                    .decode(ByteBuffer.wrap(bytes, offset, length))
                    .toString();
        } catch (CharacterCodingException invalid) {
            return null;
        }
    }
}
