package io.slic.internal.protocol;

import io.slic.internal.support.PooledBuffer;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/**
 * The data of one batch that stays in the pool's buffers, for a link that writes from several at once. The batch has a
 * hole where each piece belongs, so it fills as it would with a copy.
 */
public final class Gather {
    /** A smaller piece is cheaper to copy than to hand to a system call. */
    public static final int SMALLEST_PIECE = 1024;

    private final ByteBuffer batch;
    private final List<ByteBuffer> sources = new ArrayList<>();
    private final List<PooledBuffer> owners = new ArrayList<>();
    private int holeEnd;

    /** The batch must be empty. */
    public Gather(ByteBuffer batch) {
        this.batch = batch;
    }

    /** Takes the bytes in place of a copy at the batch's position, or returns false. A direct batch takes only its like. */
    boolean add(ByteBuffer memory, int start, int count, PooledBuffer owner) {
        if (count < SMALLEST_PIECE || (batch.isDirect() && !memory.isDirect())) {
            return false;
        }
        addFramesUpTo(batch.position());
        sources.add(memory.slice(start, count));
        owners.add(owner);
        owner.share();
        holeEnd = batch.position() + count;
        batch.position(holeEnd);
        return true;
    }

    public boolean isEmpty() {
        return owners.isEmpty();
    }

    /** Gives all of the batch, which has been flipped, in order. It is valid until {@link #release}. */
    public ByteBuffer[] finish() {
        addFramesUpTo(batch.limit());
        return sources.toArray(ByteBuffer[]::new);
    }

    public void release() {
        owners.forEach(PooledBuffer::release);
    }

    private void addFramesUpTo(int end) {
        if (end > holeEnd) {
            sources.add(batch.slice(holeEnd, end - holeEnd));
        }
    }
}
