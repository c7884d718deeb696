package io.slic.internal.support;

import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.util.Deque;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * The process's buffers, in two sizes, bounded by the heap and by the limit on direct memory. When what is asked for has
 * run out, the answer is a smaller buffer or one on the heap, so nobody waits. Any thread may take one.
 */
public final class BufferPool {
    /** Holds a whole turn of a stream with its header, or the largest TLS record. No buffer is smaller. */
    public static final int SMALL = 33 * 1024;

    /** Makes system calls rare, and still fits a core's own cache. */
    public static final int LARGE = 260 * 1024;

    private static final long LARGEST_SHELF = 8 << 20;

    /** A shelf gets at most this part of its kind of memory, and each kind has five shelves at most. */
    private static final int SHELVES_PER_MEMORY = 64;

    private static final Shelf SMALL_HEAP = new Shelf(false, SMALL, false, null);
    private static final Shelf SMALL_DIRECT = new Shelf(true, SMALL, false, SMALL_HEAP);

    // Unread streams can keep every buffer of the first shelf, and never one of the second.
    private static final Shelf LARGE_HEAP = new Shelf(false, LARGE, true, new Shelf(false, LARGE, false, SMALL_HEAP));
    private static final Shelf LARGE_DIRECT = new Shelf(true, LARGE, true, new Shelf(true, LARGE, false, SMALL_DIRECT));

    private static final Shelf STAGING = new Shelf(true, SMALL, false, null);

    private static final Shelf OUTGOING = new Shelf(true, SMALL, true, null);

    private BufferPool() {}

    /** A small direct buffer that a stream may keep until the peer reads, or null while all are in use. */
    public static @Nullable PooledBuffer outgoing() {
        return OUTGOING.tryToTake();
    }

    /**
     * A direct buffer for the length of one system call, or null while all are in use. If the JVM has no direct memory
     * to spare, it is one on the heap.
     */
    public static @Nullable PooledBuffer staging() {
        PooledBuffer buffer = STAGING.take();
        return buffer.bytes().isDirect() || STAGING.count.get() == 0 ? buffer : null;
    }

    /** An empty buffer with an array, which is larger than {@link #SMALL} only if that is wanted. */
    public static PooledBuffer heap(long wanted) {
        return (wanted > SMALL ? LARGE_HEAP : SMALL_HEAP).take();
    }

    /** An empty buffer that is direct if one can be had. */
    public static PooledBuffer direct(long wanted) {
        return (wanted > SMALL ? LARGE_DIRECT : SMALL_DIRECT).take();
    }

    /** As {@link #direct}, and it never makes a direct buffer, which takes long when that memory is short. */
    public static PooledBuffer directAtHand(long wanted) {
        PooledBuffer buffer = (wanted > SMALL ? LARGE_DIRECT : SMALL_DIRECT).poll();
        if (buffer == null) {
            buffer = SMALL_DIRECT.poll();
        }
        return buffer != null ? buffer : heap(SMALL);
    }

    /** Buffers of one kind and size. */
    static final class Shelf {
        /** A program with light traffic never needs more, and so never pays for looking the limit up. */
        private static final int ALWAYS_AFFORDABLE = 2;

        private final boolean direct;
        private final int size;
        private final boolean forSharing;
        private final @Nullable Shelf fallback;
        private final Deque<PooledBuffer> free = new ConcurrentLinkedDeque<>();
        private final AtomicInteger count = new AtomicInteger();
        private final Set<Reference<PooledBuffer>> made = ConcurrentHashMap.newKeySet();
        private final ReferenceQueue<PooledBuffer> dropped = new ReferenceQueue<>();

        /** A failed allocation costs a full collection and half a second, so it is not tried again. */
        private volatile boolean refused;

        Shelf(boolean direct, int size, boolean forSharing, @Nullable Shelf fallback) {
            this.direct = direct;
            this.size = size;
            this.forSharing = forSharing;
            this.fallback = fallback;
        }

        boolean isForSharing() {
            return forSharing;
        }

        void put(PooledBuffer buffer) {
            try {
                free.addFirst(buffer);
            } catch (OutOfMemoryError full) {
                // Its place is free again once it has been collected.
            }
        }

        /** Gives a free buffer of this size and kind. */
        @Nullable
        PooledBuffer poll() {
            PooledBuffer buffer = free.pollFirst();
            if (buffer != null) {
                return buffer.renew();
            }
            return fallback != null && fallback.size == size && fallback.direct == direct ? fallback.poll() : null;
        }

        PooledBuffer take() {
            PooledBuffer buffer = tryToTake();
            if (buffer != null) {
                return buffer;
            }
            return fallback != null ? fallback.take() : PooledBuffer.unpooled(size);
        }

        @Nullable
        PooledBuffer tryToTake() {
            PooledBuffer buffer = free.pollFirst();
            if (buffer != null) {
                return buffer.renew();
            }
            ByteBuffer bytes = !refused && reserve() ? allocate() : null;
            if (bytes == null) {
                return null;
            }
            buffer = new PooledBuffer(bytes, this);
            made.add(new WeakReference<>(buffer, dropped));
            return buffer;
        }

        private boolean reserve() {
            Reference<?> gone = dropped.poll();
            if (gone != null) {
                return made.remove(gone);
            }
            int before = count.get();
            return (before < ALWAYS_AFFORDABLE || (before + 1L) * size <= limit())
                    && count.compareAndSet(before, before + 1);
        }

        private long limit() {
            long memory = direct ? DirectMemory.LIMIT : Runtime.getRuntime().maxMemory();
            return Math.min(LARGEST_SHELF, memory / SHELVES_PER_MEMORY);
        }

        private @Nullable ByteBuffer allocate() {
            try {
                return direct ? ByteBuffer.allocateDirect(size) : ByteBuffer.allocate(size);
            } catch (OutOfMemoryError takenByOthers) {
                refused = direct;
                count.decrementAndGet();
                return null;
            }
        }
    }
}
