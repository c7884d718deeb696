package io.slic.internal.wire;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** A second codec that shares no code with the real one, so that two mistakes cannot cancel. */
public final class TestWire {
    public static final int INITIALIZE = 1;
    public static final int ACK = 2;
    public static final int VERSION = 3;
    public static final int CLOSE = 4;
    public static final int PING = 5;
    public static final int PONG = 6;
    public static final int STREAM = 7;
    public static final int LAST = 8;
    public static final int READS_CLOSED = 9;
    public static final int WINDOW = 10;
    public static final int WRITES_CLOSED = 11;
    public static final int GO_AWAY = 64;
    public static final int RECEIPT = 65;
    public static final int CREDIT_RETURN = 66;
    public static final int DRAW = 91;
    public static final int DRAW_LAST = 92;
    public static final int CONNECTION_WINDOW = 93;
    public static final int CONNECTION_RETURN = 94;
    public static final int REFUSED = 95;
    public static final int BYTES_ACK = 96;
    public static final long EXTENSION_KEY = 0x4A0001;
    private static final long TOKEN_KEY = 0x4A0006;

    private static final List<String> NAMES =
            List.of("?,Initialize,InitializeAck,Version,Close,Ping,Pong,Stream,Last,ReadsClosed,Window,WritesClosed"
                    .split(","));

    private static final List<String> EXTENSION_NAMES = List.of("GoAway", "Receipt", "CreditReturn");
    private static final List<String> CREDIT_NAMES =
            List.of("Draw", "DrawLast", "ConnectionWindow", "ConnectionReturn", "Refused", "Ack");

    /** One whole frame. Its text is its name and numbers, with data given as a length: "Last 0 5". */
    @SuppressWarnings("ArrayRecordComponent") // Compared by text.
    public record Raw(int type, byte[] body) {
        public boolean isData() {
            return type == STREAM || type == LAST || type == DRAW || type == DRAW_LAST;
        }

        public long firstNumber() {
            return take(ByteBuffer.wrap(body));
        }

        /** What follows the first number. */
        public byte[] rest() {
            return Arrays.copyOfRange(body, 1 << (body[0] & 3), body.length);
        }

        public long secondNumber() {
            return take(ByteBuffer.wrap(rest()));
        }

        public Map<Long, Long> parameters() {
            ByteBuffer input = ByteBuffer.wrap(type == INITIALIZE ? rest() : body);
            Map<Long, Long> values = new TreeMap<>();
            for (long left = take(input); left > 0; left--) {
                long key = take(input);
                long end = take(input) + input.position();
                if (key == TOKEN_KEY) {
                    input.position((int) end);
                    continue;
                }
                values.put(key, take(input));
                if (input.position() != end) {
                    throw new AssertionError("parameter " + key + " has the wrong length");
                }
            }
            return values;
        }

        @Override
        public String toString() {
            var text = new StringBuilder(
                    type >= DRAW
                            ? CREDIT_NAMES.get(type - DRAW)
                            : type >= GO_AWAY ? EXTENSION_NAMES.get(type - GO_AWAY) : NAMES.get(type));
            if (isData()) {
                text.append(' ').append(firstNumber()).append(' ').append(rest().length);
            } else if (type != INITIALIZE && type != ACK && type != PING && type != PONG) {
                for (ByteBuffer input = ByteBuffer.wrap(body); input.hasRemaining(); ) {
                    text.append(' ').append(take(input));
                }
            }
            return text.toString();
        }
    }

    private TestWire() {}

    public static byte[] number(long value) {
        return number(value, 1);
    }

    /** Padded to at least the given width. */
    public static byte[] number(long value, int minWidth) {
        int width = minWidth;
        while (width < 8 && value >= 1L << (8 * width - 2)) {
            width *= 2;
        }
        long bits = value * 4 + List.of(1, 2, 4, 8).indexOf(width);
        byte[] bytes = new byte[width];
        for (int i = 0; i < width; i++, bits >>>= 8) {
            bytes[i] = (byte) bits;
        }
        return bytes;
    }

    public static byte[] join(byte[]... parts) {
        var all = new ByteArrayOutputStream();
        Arrays.stream(parts).forEach(all::writeBytes);
        return all.toByteArray();
    }

    public static byte[] frame(int type, byte[]... parts) {
        byte[] body = join(parts);
        return join(new byte[] {(byte) type}, number(body.length), body);
    }

    public static byte[] numbers(int type, long... values) {
        return frame(type, Arrays.stream(values).mapToObj(TestWire::number).toArray(byte[][]::new));
    }

    public static byte[] data(long id, int length) {
        return frame(STREAM, number(id), new byte[length]);
    }

    public static byte[] last(long id, int length) {
        return frame(LAST, number(id), new byte[length]);
    }

    public static byte[] draw(long id, int length) {
        return frame(DRAW, number(id), new byte[length]);
    }

    public static byte[] drawLast(long id, int length) {
        return frame(DRAW_LAST, number(id), new byte[length]);
    }

    /** Keys and values in turn. */
    public static byte[] parameters(long... pairs) {
        byte[] all = number(pairs.length / 2);
        for (int i = 0; i < pairs.length; i += 2) {
            byte[] value = number(pairs[i + 1]);
            all = join(all, number(pairs[i]), number(value.length), value);
        }
        return all;
    }

    public static byte[] ascii(String text) {
        return text.getBytes(StandardCharsets.ISO_8859_1);
    }

    public static byte[] hex(String digits) {
        return HexFormat.of().parseHex(digits);
    }

    /** Takes the whole frames at the buffer's position, and leaves a partial one. */
    public static List<Raw> split(ByteBuffer input) {
        List<Raw> frames = new ArrayList<>();
        while (input.remaining() >= 2 && input.remaining() > 1 << (input.get(input.position() + 1) & 3)) {
            int start = input.position();
            int type = input.get();
            int size = (int) take(input);
            if (size > input.remaining()) {
                input.position(start);
                break;
            }
            byte[] body = new byte[size];
            input.get(body);
            frames.add(new Raw(type, body));
        }
        return frames;
    }

    private static long take(ByteBuffer input) {
        byte[] bytes = new byte[1 << (input.get(input.position()) & 3)];
        input.get(bytes);
        long bits = 0;
        for (int i = bytes.length - 1; i >= 0; i--) {
            bits = (bits << 8) | (bytes[i] & 0xFF);
        }
        return bits >>> 2;
    }
}
