package io.slic.grpc.internal;

import io.grpc.Compressor;
import io.grpc.Drainable;
import io.grpc.KnownLength;
import io.grpc.MethodDescriptor.Marshaller;
import io.slic.internal.support.BufferPool;
import io.slic.internal.support.PooledBuffer;
import io.slic.rpc.internal.spi.Spool;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Makes the frames that {@link Frames} reads, from the streams that marshallers give. */
final class Framer {
    private static final int UNKNOWN = -1;

    /** Whole buffers that fit one batch. Sent at once, they are still in the core's cache and soon free again. */
    private static final int PIECE = 7 * BufferPool.SMALL;

    private Framer() {}

    /**
     * Nothing refers to the message afterwards. An unchecked exception is the marshaller's or the compressor's.
     *
     * @param ahead if given, it takes the start of a large frame in pieces as they are made, and only the rest is returned
     */
    static <T> Spool frame(
            Marshaller<T> marshaller,
            T message,
            @Nullable Compressor compressor,
            Tracers<?> tracers,
            @Nullable Consumer<Spool> ahead)
            throws IOException {
        try (InputStream bytes = marshaller.stream(message)) {
            if (compressor != null || !(bytes instanceof KnownLength)) {
                return ofUnknownLength(bytes, compressor, tracers);
            }
            int length = bytes.available();
            Spool frame = ofKnownLength(bytes, length, message == null ? Void.class : message.getClass(), ahead);
            tracers.onSent(length, length);
            return frame;
        }
    }

    static Spool ofTrailers(byte[] body) {
        Spool frame = start(new Spool(), Frames.TRAILERS, body.length, body.length);
        frame.write(body, 0, body.length, body.length);
        return frame;
    }

    private static Spool ofUnknownLength(InputStream message, @Nullable Compressor compressor, Tracers<?> tracers)
            throws IOException {
        try (var body = Spool.direct()) {
            var sink = new Sink(body, UNKNOWN, null);
            long size;
            try (OutputStream target = compressor == null ? sink : compressor.compress(sink)) {
                size = message instanceof Drainable drainable ? drainable.drainTo(target) : message.transferTo(target);
            }
            tracers.onSent(body.size(), compressor == null ? body.size() : size);
            byte flag = compressor == null ? Frames.PLAIN : Frames.COMPRESSED;
            Spool frame = start(new Spool(), flag, Math.toIntExact(body.size()), 0);
            frame.takeAll(body);
            return frame;
        }
    }

    private static Spool ofKnownLength(InputStream message, int length, Class<?> type, @Nullable Consumer<Spool> ahead)
            throws IOException {
        if (length < 0) {
            throw wrongLength();
        }
        boolean small = length < Spool.LEAST_DIRECT;
        Spool frame = start(small ? new Spool() : Spool.direct(), Frames.PLAIN, length, length);
        try {
            if (small) {
                read(frame, message, length);
            } else {
                fill(new Sink(frame, length, ahead), message, length, type);
            }
            return frame;
        } catch (IOException | RuntimeException failure) {
            frame.close();
            throw failure;
        }
    }

    /** Given room for all of a message, Protobuf encodes it in place. */
    private static void read(Spool frame, InputStream message, int length) throws IOException {
        int size = Frames.PREFIX_SIZE + length;
        while (frame.size() < size) {
            if (!frame.readFrom(message, size - frame.available())) {
                throw wrongLength();
            }
        }
        if (message.read() >= 0) {
            throw wrongLength();
        }
    }

    private static void fill(Sink sink, InputStream message, int length, Class<?> type) throws IOException {
        boolean fitsInPlace = length <= BufferPool.LARGE;
        if (message instanceof Drainable drainable && !(fitsInPlace && LongStrings.areExpectedIn(type))) {
            drainable.drainTo(sink);
            if (fitsInPlace && 2 * sink.inLongStrings > Math.max(0, length - LongStrings.PROTOBUF_BUFFER)) {
                LongStrings.onSeenIn(type);
            }
        } else {
            PooledBuffer scratch = BufferPool.heap(length);
            try {
                @SuppressWarnings("ByteBufferBackingArray") // It wraps a whole array.
                byte[] bytes = scratch.bytes().array();
                for (int count; (count = message.read(bytes)) >= 0; ) {
                    sink.write(bytes, 0, count);
                }
            } finally {
                scratch.release();
            }
        }
        if (sink.written != length) {
            throw wrongLength();
        }
    }

    private static Spool start(Spool frame, byte flag, int length, int expected) {
        byte[] prefix =
                ByteBuffer.allocate(Frames.PREFIX_SIZE).put(flag).putInt(length).array();
        frame.write(prefix, 0, Frames.PREFIX_SIZE, (long) Frames.PREFIX_SIZE + expected);
        return frame;
    }

    private static IOException wrongLength() {
        return new IOException("a marshaller's message does not have the length that it announced");
    }

    /** What a marshaller writes to. It fills a spool, with no more than the message's length if that is known. */
    private static final class Sink extends OutputStream {
        private final Spool spool;
        private final int length;
        private final @Nullable Consumer<Spool> ahead;

        /** It counts a write that was refused too, since a marshaller may swallow the exception. */
        long written;

        long inLongStrings;

        Sink(Spool spool, int length, @Nullable Consumer<Spool> ahead) {
            this.spool = spool;
            this.length = length;
            this.ahead = ahead;
        }

        @Override
        public void write(int value) throws IOException {
            write(new byte[] {(byte) value}, 0, 1);
        }

        @Override
        public void write(byte[] source, int offset, int count) throws IOException {
            Objects.checkFromIndexSize(offset, count, source.length);
            long expected = length == UNKNOWN ? written : length - written;
            written += count;
            if (length != UNKNOWN && written > length) {
                throw wrongLength();
            }
            inLongStrings += LongStrings.isOne(source, offset, count) ? count : 0;
            for (int done = 0; done < count; ) {
                if (ahead != null && spool.size() >= PIECE) {
                    ahead.accept(spool.split());
                }
                int step = ahead == null ? count : Math.min(count - done, PIECE - spool.available());
                spool.write(source, offset + done, step, expected - done);
                done += step;
            }
        }
    }
}
