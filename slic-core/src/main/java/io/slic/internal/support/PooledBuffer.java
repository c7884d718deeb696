package io.slic.internal.support;

import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import org.jspecify.annotations.Nullable;

/**
 * A buffer on loan from the {@link BufferPool}. Any thread may share or release it, and nothing here blocks. Bytes that
 * another holder can see must not change.
 */
public final class PooledBuffer {
    private static final AtomicIntegerFieldUpdater<PooledBuffer> HOLDERS =
            AtomicIntegerFieldUpdater.newUpdater(PooledBuffer.class, "holders");

    /** Less than this part of a buffer is cheaper to copy than the rest is to keep. */
    private static final int SMALLEST_SHARE = 33;

    private final ByteBuffer bytes;
    private final BufferPool.@Nullable Shelf home;
    private volatile int holders = 1;

    PooledBuffer(ByteBuffer bytes, BufferPool.@Nullable Shelf home) {
        this.bytes = bytes;
        this.home = home;
    }

    /** A heap buffer that belongs to no pool, for what is too small to be worth one. */
    public static PooledBuffer unpooled(int size) {
        return new PooledBuffer(ByteBuffer.allocate(size), null);
    }

    public ByteBuffer bytes() {
        return bytes;
    }

    /** Whether the pool can spare this buffer for as long as a slow reader may take. */
    public boolean mayBeShared() {
        return home != null && home.isForSharing();
    }

    /** Whether to keep so many of its bytes where they are, and not to copy them. */
    public boolean isWorthSharing(int count) {
        return mayBeShared() && count >= bytes.capacity() / SMALLEST_SHARE;
    }

    public boolean isShared() {
        return holders > 1;
    }

    /** Adds a holder, which must call {@link #release} too. */
    public void share() {
        HOLDERS.incrementAndGet(this);
    }

    /** The buffer goes back to the pool with its last holder. One that is dropped instead is made anew. */
    public void release() {
        int left = HOLDERS.decrementAndGet(this);
        assert left >= 0 : "released twice";
        if (left == 0 && home != null) {
            home.put(this);
        }
    }

    PooledBuffer renew() {
        holders = 1;
        bytes.clear();
        return this;
    }
}
