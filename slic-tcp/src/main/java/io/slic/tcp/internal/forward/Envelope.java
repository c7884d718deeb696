package io.slic.tcp.internal.forward;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.ProtocolException;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;

/** The header that every version of a request or an answer starts with: a marker, the version and the body's size. */
enum Envelope {
    // The markers differ so that an echo server's reply is not taken for an answer.
    REQUEST(0xF5, "request"),
    ANSWER(0xF6, "answer");

    static final int VERSION = 1;
    static final int MAX_BODY = 1024;

    private static final int HEADER = 4;

    /** Reads the fields that it knows, and leaves those that a later release may have added. */
    interface BodyReader<T> {
        T read(ByteBuffer body) throws ProtocolException;
    }

    private final int marker;
    private final String noun;

    Envelope(int marker, String noun) {
        this.marker = marker;
        this.noun = noun;
    }

    ByteBuffer allocate(int bodySize) {
        return ByteBuffer.allocate(HEADER + bodySize)
                .put((byte) marker)
                .put((byte) VERSION)
                .putShort((short) bodySize);
    }

    /** Takes no byte that follows the message. */
    <T> T read(InputStream input, BodyReader<T> reader) throws IOException {
        int first = take(input, 1).get() & 0xFF;
        if (first != marker) {
            throw new ProtocolException(
                    "not a socket preamble: the %s starts with 0x%02x, not 0x%02x".formatted(noun, first, marker));
        }
        ByteBuffer header = take(input, HEADER - 1);
        int version = Byte.toUnsignedInt(header.get());
        int size = Short.toUnsignedInt(header.getShort());
        if (size > MAX_BODY) {
            throw new ProtocolException("bad socket preamble: a body of " + size + " bytes is over " + MAX_BODY);
        }
        ByteBuffer body = take(input, size);
        if (version != VERSION) {
            throw new UnsupportedPreambleException("version " + version);
        }
        try {
            return reader.read(body);
        } catch (BufferUnderflowException tooShort) {
            throw new ProtocolException("bad socket preamble: the " + noun + " is too short for its fields");
        }
    }

    private ByteBuffer take(InputStream input, int count) throws IOException {
        byte[] bytes = new byte[count];
        if (input.readNBytes(bytes, 0, count) < count) {
            throw new EOFException("the stream ended before the whole " + noun + " of the socket preamble");
        }
        return ByteBuffer.wrap(bytes);
    }
}
