package io.slic.internal.protocol;

import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Bytes in order, packed into chunks however small the pieces were. An empty queue holds no memory. */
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

    void append(ByteBuffer source, int count, ChunkPool pool) {
        for (int left = count; left > 0; ) {
            Chunk last = tail;
            if (last == null || last.end == last.bytes.length) {
                // Chunks grow with the queue: small pieces share them, and the slack stays below the content.
                last = link(pool.take(Math.max(left, Integer.highestOneBit(size))));
            }
            int step = Math.min(left, last.bytes.length - last.end);
            source.get(last.bytes, last.end, step);
            last.end += step;
            size += step;
            left -= step;
        }
    }

    void moveTo(ByteBuffer target, int count, ChunkPool pool) {
        for (int left = count; left > 0; ) {
            Chunk first = requireNonNull(head);
            int step = Math.min(left, first.length());
            target.put(first.bytes, first.start, step);
            first.start += step;
            size -= step;
            left -= step;
            if (first.length() == 0) {
                pool.give(removeFirst());
            }
        }
    }

    Chunk removeFirst() {
        Chunk first = requireNonNull(head);
        head = first.next;
        if (head == null) {
            tail = null;
        }
        first.next = null;
        size -= first.length();
        return first;
    }

    void clear() {
        head = null;
        tail = null;
        size = 0;
    }

    /** The memory behind the queue, used or not. */
    long capacity() {
        long total = 0;
        for (Chunk chunk = head; chunk != null; chunk = chunk.next) {
            total += chunk.bytes.length;
        }
        return total;
    }

    private Chunk link(Chunk chunk) {
        if (tail == null) {
            head = chunk;
        } else {
            tail.next = chunk;
        }
        tail = chunk;
        return chunk;
    }
}
