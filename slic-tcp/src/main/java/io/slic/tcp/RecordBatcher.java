package io.slic.tcp;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * The streams under an {@code SSLSocket}. Left alone, that makes one system call to write each 16 KiB record and two to
 * read it. Here many records share a call, through buffers that are borrowed only while traffic is heavy.
 */
final class RecordBatcher {
    /** The most that one TLS record takes on the wire. */
    static final int MAX_RECORD = 5 + 16 * 1024 + 2048;

    private static final int WAITING_SIZE = 2 * 1024;
    private static final int POOLED_SIZE = 512 * 1024;
    private static final Deque<ByteBuffer> FREE = new ConcurrentLinkedDeque<>();
    private static final Semaphore POOLED =
            new Semaphore((int) (Math.min(16 << 20, Runtime.getRuntime().maxMemory() / 64) / POOLED_SIZE));

    final Input input = new Input();
    final Output output = new Output();
    private final SocketChannel channel;

    RecordBatcher(SocketChannel channel) {
        this.channel = channel;
    }

    private static @Nullable ByteBuffer borrow() {
        if (!POOLED.tryAcquire()) {
            return null;
        }
        ByteBuffer free = FREE.pollFirst();
        return free != null ? free : ByteBuffer.allocateDirect(POOLED_SIZE);
    }

    private static void giveBack(ByteBuffer buffer) {
        FREE.addFirst(buffer.clear());
        POOLED.release();
    }

    /** Read by one thread at a time, as the TLS layer sees to; closed by any. */
    final class Input extends InputStream {
        private final ReentrantLock lock = new ReentrantLock();
        private final ByteBuffer waiting = ByteBuffer.allocate(WAITING_SIZE).flip();
        private ByteBuffer buffer = waiting;
        private boolean heavyTraffic;

        @Override
        public int read() throws IOException {
            byte[] one = new byte[1];
            return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
        }

        @Override
        public int read(byte[] target, int offset, int length) throws IOException {
            lock.lock();
            try {
                if (length > 0 && !buffer.hasRemaining()) {
                    chooseBuffer();
                    if (!buffer.isDirect() && length > WAITING_SIZE) {
                        return channel.read(ByteBuffer.wrap(target, offset, length));
                    }
                    if (!fill()) {
                        return -1;
                    }
                }
                int count = Math.min(length, buffer.remaining());
                buffer.get(target, offset, count);
                return count;
            } finally {
                lock.unlock();
            }
        }

        /** The TLS layer drains this much before it closes, so that a reset does not overtake its alert. */
        @Override
        public int available() throws IOException {
            return buffered() + channel.socket().getInputStream().available();
        }

        /** Only the reading thread may ask. */
        int buffered() {
            return buffer.remaining();
        }

        /** Call it once the channel is closed, which has ended any read. */
        void release() {
            lock.lock();
            try {
                heavyTraffic = false;
                chooseBuffer();
            } finally {
                lock.unlock();
            }
        }

        private boolean fill() throws IOException {
            int count = -1;
            try {
                count = channel.read(buffer.clear());
                return count >= 0;
            } finally {
                buffer.flip();
                heavyTraffic = count >= WAITING_SIZE;
            }
        }

        private void chooseBuffer() {
            if (heavyTraffic && !buffer.isDirect()) {
                ByteBuffer borrowed = borrow();
                buffer = borrowed != null ? borrowed : waiting;
            } else if (!heavyTraffic && buffer.isDirect()) {
                giveBack(buffer);
                buffer = waiting;
            }
        }
    }

    /** The lock is for the TLS layer's own records, such as the answer to a key update, which its reader writes. */
    final class Output extends OutputStream {
        private final ReentrantLock lock = new ReentrantLock();
        private @Nullable ByteBuffer batch;

        /** Holds records back until {@link #endBatch}. */
        void beginBatch() {
            lock.lock();
            try {
                batch = borrow();
            } finally {
                lock.unlock();
            }
        }

        void endBatch() throws IOException {
            lock.lock();
            ByteBuffer held = batch;
            try {
                if (held != null) {
                    send(held.flip());
                }
            } finally {
                batch = null;
                lock.unlock();
                if (held != null) {
                    giveBack(held);
                }
            }
        }

        @Override
        public void write(int value) throws IOException {
            write(new byte[] {(byte) value}, 0, 1);
        }

        @Override
        public void write(byte[] source, int offset, int length) throws IOException {
            lock.lock();
            try {
                if (batch == null) {
                    send(ByteBuffer.wrap(source, offset, length));
                    return;
                }
                if (batch.remaining() < length) {
                    send(batch.flip());
                    batch.clear();
                }
                batch.put(source, offset, length);
            } finally {
                lock.unlock();
            }
        }

        private void send(ByteBuffer bytes) throws IOException {
            while (bytes.hasRemaining()) {
                channel.write(bytes);
            }
        }
    }
}
