package io.slic.rpc.internal.wire;

import io.slic.internal.wire.VarInt;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.function.Function;

/**
 * A Jazzer target for headers, standard fields and control frames: any bytes are refused with a message that is safe to
 * log, or give a value that survives encoding.
 */
public final class HeaderFuzzer {
    private HeaderFuzzer() {}

    public static void fuzzerTestOneInput(byte[] input) throws MalformedException {
        check(input, bytes -> Header.OfRequest.decode(ByteBuffer.wrap(bytes)), HeaderFuzzer::encode);
        check(input, bytes -> Header.OfResponse.decode(ByteBuffer.wrap(bytes)), HeaderFuzzer::encode);
        check(input, bytes -> Settings.decode(ByteBuffer.wrap(bytes)), frame -> body(frame.encode(), 1));
        check(input, bytes -> GoAway.decode(ByteBuffer.wrap(bytes)), frame -> body(frame.encode(), 1));
        check(input, StandardFields::decodeContext, StandardFields::encodeContext);
        check(input, StandardFields::decodeTrace, StandardFields::encodeTrace);
        check(input, StandardFields::decodeDeadline, StandardFields::encodeDeadline);
    }

    private static <T> void check(byte[] input, StandardFields.Format<T> format, Function<T, byte[]> encoder)
            throws MalformedException {
        T value;
        try {
            value = format.decode(input);
        } catch (MalformedException refused) {
            if (!refused.getMessage().chars().allMatch(c -> c >= ' ' && c <= '~')) {
                throw new AssertionError("the peer's bytes reached a message", refused);
            }
            return;
        }
        byte[] encoded = encoder.apply(value);
        if (encoded.length > input.length || !Arrays.equals(encoded, encoder.apply(format.decode(encoded)))) {
            throw new AssertionError("encoding changed " + value);
        }
    }

    /** Takes the fields apart and puts them together, as the application's lookups and changes do. */
    private static byte[] encode(Header header) {
        Header rebuilt = switch (header) {
            case Header.OfRequest request -> request.with(rebuild(request.fields()));
            case Header.OfResponse response ->
                new Header.OfResponse(response.status(), response.message(), rebuild(response.fields()));
        };
        return body(rebuilt.encode().bytes(), 0);
    }

    private static Fields rebuild(Fields fields) {
        Fields rebuilt = Fields.NONE;
        for (long key : fields.toMap().keySet()) {
            rebuilt = rebuilt.with(key, fields.get(key));
        }
        return rebuilt;
    }

    private static byte[] body(byte[] bytes, int sizeAt) {
        return Arrays.copyOfRange(bytes, sizeAt + VarInt.widthFrom(bytes[sizeAt]), bytes.length);
    }
}
