package io.slic.grpc.internal;

import io.grpc.Compressor;
import io.grpc.Drainable;
import io.grpc.KnownLength;
import io.slic.internal.support.BufferPool;
import io.slic.rpc.internal.spi.Feed;
import io.slic.rpc.internal.spi.Spool;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Makes the frames that {@link Frames} reads, from the streams that marshallers give. */
final class Framer {
    /** Protobuf drains small fields in pieces of 4 KiB, and each write to a stream takes the connection's lock. */
    private static final int GATHERED = 64 * 1024;

    private Framer() {}

    /** Reads the message to its end, and leaves it open. */
    static Spool frame(InputStream message, @Nullable Compressor compressor, Tracers<?> tracers) throws IOException {
        if (compressor == null) {
            Spool frame = frame(message);
            tracers.onSent(frame.size() - Frames.PREFIX_SIZE, frame.size() - Frames.PREFIX_SIZE);
            return frame;
        }
        try (var body = new Spool()) {
            long size;
            try (OutputStream packing = compressor.compress(new Appender(body, 0))) {
                size = drain(message, packing);
            }
            tracers.onSent(body.size(), size);
            Spool frame = start(Frames.COMPRESSED, Math.toIntExact(body.size()), 0);
            frame.takeAll(body);
            return frame;
        }
    }

    private static Spool frame(InputStream message) throws IOException {
        if (!(message instanceof KnownLength)) {
            try (var body = new Spool()) {
                drain(message, new Appender(body, 0));
                Spool frame = start(Frames.PLAIN, Math.toIntExact(body.size()), 0);
                frame.takeAll(body);
                return frame;
            }
        }
        int length = lengthOf(message);
        long size = (long) Frames.PREFIX_SIZE + length;
        Spool frame = start(Frames.PLAIN, length, length);
        try {
            if (message instanceof Drainable && frame.room() < length) {
                drainExactly(message, length, new Appender(frame, size));
            } else {
                // Given room for all of a message, Protobuf encodes it in place.
                readExactly(message, size, frame);
            }
            return frame;
        } catch (IOException | RuntimeException failure) {
            frame.close();
            throw failure;
        }
    }

    static Spool ofTrailers(byte[] body) {
        Spool frame = start(Frames.TRAILERS, body.length, body.length);
        frame.write(body, 0, body.length, body.length);
        return frame;
    }

    /** Whether a message is too large to be encoded in place. */
    static boolean isWorthDraining(InputStream message) throws IOException {
        return message instanceof Drainable
                && message instanceof KnownLength
                && message.available() > BufferPool.LARGE - Frames.PREFIX_SIZE;
    }

    /**
     * Frames a message of known length straight into the feed's stream for as long as that has room, so that large
     * fields leave from their own arrays. Returns the rest, which the caller must add.
     */
    static Spool drainInto(Feed feed, InputStream message, Tracers<?> tracers) throws IOException {
        int length = lengthOf(message);
        var rest = new Spool();
        var sink = new Sink() {
            long left = (long) Frames.PREFIX_SIZE + length;

            @Override
            void take(byte[] source, int offset, int count) {
                var bytes = ByteBuffer.wrap(source, offset, count);
                if (rest.size() == 0) {
                    feed.offer(bytes);
                }
                left -= count;
                rest.write(source, bytes.position(), bytes.remaining(), left + bytes.remaining());
            }
        };
        var gathered = new BufferedOutputStream(sink, GATHERED);
        gathered.write(prefix(Frames.PLAIN, length));
        drainExactly(message, length, gathered);
        gathered.flush();
        tracers.onSent(length, length);
        return rest;
    }

    private static Spool start(byte flag, int length, int expected) {
        var frame = new Spool();
        frame.write(prefix(flag, length), 0, Frames.PREFIX_SIZE, (long) Frames.PREFIX_SIZE + expected);
        return frame;
    }

    private static byte[] prefix(byte flag, int length) {
        return ByteBuffer.allocate(Frames.PREFIX_SIZE).put(flag).putInt(length).array();
    }

    private static int lengthOf(InputStream message) throws IOException {
        int length = message.available();
        if (length < 0) {
            throw wrongLength();
        }
        return length;
    }

    private static void readExactly(InputStream message, long size, Spool frame) throws IOException {
        while (frame.size() < size) {
            if (!frame.readFrom(message, (int) (size - frame.size()))) {
                throw wrongLength();
            }
        }
        if (message.read() >= 0) {
            throw wrongLength();
        }
    }

    private static void drainExactly(InputStream message, int length, OutputStream target) throws IOException {
        var bounded = new Sink() {
            int left = length;

            @Override
            void take(byte[] source, int offset, int count) throws IOException {
                if (count > left) {
                    left = -1;
                    throw wrongLength();
                }
                target.write(source, offset, count);
                left -= count;
            }
        };
        drain(message, bounded);
        if (bounded.left != 0) {
            throw wrongLength();
        }
    }

    private static long drain(InputStream message, OutputStream target) throws IOException {
        return message instanceof Drainable drainable ? drainable.drainTo(target) : message.transferTo(target);
    }

    private static IOException wrongLength() {
        return new IOException("a marshaller's message does not have the length that it announced");
    }

    /** What a marshaller writes to. Its flushes and its close go no further. */
    private abstract static class Sink extends OutputStream {
        abstract void take(byte[] source, int offset, int count) throws IOException;

        @Override
        public final void write(int value) throws IOException {
            take(new byte[] {(byte) value}, 0, 1);
        }

        @Override
        public final void write(byte[] source, int offset, int count) throws IOException {
            Objects.checkFromIndexSize(offset, count, source.length);
            take(source, offset, count);
        }
    }

    /** Fills a spool, which is expected to reach the given size, or else to double. */
    private static final class Appender extends Sink {
        private final Spool spool;
        private final long finalSize;

        Appender(Spool spool, long finalSize) {
            this.spool = spool;
            this.finalSize = finalSize;
        }

        @Override
        void take(byte[] source, int offset, int count) {
            spool.write(source, offset, count, finalSize > spool.size() ? finalSize - spool.size() : spool.size());
        }
    }
}
