package io.slic.internal.protocol;

import static java.util.Objects.requireNonNull;

import io.slic.internal.support.PooledBuffer;
import io.slic.internal.support.Slice;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Bytes in order, packed into chunks however small the pieces were. An empty queue holds no memory.
 * Each change is given the counters, so that a queue needs no field for them.
 */
final class ByteQueue {
    private @Nullable Chunk head;
    private @Nullable Chunk tail;
    private int size;

    int size() {
        return size;
    }

    boolean isEmpty() {
        return size == 0;
    }

    /** Copies the bytes. */
    void append(ByteBuffer source, int count, Counters counters) {
        for (int left = count; left > 0; ) {
            if (tail instanceof Chunk.Copy last && !last.isFull()) {
                int step = last.fill(source, left);
                size += step;
                left -= step;
            } else {
                // Chunks grow with the queue: small pieces share them, and the slack stays below the content.
                link(
                        Chunk.Copy.of(Math.max(
                                left, tail instanceof Chunk.Copy full ? Math.min(2 * full.capacity(), size / 2) : 0)),
                        counters);
            }
        }
    }

    /** Takes some of the owner's bytes, and leaves them where they are if that pays. */
    void append(ByteBuffer source, int count, @Nullable PooledBuffer owner, Counters counters) {
        if (owner != null && owner.isWorthSharing(count)) {
            link(new Chunk.View(source, count, owner), counters);
        } else {
            append(source, count, counters);
        }
    }

    /** Holds bytes with no copy: until {@link #endLoan}, or for good if they are worth a share of their owner. */
    void borrow(ByteBuffer source, int count, @Nullable PooledBuffer owner, Counters counters) {
        link(new Chunk.View(source, count, owner != null && owner.isWorthSharing(count) ? owner : null), counters);
    }

    /** Copies what is left of the borrowed bytes. */
    void endLoan(Counters counters) {
        Chunk before = null;
        for (Chunk chunk = head; chunk != null; before = chunk, chunk = chunk.next) {
            if (chunk instanceof Chunk.View loan && loan.owner == null) {
                var copy = new ByteQueue();
                copy.append(loan.memory.slice(loan.start, loan.length()), loan.length(), counters);
                counters.chunkBytes -= loan.footprint();
                chunk = requireNonNull(copy.tail);
                chunk.next = loan.next;
                if (before == null) {
                    head = copy.head;
                } else {
                    before.next = copy.head;
                }
                if (loan.next == null) {
                    tail = chunk;
                }
            }
        }
    }

    /** Moves all of another queue's bytes behind these, with no copy. */
    void takeAll(ByteQueue other) {
        if (tail == null) {
            head = other.head;
        } else {
            tail.next = other.head;
        }
        tail = other.tail == null ? tail : other.tail;
        size += other.size;
        other.head = null;
        other.tail = null;
        other.size = 0;
    }

    /** With no target, the bytes are dropped. */
    void moveTo(@Nullable ByteBuffer target, int count, Counters counters) {
        moveTo(target, null, count, counters);
    }

    /** What the gather takes is not copied. */
    void moveTo(@Nullable ByteBuffer target, @Nullable Gather gather, int count, Counters counters) {
        for (int left = count; left > 0; ) {
            Chunk first = requireNonNull(head);
            int step = Math.min(left, first.length());
            if (target != null && (gather == null || !first.addTo(gather, step))) {
                first.copyTo(target, step);
            }
            skip(first, step, counters);
            left -= step;
        }
    }

    /** Takes the start of the first chunk, with a share of its buffer that the caller must release. */
    Slice take(int limit, Counters counters) {
        Chunk first = requireNonNull(head);
        int count = Math.min(limit, first.length());
        var taken = new Slice(first.slice(count), first.owner);
        if (first.owner != null) {
            first.owner.share();
        }
        skip(first, count, counters);
        return taken;
    }

    void clear(Counters counters) {
        while (head != null) {
            dropFirst(counters);
        }
        size = 0;
    }

    private void link(Chunk chunk, Counters counters) {
        counters.chunkBytes += chunk.footprint();
        if (tail == null) {
            head = chunk;
        } else {
            tail.next = chunk;
        }
        tail = chunk;
        size += chunk.length();
    }

    private void skip(Chunk first, int count, Counters counters) {
        first.start += count;
        size -= count;
        if (first.length() == 0) {
            dropFirst(counters);
        }
    }

    private void dropFirst(Counters counters) {
        Chunk first = requireNonNull(head);
        head = first.next;
        if (head == null) {
            tail = null;
        }
        counters.chunkBytes -= first.footprint();
        first.release();
    }
}
