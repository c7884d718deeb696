package io.slic.tcp.internal.http;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;

/** A Jazzer target: any bytes give data or a refusal, and the same however they are split. */
public final class WebSocketFuzzer {
    private WebSocketFuzzer() {}

    public static void fuzzerTestOneInput(byte[] input) {
        // Longer input may pass the bound on empty frames, which holds for each read alone.
        if (input.length < 2 || input.length > 2 * WebSocketDecoder.MAX_EMPTY_FRAMES) {
            return;
        }
        byte[] frames = Arrays.copyOfRange(input, 1, input.length);
        boolean masked = input[0] < 0;
        if (!decode(frames, masked, frames.length).equals(decode(frames, masked, 1 + (input[0] & 15)))) {
            throw new AssertionError("splitting changed the result");
        }
    }

    /** Gives the data in hexadecimal, and then how it ended. */
    static String decode(byte[] frames, boolean masked, int step) {
        var decoder = new WebSocketDecoder(masked);
        var data = ByteBuffer.allocate(frames.length);
        String end;
        try {
            for (int at = 0; at < frames.length; at += step) {
                int start = data.position();
                decoder.decode(data.put(frames, at, Math.min(step, frames.length - at)), start);
            }
            end = decoder.hasEnded() ? " end" : "";
        } catch (IOException refused) {
            end = " " + refused.getMessage();
        }
        return HexFormat.of().formatHex(data.array(), 0, data.position()) + end;
    }
}
