package io.slic.cli.tunnel;

import io.slic.internal.support.BufferPool;
import io.slic.internal.support.PooledBuffer;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;

/**
 * Reads a socket to its end. It borrows a buffer only for bytes that are ready and that the sink has room for, so it
 * holds none while either side keeps it waiting.
 */
final class SocketReader {
    /** A blocking read needs somewhere to put its first bytes, and a short message then costs one system call. */
    static final int FIRST_BYTES = 256;

    /** Leaves room for frames and TLS records in a buffer of the same size, so that one system call sends it all. */
    private static final int LARGEST_READ = BufferPool.LARGE - BufferPool.SMALL;

    /** Where the bytes go. */
    interface Sink {
        /** How many bytes it would take without blocking. */
        int room();

        /** Takes the bytes that remain in a buffer, and does not keep it. */
        void accept(ByteBuffer bytes) throws IOException;
    }

    private SocketReader() {}

    static void copy(SocketChannel socket, Sink sink) throws IOException {
        ByteBuffer first = ByteBuffer.allocate(FIRST_BYTES);
        while (socket.read(first.clear()) >= 0) {
            if (first.flip().remaining() == FIRST_BYTES) {
                copyBurst(socket, first, sink);
            }
            if (first.hasRemaining()) {
                sink.accept(first);
            }
        }
    }

    private static void copyBurst(SocketChannel socket, ByteBuffer first, Sink sink) throws IOException {
        InputStream ready = Channels.newInputStream(socket);
        for (int wanted; (wanted = Math.min(first.remaining() + ready.available(), sink.room())) > FIRST_BYTES; ) {
            PooledBuffer loan = BufferPool.direct(wanted);
            try {
                ByteBuffer buffer = loan.bytes();
                buffer.limit(Math.min(wanted, Math.min(buffer.capacity(), LARGEST_READ)));
                socket.read(buffer.put(first));
                sink.accept(buffer.flip());
            } finally {
                loan.release();
            }
        }
    }
}
