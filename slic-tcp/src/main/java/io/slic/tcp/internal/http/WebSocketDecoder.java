package io.slic.tcp.internal.http;

import static io.slic.tcp.internal.http.WebSocketFrames.BINARY;
import static io.slic.tcp.internal.http.WebSocketFrames.CLOSE;
import static io.slic.tcp.internal.http.WebSocketFrames.CONTINUATION;
import static io.slic.tcp.internal.http.WebSocketFrames.END;
import static io.slic.tcp.internal.http.WebSocketFrames.FINAL;
import static io.slic.tcp.internal.http.WebSocketFrames.LENGTH_OF_EIGHT_BYTES;
import static io.slic.tcp.internal.http.WebSocketFrames.LENGTH_OF_TWO_BYTES;
import static io.slic.tcp.internal.http.WebSocketFrames.LONGEST_SHORT_PAYLOAD;
import static io.slic.tcp.internal.http.WebSocketFrames.MASKED;
import static io.slic.tcp.internal.http.WebSocketFrames.PING;
import static io.slic.tcp.internal.http.WebSocketFrames.PONG;
import static io.slic.tcp.internal.http.WebSocketFrames.TEXT;

import java.io.IOException;
import java.net.ProtocolException;
import java.net.SocketException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Takes WebSocket's framing off bytes as they arrive. It holds one header and one control frame, and never any data. */
final class WebSocketDecoder {
    static final int MAX_FRAME = 1 << 30;

    /** So many frames with no data in one read only cost a shared thread its time. */
    static final int MAX_EMPTY_FRAMES = 1024;

    private static final int LONGEST_HEADER = 14;
    private static final int OPCODE_BITS = 0x0F;
    private static final int RESERVED_BITS = 0x70;
    private static final int LENGTH_BITS = 0x7F;
    private static final int NO_MESSAGE = -1;

    private final boolean expectsMask;
    private final ByteBuffer header = ByteBuffer.allocate(LONGEST_HEADER);
    private final ByteBuffer control = ByteBuffer.allocate(LONGEST_SHORT_PAYLOAD);
    private int message = NO_MESSAGE;
    private int opcode;
    private boolean endsMessage;
    private int payloadLeft;
    private int key;
    private int textLength;
    private int emptyFrames;
    private boolean ended;
    private byte @Nullable [] ping;

    WebSocketDecoder(boolean expectsMask) {
        this.expectsMask = expectsMask;
    }

    /** Whether the peer has ended its output. */
    boolean hasEnded() {
        return ended;
    }

    /** The payload of the latest Ping that has not been taken. */
    byte @Nullable [] takePing() {
        byte[] latest = ping;
        ping = null;
        return latest;
    }

    /** Replaces the bytes from the start to the position with their data. The position follows that, even if it throws. */
    void decode(ByteBuffer bytes, int start) throws IOException {
        int end = bytes.position();
        bytes.position(start);
        emptyFrames = 0;
        for (int at = start; at < end && !ended; ) {
            if (payloadLeft == 0) {
                header.put(bytes.get(at++));
                if (!isHeaderWhole()) {
                    continue;
                }
                beginFrame();
            } else {
                int count = Math.min(payloadLeft, end - at);
                takePayload(bytes, at, count);
                at += count;
            }
            if (payloadLeft == 0) {
                endFrame();
            }
        }
    }

    private boolean isHeaderWhole() {
        if (header.position() < 2) {
            return false;
        }
        int lengthBytes = switch (header.get(1) & LENGTH_BITS) {
            case LENGTH_OF_TWO_BYTES -> Short.BYTES;
            case LENGTH_OF_EIGHT_BYTES -> Long.BYTES;
            default -> 0;
        };
        return header.position() == 2 + lengthBytes + ((header.get(1) & MASKED) == 0 ? 0 : Integer.BYTES);
    }

    private void beginFrame() throws ProtocolException {
        byte first = header.flip().get();
        byte second = header.get();
        long length = switch (second & LENGTH_BITS) {
            case LENGTH_OF_TWO_BYTES -> Short.toUnsignedInt(header.getShort());
            case LENGTH_OF_EIGHT_BYTES -> header.getLong();
            default -> second & LENGTH_BITS;
        };
        check((first & RESERVED_BITS) == 0, "uses an extension");
        check(((second & MASKED) != 0) == expectsMask, expectsMask ? "is not masked" : "is masked");
        check(length >= 0 && length <= MAX_FRAME, "is longer than " + MAX_FRAME + " bytes");
        key = expectsMask ? header.getInt() : 0;
        header.clear();
        opcode = first & OPCODE_BITS;
        endsMessage = (first & FINAL) != 0;
        switch (opcode) {
            case CLOSE, PING, PONG ->
                check(endsMessage && length <= LONGEST_SHORT_PAYLOAD, "is too long for a control frame");
            case CONTINUATION -> check(message != NO_MESSAGE, "continues no message");
            case TEXT, BINARY -> {
                check(message == NO_MESSAGE, "begins a message inside another");
                message = opcode;
            }
            default -> check(false, "is of an unknown kind");
        }
        payloadLeft = (int) length;
        if (length == 0 || opcode >= CLOSE) {
            check(++emptyFrames <= MAX_EMPTY_FRAMES, "is one of too many with no data");
        }
    }

    private void takePayload(ByteBuffer bytes, int at, int count) throws ProtocolException {
        payloadLeft -= count;
        if (expectsMask) {
            key = WebSocketFrames.mask(bytes, at, count, key);
        }
        if (opcode >= CLOSE) {
            control.put(bytes.slice(at, count));
        } else if (message == BINARY) {
            bytes.put(bytes.position(), bytes, at, count).position(bytes.position() + count);
        } else {
            for (int i = 0; i < count; i++) {
                check(textLength < END.length() && bytes.get(at + i) == END.charAt(textLength++), "holds text");
            }
        }
    }

    private void endFrame() throws IOException {
        if (opcode == CLOSE) {
            throw new SocketException("the WebSocket was closed"
                    + (control.position() < Short.BYTES
                            ? ""
                            : " with code " + Short.toUnsignedInt(control.getShort(0))));
        } else if (opcode == PING) {
            ping = new byte[control.position()];
            control.get(0, ping);
        } else if (opcode != PONG && endsMessage) {
            check(message == BINARY || textLength == END.length(), "holds text");
            ended = message == TEXT;
            message = NO_MESSAGE;
        }
        control.clear();
    }

    private static void check(boolean holds, String otherwise) throws ProtocolException {
        if (!holds) {
            throw new ProtocolException("a WebSocket frame " + otherwise);
        }
    }
}
