package io.slic.internal.support;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** A buffer on loan from the {@link BufferPool}. One thread at a time may use it, and nothing here blocks. */
public final class PooledBuffer {
    private final ByteBuffer bytes;
    private final BufferPool.@Nullable Shelf home;
    private int holders = 1;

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

    public boolean isShared() {
        return holders > 1;
    }

    /** Adds a holder, which must call {@link #release} too. */
    public void share() {
        holders++;
    }

    /** The buffer goes back to the pool with its last holder. One that is dropped instead is made anew. */
    public void release() {
        assert holders > 0 : "released twice";
        if (--holders == 0 && home != null) {
            home.put(this);
        }
    }

    PooledBuffer renew() {
        holders = 1;
        bytes.clear();
        return this;
    }
}
