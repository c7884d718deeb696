package io.slic.tcp.internal.forward;

import io.slic.SlicOptions;
import io.slic.internal.support.BufferPool;
import io.slic.internal.support.PooledBuffer;

/** What a relay reads into. It keeps a buffer only while the other end has no room, which may be for ever. */
public final class RelayBuffers {
    /** The most that a relay holds in each direction, once stalled ones have all that the pool can spare. */
    public static final int OWN_BYTES = SlicOptions.defaults().initialWindow() / 4;

    /** Leaves room for frames and TLS records in a buffer of the same size, so that one system call sends it all. */
    private static final int LARGEST_READ = BufferPool.LARGE - BufferPool.SMALL;

    private RelayBuffers() {}

    /** Gives room for at most so many bytes. */
    static PooledBuffer borrow(int wanted) {
        if (wanted > OWN_BYTES) {
            PooledBuffer large = BufferPool.direct(BufferPool.LARGE);
            if (large.mayBeShared()) {
                large.bytes().limit(Math.min(wanted, LARGEST_READ));
                return large;
            }
            large.release();
        }
        return PooledBuffer.unpooled(Math.min(wanted, OWN_BYTES));
    }
}
