package io.slic.tcp.internal.http;

import java.nio.ByteBuffer;

/** What the two directions of a WebSocket share (RFC 6455, section 5). */
final class WebSocketFrames {
    static final int CONTINUATION = 0;
    static final int TEXT = 1;
    static final int BINARY = 2;
    static final int CLOSE = 8;
    static final int PING = 9;
    static final int PONG = 10;

    static final int FINAL = 0x80;
    static final int MASKED = 0x80;
    static final int LONGEST_SHORT_PAYLOAD = 125;
    static final int LENGTH_OF_TWO_BYTES = 126;
    static final int LENGTH_OF_EIGHT_BYTES = 127;

    /** The text message that ends a direction. WebSocket's own Close frame ends both, and any proxy may send it. */
    static final String END = "eof";

    private WebSocketFrames() {}

    /** Masks or unmasks bytes in place, and returns the key for those that follow them. */
    static int mask(ByteBuffer bytes, int from, int count, int key) {
        long wide = ((long) key << Integer.SIZE) | Integer.toUnsignedLong(key);
        int at = from;
        int end = from + count;
        for (; at <= end - Long.BYTES; at += Long.BYTES) {
            bytes.putLong(at, bytes.getLong(at) ^ wide);
        }
        int next = key;
        for (; at < end; at++) {
            next = Integer.rotateLeft(next, Byte.SIZE);
            bytes.put(at, (byte) (bytes.get(at) ^ next));
        }
        return next;
    }
}
