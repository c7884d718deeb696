package io.slic.grpc.internal;

import io.grpc.KnownLength;
import io.grpc.Status;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;

/** Makes and reads the frames of a payload. Each is a flag byte, a big-endian length of four bytes, and a body. */
public final class Frames {
    public static final int DEFAULT_MAX_MESSAGE_SIZE = 4 * 1024 * 1024;

    static final int PREFIX_SIZE = 5;
    static final int MAX_TRAILERS_SIZE = 64 * 1024;

    private static final byte PLAIN = 0;
    private static final byte COMPRESSED = 1;
    private static final byte TRAILERS = (byte) 0x80;

    enum Kind {
        MESSAGE,
        TRAILERS,
        END
    }

    private final InputStream payload;
    private final int maxMessageSize;
    private final byte[] prefix = new byte[PREFIX_SIZE];
    private int length;

    Frames(InputStream payload, int maxMessageSize) {
        this.payload = payload;
        this.maxMessageSize = maxMessageSize;
    }

    /** Takes what a marshaller gave, and closes it. */
    static byte[] ofMessage(InputStream message) {
        try (message) {
            if (!(message instanceof KnownLength)) {
                return frame(PLAIN, message.readAllBytes());
            }
            int size = message.available();
            byte[] frame = start(PLAIN, size).array();
            if (message.readNBytes(frame, PREFIX_SIZE, size) != size || message.read() >= 0) {
                throw new IOException("a marshaller's message does not have the length that it announced");
            }
            return frame;
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    static byte[] ofTrailers(byte[] body) {
        return frame(TRAILERS, body);
    }

    /** Wraps a body for a marshaller. */
    static InputStream open(byte[] body) {
        return new Body(body);
    }

    /** Reads a prefix only, so that the body stays under the stream's flow control until it is wanted. */
    Kind next() throws IOException {
        int count = payload.readNBytes(prefix, 0, PREFIX_SIZE);
        if (count == 0) {
            return Kind.END;
        } else if (count < PREFIX_SIZE) {
            throw cutShort();
        }
        return switch (prefix[0]) {
            case PLAIN -> begin(Kind.MESSAGE, "a message", maxMessageSize);
            case TRAILERS -> begin(Kind.TRAILERS, "a block of trailers", MAX_TRAILERS_SIZE);
            case COMPRESSED ->
                throw new BadDataException(
                        "compressed messages are not supported",
                        Status.Code.UNIMPLEMENTED,
                        io.slic.rpc.Status.NOT_SUPPORTED);
            default -> throw new BadDataException("a message has the unknown flag " + (prefix[0] & 0xFF));
        };
    }

    /** The array grows with what arrives, not with what the prefix claims. */
    byte[] body() throws IOException {
        byte[] body = payload.readNBytes(length);
        if (body.length < length) {
            throw cutShort();
        }
        return body;
    }

    void expectEnd() throws IOException {
        if (payload.read(prefix, 0, 1) >= 0) {
            throw new BadDataException("the payload goes on where it should end");
        }
    }

    private Kind begin(Kind kind, String what, int limit) throws BadDataException {
        long size = Integer.toUnsignedLong(ByteBuffer.wrap(prefix).getInt(1));
        if (size > limit) {
            throw new BadDataException(
                    tooLarge(what, size, limit), Status.Code.RESOURCE_EXHAUSTED, io.slic.rpc.Status.INVALID_DATA);
        }
        length = (int) size;
        return kind;
    }

    static String tooLarge(String what, long size, int limit) {
        return what + " of " + size + " bytes exceeds the limit of " + limit;
    }

    private static BadDataException cutShort() {
        return new BadDataException("the payload ends inside a message");
    }

    private static byte[] frame(byte flag, byte[] body) {
        return start(flag, body.length).put(body).array();
    }

    private static ByteBuffer start(byte flag, int size) {
        return ByteBuffer.allocate(PREFIX_SIZE + size).put(flag).putInt(size);
    }

    private static final class Body extends ByteArrayInputStream implements KnownLength {
        Body(byte[] bytes) {
            super(bytes);
        }
    }
}
