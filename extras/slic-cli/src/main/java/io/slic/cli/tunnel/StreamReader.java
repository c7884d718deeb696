package io.slic.cli.tunnel;

import io.slic.SlicInputStream;
import io.slic.SlicOptions;
import io.slic.internal.support.BufferPool;
import io.slic.internal.support.PooledBuffer;
import java.io.IOException;
import java.nio.ByteBuffer;

/**
 * Reads a stream to its end. It holds no buffer while it waits for bytes. A socket may take for ever over a write, so a
 * large buffer is used only if the pool can spare it for that long.
 */
final class StreamReader {
    /** The most that a relay holds beside its window, once stalled sockets have all that the pool can spare. */
    static final int OWN_BYTES = SlicOptions.defaults().initialWindow() / 4;

    /** Takes the bytes that remain in a buffer, and does not keep it. */
    interface Sink {
        void accept(ByteBuffer bytes) throws IOException;
    }

    private StreamReader() {}

    static void copy(SlicInputStream input, Sink sink) throws IOException {
        ByteBuffer first = ByteBuffer.allocate(SocketReader.FIRST_BYTES);
        while (input.read(first.clear()) >= 0) {
            if (first.flip().remaining() == SocketReader.FIRST_BYTES) {
                copyBurst(input, first, sink);
            }
            if (first.hasRemaining()) {
                sink.accept(first);
            }
        }
    }

    private static void copyBurst(SlicInputStream input, ByteBuffer first, Sink sink) throws IOException {
        for (int ready; (ready = input.available()) > 0; ) {
            PooledBuffer loan = borrow(first.remaining() + ready);
            try {
                input.read(loan.bytes().put(first));
                sink.accept(loan.bytes().flip());
            } finally {
                loan.release();
            }
        }
    }

    private static PooledBuffer borrow(int wanted) {
        if (wanted > OWN_BYTES) {
            PooledBuffer large = BufferPool.direct(BufferPool.LARGE);
            if (large.mayBeShared()) {
                return large;
            }
            large.release();
        }
        return PooledBuffer.unpooled(Math.min(wanted, OWN_BYTES));
    }
}
