package io.slic;

import java.nio.ByteBuffer;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * The buffer of one reader or writer: a small one of its own, and a large one borrowed while traffic is heavy. So a
 * busy connection makes few system calls and an idle one holds little.
 */
final class IoBuffer {
    static final int SMALL = 4 * 1024;
    static final int LARGE = 256 * 1024;

    /** The size to make do with when all large buffers are lent. */
    private static final int FALLBACK = 32 * 1024;

    private static final Pool DIRECT = new Pool(true);
    private static final Pool HEAP = new Pool(false);

    private final Pool pool;
    private final ByteBuffer small = ByteBuffer.allocate(SMALL);
    private @Nullable ByteBuffer large;

    IoBuffer(boolean direct) {
        pool = direct ? DIRECT : HEAP;
    }

    /** An empty buffer, valid until the next call. */
    ByteBuffer get(boolean heavyTraffic) {
        if (!heavyTraffic) {
            release();
            return small.clear();
        }
        if (large == null) {
            large = pool.take();
        }
        return large.clear();
    }

    void release() {
        if (large != null) {
            pool.give(large);
            large = null;
        }
    }

    /** Large buffers for the whole process, bounded in number. */
    private static final class Pool {
        private static final long MAX_BUFFERS =
                Math.min(128, Runtime.getRuntime().maxMemory() / 32 / LARGE);

        private final boolean direct;
        private final Deque<ByteBuffer> free = new ConcurrentLinkedDeque<>();
        private final AtomicInteger made = new AtomicInteger();

        Pool(boolean direct) {
            this.direct = direct;
        }

        ByteBuffer take() {
            ByteBuffer buffer = free.pollFirst();
            if (buffer != null) {
                return buffer;
            }
            if (made.getAndUpdate(count -> count < MAX_BUFFERS ? count + 1 : count) == MAX_BUFFERS) {
                return ByteBuffer.allocate(FALLBACK);
            }
            return direct ? ByteBuffer.allocateDirect(LARGE) : ByteBuffer.allocate(LARGE);
        }

        void give(ByteBuffer buffer) {
            if (buffer.capacity() == LARGE) {
                free.addFirst(buffer);
            }
        }
    }
}
