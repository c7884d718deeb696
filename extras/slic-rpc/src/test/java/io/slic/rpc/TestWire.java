package io.slic.rpc;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.HexFormat;
import java.util.Map;
import java.util.TreeMap;

/** The tests' own codec of icerpc, so that two mistakes cannot cancel out. It pads every size, as IceRPC may. */
final class TestWire {
    static final HexFormat HEX = HexFormat.of();

    private TestWire() {}

    /** An integer is a number, and a string or an array is its size and its bytes. */
    static byte[] items(Object... items) {
        var out = new ByteArrayOutputStream();
        for (Object item : items) {
            byte[] value = item instanceof String text ? text.getBytes(UTF_8) : item instanceof byte[] raw ? raw : null;
            long number = value == null ? ((Number) item).longValue() : value.length;
            ByteBuffer encoded = ByteBuffer.allocate(8).order(ByteOrder.LITTLE_ENDIAN);
            out.write(encoded.putLong(number << 2 | (number < 1 << 14 ? 1 : 3)).array(), 0, number < 1 << 14 ? 2 : 8);
            out.writeBytes(value == null ? new byte[0] : value);
        }
        return out.toByteArray();
    }

    static byte[] header(Object... items) {
        return items((Object) items(items));
    }

    static byte[] frame(int type, Object... items) {
        return join(new byte[] {(byte) type}, header(items));
    }

    static byte[] join(byte[]... parts) {
        var out = new ByteArrayOutputStream();
        for (byte[] part : parts) {
            out.writeBytes(part);
        }
        return out.toByteArray();
    }

    static long number(ByteBuffer in) {
        int width = 1 << (in.get(in.position()) & 3);
        long value = 0;
        for (int i = 0; i < width; i++) {
            value |= (in.get() & 0xFFL) << (8 * i);
        }
        return value >>> 2;
    }

    static byte[] sized(ByteBuffer in) {
        byte[] bytes = new byte[(int) number(in)];
        in.get(bytes);
        return bytes;
    }

    static String describeRequest(byte[] stream) {
        ByteBuffer in = ByteBuffer.wrap(stream);
        ByteBuffer header = ByteBuffer.wrap(sized(in));
        return string(header) + " " + string(header) + " " + fields(header) + " " + rest(in);
    }

    static String describeResponse(byte[] stream) {
        ByteBuffer in = ByteBuffer.wrap(stream);
        ByteBuffer header = ByteBuffer.wrap(sized(in));
        long status = number(header);
        return status + (status == 0 ? "" : " '" + string(header) + "'") + " " + fields(header) + " " + rest(in);
    }

    /** Gives each whole frame as its type and its numbers. */
    static String describeControl(byte[] stream) {
        ByteBuffer in = ByteBuffer.wrap(stream);
        var text = new StringBuilder();
        while (in.hasRemaining()) {
            text.append(in.get() == 0 ? "Settings" : " GoAway");
            for (ByteBuffer body = ByteBuffer.wrap(sized(in)); body.hasRemaining(); ) {
                text.append(' ').append(number(body));
            }
        }
        return text.toString();
    }

    private static String string(ByteBuffer in) {
        return new String(sized(in), UTF_8);
    }

    private static String fields(ByteBuffer header) {
        Map<Long, String> fields = new TreeMap<>();
        for (long left = number(header); left > 0; left--) {
            fields.put(number(header), HEX.formatHex(sized(header)));
        }
        return fields + rest(header);
    }

    private static String rest(ByteBuffer in) {
        byte[] bytes = new byte[in.remaining()];
        in.get(bytes);
        return HEX.formatHex(bytes);
    }
}
