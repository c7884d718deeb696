package io.slic.grpc.internal;

import io.grpc.Context;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;

/** Reads the frames of a payload. Each is a flag byte, a big-endian length of four bytes, and a body. */
public final class Frames {
    public static final int DEFAULT_MAX_MESSAGE_SIZE = 4 * 1024 * 1024;

    static final int PREFIX_SIZE = 5;
    static final int MAX_TRAILERS_SIZE = 64 * 1024;

    static final byte PLAIN = 0;
    static final byte TRAILERS = (byte) 0x80;

    private static final byte COMPRESSED = 1;

    /** A marshaller may allocate the length that a prefix claims, so it starts once this part has arrived. */
    private static final int CLAIMED_PER_ARRIVED = 4;

    /** A claim of no more than this is believed, since it is less than a call costs anyway. */
    private static final int BELIEVED = 1024;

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

    /** Protobuf's marshaller holds no lock. Another may, and must then not be left to wait for one slow peer. */
    static boolean mayBlockIn(MethodDescriptor.Marshaller<?> marshaller) {
        return marshaller instanceof MethodDescriptor.PrototypeMarshaller;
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

    /** Blocks for a message, and parses it in the context. An unchecked exception is the marshaller's own. */
    <T> T message(MethodDescriptor.Marshaller<T> marshaller, Context context) throws IOException {
        var message = new ArrivingMessage(payload, length);
        Context previous = context.attach();
        try {
            if (!mayBlockIn(marshaller)) {
                message.await(length);
            } else if (length > BELIEVED) {
                message.await(length / CLAIMED_PER_ARRIVED);
            }
            T parsed = marshaller.parse(message);
            message.detach();
            return parsed;
        } catch (IOException | RuntimeException thrown) {
            message.discard();
            throw thrown;
        } finally {
            context.detach(previous);
        }
    }

    /** The array follows what arrives, not what the prefix claims. */
    byte[] trailers() throws IOException {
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

    static BadDataException cutShort() {
        return new BadDataException("the payload ends inside a message");
    }
}
