package io.slic.internal.protocol;

import static java.util.Objects.requireNonNull;

import io.slic.internal.support.PooledBuffer;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Bytes in order, packed into chunks however small the pieces were. An empty queue holds no memory. */
final class ByteQueue {
    /** A smaller piece is cheaper to copy than the buffer around it is to keep. */
    private static final int SMALLEST_VIEW = 8 * 1024;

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
    void append(ByteBuffer source, int count) {
        for (int left = count; left > 0; ) {
            if (tail instanceof Chunk.Copy last && !last.isFull()) {
                int step = last.fill(source, left);
                size += step;
                left -= step;
            } else {
                // Chunks grow with the queue: small pieces share them, and the slack stays below the content.
                link(Chunk.Copy.of(Math.max(left, tail == null ? 0 : Math.min(2 * tail.capacity(), size / 2))));
            }
        }
    }

    /** Takes all that remains of a piece of the owner's bytes, and leaves them where they are if that pays. */
    void append(ByteBuffer piece, @Nullable PooledBuffer owner) {
        if (piece.remaining() >= SMALLEST_VIEW && owner != null && owner.mayBeShared()) {
            link(new Chunk.View(piece, piece.remaining(), owner));
        } else {
            append(piece, piece.remaining());
        }
    }

    /** Lets an empty queue hold bytes with no copy, until {@link #endLoan}. */
    void borrow(ByteBuffer source, int count) {
        assert isEmpty();
        link(new Chunk.View(source, count, null));
    }

    /** Copies what is left of the borrowed bytes. */
    void endLoan() {
        if (head instanceof Chunk.View loan) {
            var copy = new ByteQueue();
            copy.append(loan.memory.slice(loan.start, loan.length()), loan.length());
            requireNonNull(copy.tail).next = loan.next;
            head = copy.head;
            if (loan.next == null) {
                tail = copy.tail;
            }
        }
    }

    void moveTo(ByteBuffer target, int count) {
        for (int left = count; left > 0; ) {
            Chunk first = requireNonNull(head);
            int step = Math.min(left, first.length());
            first.copyTo(target, step);
            first.start += step;
            size -= step;
            left -= step;
            if (first.length() == 0) {
                dropFirst();
            }
        }
    }

    void clear() {
        while (head != null) {
            dropFirst();
        }
        size = 0;
    }

    /** The memory behind the copied bytes, used or not. */
    long capacity() {
        long total = 0;
        for (Chunk chunk = head; chunk != null; chunk = chunk.next) {
            total += chunk.capacity();
        }
        return total;
    }

    private void link(Chunk chunk) {
        if (tail == null) {
            head = chunk;
        } else {
            tail.next = chunk;
        }
        tail = chunk;
        size += chunk.length();
    }

    private void dropFirst() {
        Chunk first = requireNonNull(head);
        head = first.next;
        if (head == null) {
            tail = null;
        }
        first.release();
    }
}
