package io.slic.internal.wire;

import java.nio.ByteBuffer;

/** Slic's {@code varuint62}: little-endian, with the width in the two low bits of the first byte. */
public final class VarInt {
    public static final long MAX = (1L << 62) - 1;
    public static final int MAX_WIDTH = 8;

    private VarInt() {}

    /** The fewest bytes that hold the value. */
    public static int widthOf(long value) {
        if (value < 1 << 6) {
            return 1;
        }
        if (value < 1 << 14) {
            return 2;
        }
        return value < 1 << 30 ? 4 : 8;
    }

    /** The width of the number that starts with this byte. */
    public static int widthFrom(byte first) {
        return 1 << (first & 3);
    }

    public static void write(ByteBuffer target, long value) {
        int width = widthOf(value);
        long encoded = value << 2 | Integer.numberOfTrailingZeros(width);
        for (int i = 0; i < width; i++) {
            target.put((byte) (encoded >>> (8 * i)));
        }
    }

    /** Reads a number that is known to be whole. */
    public static long read(byte[] bytes, int offset) {
        int width = widthFrom(bytes[offset]);
        long encoded = bytes[offset] & 0xFFL;
        for (int i = 1; i < width; i++) {
            encoded |= (bytes[offset + i] & 0xFFL) << (8 * i);
        }
        return encoded >>> 2;
    }

    public static long read(ByteBuffer body) throws ProtocolViolation {
        int width = body.hasRemaining() ? widthFrom(body.get(body.position())) : 1;
        if (body.remaining() < width) {
            throw new ProtocolViolation("a frame body has the wrong size: it ends inside a number");
        }
        long encoded = 0;
        for (int i = 0; i < width; i++) {
            encoded |= (body.get() & 0xFFL) << (8 * i);
        }
        return encoded >>> 2;
    }
}
