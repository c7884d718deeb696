package io.slic;

import java.nio.ByteBuffer;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * The buffer of one reader or writer: a small one of its own, or a larger one borrowed while traffic is heavy. So a
 * busy connection makes few system calls and an idle one holds little.
 */
final class IoBuffer {
    static final int SMALL = 4 * 1024;
    static final int MEDIUM = 64 * 1024;
    static final int LARGE = 1024 * 1024;

    /** The size to make do with when all pooled buffers are lent. */
    private static final int SPARE = 16 * 1024;

    /** What each pool may grow to. */
    private static final long POOL_BYTES =
            Math.min(16 << 20, Runtime.getRuntime().maxMemory() / 64);

    private static final Pool DIRECT = new Pool(true, LARGE, new Pool(true, MEDIUM, null));
    private static final Pool HEAP = new Pool(false, LARGE / 4, new Pool(false, MEDIUM, null));

    private final Pool largest;
    private final ByteBuffer small = ByteBuffer.allocate(SMALL);
    private @Nullable Pool lender;
    private ByteBuffer current = small;

    IoBuffer(boolean direct) {
        largest = direct ? DIRECT : HEAP;
    }

    /** An empty buffer, of the wanted size if that can be had, and valid until the next call. */
    ByteBuffer get(long wanted) {
        Pool pool = wanted <= SMALL ? null : wanted <= MEDIUM ? largest.smaller : largest;
        if (pool != lender) {
            release();
            lender = pool;
            current = pool == null ? small : pool.take();
        }
        return current.clear();
    }

    void release() {
        if (lender != null) {
            lender.give(current);
            lender = null;
            current = small;
        }
    }

    /** Buffers of one size for the whole process. When they are all lent, it hands out smaller ones. */
    private static final class Pool {
        private final boolean direct;
        private final int size;
        private final @Nullable Pool smaller;
        private final Deque<ByteBuffer> free = new ConcurrentLinkedDeque<>();
        private final AtomicLong bytesLeft = new AtomicLong(POOL_BYTES);

        Pool(boolean direct, int size, @Nullable Pool smaller) {
            this.direct = direct;
            this.size = size;
            this.smaller = smaller;
        }

        ByteBuffer take() {
            ByteBuffer buffer = free.pollFirst();
            if (buffer != null) {
                return buffer;
            }
            if (bytesLeft.getAndUpdate(left -> left < size ? left : left - size) >= size) {
                return direct ? ByteBuffer.allocateDirect(size) : ByteBuffer.allocate(size);
            }
            return smaller != null ? smaller.take() : ByteBuffer.allocate(SPARE);
        }

        void give(ByteBuffer buffer) {
            if (buffer.capacity() == size) {
                free.addFirst(buffer);
            } else if (smaller != null) {
                smaller.give(buffer);
            }
        }
    }
}
