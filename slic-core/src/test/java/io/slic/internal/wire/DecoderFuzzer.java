package io.slic.internal.wire;

import java.util.List;

/** A Jazzer target: any bytes decode to the same frames and the same verdict, however they are split. */
public final class DecoderFuzzer {
    private DecoderFuzzer() {}

    public static void fuzzerTestOneInput(byte[] input) {
        // A first frame keeps the guess at another protocol, which reads ahead, out of the comparison.
        byte[] bytes = TestWire.join(TestWire.numbers(TestWire.CLOSE, 0), input);
        List<Object> whole = CollectingSink.decode(bytes);
        if (!whole.equals(CollectingSink.decode(bytes, () -> 1 + input.length % 5))) {
            throw new AssertionError("a split changed the result");
        }
        for (Object found : CollectingSink.decode(input)) {
            if (found instanceof String message && !message.chars().allMatch(c -> c >= ' ' && c <= '~')) {
                throw new AssertionError("the peer's bytes reached a message unescaped");
            }
        }
    }
}
