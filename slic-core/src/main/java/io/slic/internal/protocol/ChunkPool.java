package io.slic.internal.protocol;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Keeps one connection's emptied chunks while it is busy, so that a bulk transfer allocates almost nothing. */
final class ChunkPool {
    static final int MAX_CHUNK = 32 * 1024;
    static final int MAX_KEPT = 16 * 1024 * 1024;
    static final long TRIM_INTERVAL = 1_000_000_000;

    /** Smaller chunks are cheaper to allocate than to keep. */
    private static final int MIN_POOLED = 1024;

    private final Wakeups wakeups;
    private final @Nullable Chunk[] freeBySize = new Chunk[sizeClass(MAX_CHUNK) + 1];
    private final int limit;
    private int keptBytes;
    private boolean takenSinceTrim;
    private long nextTrim = Engine.NEVER;

    /** A connection whose windows may grow little has little use for spare chunks. */
    ChunkPool(Wakeups wakeups, Budget budget) {
        this.limit = (int) Math.min(MAX_KEPT, SendSide.SHARED_QUEUE + budget.capacity());
        this.wakeups = wakeups;
    }

    /** Gives a chunk of under twice the wanted size, which is smaller only at {@link #MAX_CHUNK}. */
    Chunk take(int wanted) {
        if (wanted < MIN_POOLED) {
            return new Chunk(wanted);
        }
        takenSinceTrim = true;
        int sizeClass = sizeClass(Math.min(wanted, MAX_CHUNK));
        Chunk chunk = freeBySize[sizeClass];
        if (chunk == null) {
            return new Chunk(MIN_POOLED << sizeClass);
        }
        freeBySize[sizeClass] = chunk.next;
        keptBytes -= chunk.bytes.length;
        chunk.next = null;
        return chunk;
    }

    void give(Chunk chunk) {
        int capacity = chunk.bytes.length;
        if (capacity < MIN_POOLED || keptBytes + capacity > limit) {
            return;
        }
        int sizeClass = sizeClass(capacity);
        chunk.start = 0;
        chunk.end = 0;
        chunk.next = freeBySize[sizeClass];
        freeBySize[sizeClass] = chunk;
        keptBytes += capacity;
        if (nextTrim == Engine.NEVER) {
            nextTrim = 0;
            takenSinceTrim = true;
            wakeups.deadlineMoved();
        }
    }

    int keptBytes() {
        return keptBytes;
    }

    long deadline() {
        return nextTrim;
    }

    /** Lets everything go once a whole interval has passed with no demand. */
    void tick(long now) {
        if (now < nextTrim) {
            return;
        }
        if (takenSinceTrim) {
            takenSinceTrim = false;
            nextTrim = now + TRIM_INTERVAL;
        } else {
            clear();
        }
    }

    void clear() {
        Arrays.fill(freeBySize, null);
        keptBytes = 0;
        nextTrim = Engine.NEVER;
    }

    private static int sizeClass(int size) {
        return Integer.SIZE - Integer.numberOfLeadingZeros((size - 1) / MIN_POOLED);
    }
}
