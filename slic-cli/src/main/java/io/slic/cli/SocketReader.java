package io.slic.cli;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.Semaphore;

/** Reads a socket to its end. It waits with a small buffer, and borrows a large one only while bytes are ready. */
final class SocketReader {
    private static final int WAITING_SIZE = 2 * 1024;
    private static final int POOLED_SIZE = 128 * 1024;
    private static final int SPARE_SIZE = 16 * 1024;
    private static final Semaphore POOLED = new Semaphore(64);
    private static final Deque<ByteBuffer> FREE = new ConcurrentLinkedDeque<>();

    /** Takes the bytes that remain in a buffer, and does not keep it. */
    interface Sink {
        void accept(ByteBuffer bytes) throws IOException;
    }

    private SocketReader() {}

    static void copy(SocketChannel socket, Sink sink) throws IOException {
        ByteBuffer first = ByteBuffer.allocate(WAITING_SIZE);
        while (socket.read(first.clear()) >= 0) {
            if (first.hasRemaining()) {
                sink.accept(first.flip());
            } else {
                copyBurst(socket, first.flip(), sink);
            }
        }
    }

    private static void copyBurst(SocketChannel socket, ByteBuffer first, Sink sink) throws IOException {
        InputStream ready = socket.socket().getInputStream();
        ByteBuffer buffer = borrow().put(first);
        try {
            boolean more = true;
            while (more) {
                more = ready.available() > 0 && socket.read(buffer) > 0;
                if (buffer.position() > 0) {
                    sink.accept(buffer.flip());
                    buffer.clear();
                }
            }
        } finally {
            giveBack(buffer);
        }
    }

    /** Stalled streams may hold the whole pool, and the others must not wait for them. */
    private static ByteBuffer borrow() {
        if (!POOLED.tryAcquire()) {
            return ByteBuffer.allocate(SPARE_SIZE);
        }
        ByteBuffer free = FREE.pollFirst();
        return free != null ? free : ByteBuffer.allocateDirect(POOLED_SIZE);
    }

    private static void giveBack(ByteBuffer buffer) {
        if (buffer.isDirect()) {
            FREE.addFirst(buffer.clear());
            POOLED.release();
        }
    }
}
