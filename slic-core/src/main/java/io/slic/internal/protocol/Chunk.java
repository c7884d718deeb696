package io.slic.internal.protocol;

import io.slic.internal.support.BufferPool;
import io.slic.internal.support.PooledBuffer;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** A piece of a {@link ByteQueue}: bytes that were copied, or a view of where they lie. */
abstract sealed class Chunk {
    private static final int OVERHEAD = 48;

    int start;
    int end;

    @Nullable
    Chunk next;

    final @Nullable PooledBuffer owner;

    private Chunk(@Nullable PooledBuffer owner) {
        this.owner = owner;
    }

    final int length() {
        return end - start;
    }

    /** The memory that this chunk was made to hold. */
    abstract int capacity();

    /** Its capacity, and the objects around that. */
    final int footprint() {
        return capacity() + OVERHEAD;
    }

    abstract void copyTo(ByteBuffer target, int count);

    /** Its first bytes, where they lie. */
    abstract ByteBuffer slice(int count);

    /** Returns whether the gather has taken its first bytes. */
    boolean addTo(Gather gather, int count) {
        return false;
    }

    final void release() {
        if (owner != null) {
            owner.release();
        }
    }

    static final class Copy extends Chunk {
        private final byte[] bytes;

        private Copy(byte[] bytes, @Nullable PooledBuffer owner) {
            super(owner);
            this.bytes = bytes;
        }

        /** At most a third above the wanted size, and smaller only if that is more than a pooled buffer holds. */
        static Copy of(int wanted) {
            if (wanted <= BufferPool.SMALL / 4 * 3) {
                return new Copy(new byte[wanted], null);
            }
            PooledBuffer pooled = BufferPool.heap(BufferPool.SMALL);
            return new Copy(pooled.bytes().array(), pooled);
        }

        /** Returns how many of the bytes fitted. */
        int fill(ByteBuffer source, int count) {
            int step = Math.min(count, bytes.length - end);
            source.get(bytes, end, step);
            end += step;
            return step;
        }

        boolean isFull() {
            return end == bytes.length;
        }

        @Override
        int capacity() {
            return bytes.length;
        }

        @Override
        void copyTo(ByteBuffer target, int count) {
            target.put(bytes, start, count);
        }

        @Override
        ByteBuffer slice(int count) {
            return ByteBuffer.wrap(bytes).slice(start, count);
        }
    }

    static final class View extends Chunk {
        final ByteBuffer memory;
        private final int capacity;

        /** Takes the bytes from the buffer's position on. With no owner, the view must not outlive the present call. */
        View(ByteBuffer memory, int count, @Nullable PooledBuffer owner) {
            super(owner);
            this.memory = memory;
            start = memory.position();
            end = start + count;
            capacity = count;
            memory.position(end);
            if (owner != null) {
                owner.share();
            }
        }

        /** The pool bounds the rest of the memory behind views. */
        @Override
        int capacity() {
            return capacity;
        }

        @Override
        void copyTo(ByteBuffer target, int count) {
            int position = target.position();
            target.put(position, memory, start, count).position(position + count);
        }

        @Override
        ByteBuffer slice(int count) {
            return memory.slice(start, count);
        }

        @Override
        boolean addTo(Gather gather, int count) {
            return owner != null && gather.add(memory, start, count, owner);
        }
    }
}
