package io.slic.grpc.internal;

import static java.util.Objects.requireNonNull;

import io.grpc.Context;
import io.grpc.Decompressor;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.slic.rpc.internal.spi.Spool;
import io.slic.rpc.internal.spi.Watchable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Reads the frames of a payload. Each is a flag byte, a big-endian length of four bytes, and a body. */
public final class Frames {
    public static final int DEFAULT_MAX_MESSAGE_SIZE = 4 * 1024 * 1024;

    static final int PREFIX_SIZE = 5;
    static final int MAX_TRAILERS_SIZE = 64 * 1024;

    static final byte PLAIN = 0;
    static final byte TRAILERS = (byte) 0x80;

    static final byte COMPRESSED = 1;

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
    private final @Nullable Decompressor decompressor;
    private final Tracers<?> tracers;
    private int length;

    Frames(InputStream payload, int maxMessageSize, @Nullable Decompressor decompressor, Tracers<?> tracers) {
        this.decompressor = decompressor;
        this.tracers = tracers;
        this.payload = payload;
        this.maxMessageSize = maxMessageSize;
    }

    /** Protobuf's marshaller holds no lock. Another may, and must then not be left to wait for one slow peer. */
    static boolean mayBlockIn(MethodDescriptor.Marshaller<?> marshaller) {
        return marshaller instanceof MethodDescriptor.PrototypeMarshaller;
    }

    /** Returns whether the next frame has begun. If not, the action is run once it may have. */
    boolean isReadableElse(Runnable action) {
        return !(payload instanceof Watchable watchable) || watchable.isReadableElse(action);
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
            case PLAIN -> begin(Kind.MESSAGE, "gRPC message", maxMessageSize);
            case TRAILERS -> begin(Kind.TRAILERS, "a block of trailers", MAX_TRAILERS_SIZE);
            case COMPRESSED -> {
                if (decompressor == null) {
                    throw new BadDataException(
                            "a message is compressed, and the headers name no encoding",
                            Status.Code.UNIMPLEMENTED,
                            io.slic.rpc.Status.NOT_SUPPORTED);
                }
                yield begin(Kind.MESSAGE, "gRPC message", maxMessageSize);
            }
            default -> throw new BadDataException("a message has the unknown flag " + (prefix[0] & 0xFF));
        };
    }

    /** Blocks for a message, and parses it in the context. An unchecked exception is the marshaller's own. */
    <T> T message(MethodDescriptor.Marshaller<T> marshaller, Context context) throws IOException {
        InputStream source = payload;
        int wireSize = length;
        if (prefix[0] == COMPRESSED) {
            source = inflate(requireNonNull(decompressor));
            length = source.available();
        }
        tracers.onReceived(wireSize, length);
        var message = new ArrivingMessage(source, length);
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
            throw tooLarge(what, size, limit);
        }
        length = (int) size;
        return kind;
    }

    /** It stops at the limit, however well the message is packed. */
    private Spool inflate(Decompressor format) throws IOException {
        var packed = new ArrivingMessage(payload, length);
        var plain = new Spool();
        try (InputStream source = format.decompress(packed)) {
            while (plain.size() <= maxMessageSize
                    && plain.readFrom(source, Math.clamp(maxMessageSize + 1L - plain.size(), 1, Integer.MAX_VALUE))) {}
            packed.transferTo(OutputStream.nullOutputStream());
        } catch (IOException corrupt) {
            plain.close();
            packed.discard();
            throw new BadDataException("a compressed message is corrupt");
        }
        if (plain.size() > maxMessageSize) {
            plain.close();
            throw tooLarge("Decompressed gRPC message", maxMessageSize + 1L, maxMessageSize);
        }
        return plain;
    }

    private static BadDataException tooLarge(String what, long size, int limit) {
        return new BadDataException(
                what + " exceeds maximum size " + limit + ": " + size,
                Status.Code.RESOURCE_EXHAUSTED,
                io.slic.rpc.Status.INVALID_DATA);
    }

    static BadDataException cutShort() {
        return new BadDataException("the payload ends inside a message");
    }
}
