package io.slic.testkit;

import java.util.Arrays;
import java.util.HexFormat;

/** Shows frames and bytes as short lines that are safe for a terminal. */
final class FrameText {
    private static final int MAX_SHOWN = 32;

    private FrameText() {}

    static String describe(Frame frame) {
        long[] numbers = frame.numbers;
        String fields = switch (frame.type()) {
            case INITIALIZE -> "version=" + numbers[0] + " " + frame.parameters();
            case INITIALIZE_ACK -> frame.parameters().toString();
            case VERSION -> Arrays.toString(numbers);
            case CLOSE -> "code=" + numbers[0];
            case PING, PONG -> Long.toString(frame.payload());
            case STREAM, STREAM_LAST -> "#" + numbers[0] + " " + quote(frame.bytes, 0, frame.bytes.length);
            case STREAM_WINDOW_UPDATE -> "#" + numbers[0] + " +" + numbers[1];
            case STREAM_READS_CLOSED, STREAM_WRITES_CLOSED ->
                "#" + numbers[0] + (numbers.length > 1 ? " code=" + numbers[1] : "");
            case RECEIPT -> "frames=" + numbers[0];
            case STREAM_CREDIT_RETURN -> "#" + numbers[0] + " -" + numbers[1];
            case STREAM_DRAW, STREAM_DRAW_LAST ->
                "#" + numbers[0] + " " + quote(frame.bytes, 0, frame.bytes.length) + " (drawn)";
            case CONNECTION_WINDOW_UPDATE -> "+" + numbers[0];
            case CONNECTION_CREDIT_RETURN -> "-" + numbers[0];
            case STREAM_REFUSED -> "#" + numbers[0];
            case GO_AWAY -> "#" + numbers[0] + " #" + numbers[1];
        };
        return frame.type().label + " " + fields;
    }

    static String quote(byte[] bytes, int offset, int length) {
        var text = new StringBuilder("\"");
        for (int i = 0; i < Math.min(length, MAX_SHOWN); i++) {
            byte next = bytes[offset + i];
            if (next >= ' ' && next <= '~' && next != '"' && next != '\\') {
                text.append((char) next);
            } else {
                text.append("\\x").append(HexFormat.of().toHexDigits(next));
            }
        }
        return text + (length > MAX_SHOWN ? "\"... (" + length + " bytes)" : "\"");
    }
}
