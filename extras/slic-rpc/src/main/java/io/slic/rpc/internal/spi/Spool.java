package io.slic.rpc.internal.spi;

import io.slic.internal.support.BufferPool;
import io.slic.internal.support.PooledBuffer;
import io.slic.internal.support.Slice;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Objects;

/**
 * A queue of bytes in the pool's buffers, which grows with no copy and no large array. As a payload's stream it is sent
 * straight from those buffers. Reading or closing gives them back. One thread at a time may use it.
 */
@SuppressWarnings("ByteBufferBackingArray") // Only a buffer that wraps a whole array has room.
public final class Spool extends InputStream {
    /** From this size, sending bytes from where they lie is worth more than it costs to arrange. */
    public static final int LEAST_DIRECT = 4 * 1024;

    /** Less than this would leave most of the pool's smallest buffer empty. */
    private static final int LEAST_POOLED = BufferPool.SMALL / 2;

    /** Room for a read when nothing tells how much will come. */
    private static final int LEAST_READ = 256;

    /** A stream that can hand over the buffers in which its bytes lie. */
    public interface Source {
        /** Blocks as a read does, moves at least one byte, and returns false at the end. */
        boolean moveTo(Spool target, int limit) throws IOException;
    }

    /** The bytes of each lie between its position and its limit. */
    private final Deque<Slice> slices = new ArrayDeque<>(2);

    private final boolean direct;
    private long size;
    private boolean closed;

    public Spool() {
        this(false);
    }

    private Spool(boolean direct) {
        this.direct = direct;
    }

    /** One that keeps what is written to it where a socket can take it, while the pool has such buffers. */
    public static Spool direct() {
        return new Spool(true);
    }

    public long size() {
        return size;
    }

    /** How many more bytes the last buffer can take. */
    int room() {
        Slice last = slices.peekLast();
        return last == null ? 0 : last.bytes().capacity() - last.bytes().limit();
    }

    /** The expected bytes count from the first of these. */
    public void write(byte[] source, int offset, int length, long expected) {
        for (int done = 0; done < length; ) {
            if (room() == 0) {
                addBuffer(Math.max(length, expected) - done);
            }
            int count = Math.min(length - done, room());
            ByteBuffer last = slices.getLast().bytes();
            int end = last.limit();
            extend(last, count);
            last.put(end, source, offset + done, count);
            done += count;
        }
    }

    /** Takes over a slice that has no room behind its bytes, with its share of their buffer. */
    public void add(Slice slice) {
        ByteBuffer bytes = slice.bytes();
        if (slice.owner() != null && slice.owner().isWorthSharing(bytes.remaining())) {
            slices.add(slice);
            size += bytes.remaining();
            return;
        }
        while (bytes.hasRemaining()) {
            if (!hasRoomInArray()) {
                addArray(Math.max(LEAST_READ, bytes.remaining()));
            }
            int count = Math.min(bytes.remaining(), room());
            ByteBuffer last = slices.getLast().bytes();
            bytes.get(last.array(), last.limit(), count);
            extend(last, count);
        }
        slice.release();
    }

    /**
     * Reads once, and returns false at the source's end. A new buffer is sized by what has come so far, so a limit that
     * a peer chose reserves nothing.
     */
    public boolean readFrom(InputStream source, int limit) throws IOException {
        if (source instanceof Source buffered) {
            return buffered.moveTo(this, limit);
        }
        if (!hasRoomInArray()) {
            addArray(Math.min(limit, Math.max(LEAST_READ, size + source.available())));
        }
        ByteBuffer last = slices.getLast().bytes();
        int count = source.read(last.array(), last.limit(), Math.min(limit, room()));
        extend(last, Math.max(0, count));
        return count >= 0;
    }

    /** Moves all of another's bytes here, with no copy, and closes that one. */
    public void takeAll(Spool other) {
        if (other.closed) {
            throw new IllegalStateException("the payload is closed");
        }
        while (!other.slices.isEmpty()) {
            slices.add(other.slices.remove());
        }
        size += other.size;
        other.close();
    }

    /** Moves all of the bytes to a new spool, with no copy. This one stays open. */
    public Spool split() {
        var taken = new Spool();
        taken.slices.addAll(slices);
        taken.size = size;
        slices.clear();
        size = 0;
        return taken;
    }

    /** Gives the bytes, and keeps them. A view is valid until the next read or the close, or while its owner is shared. */
    public void addViewsTo(List<Slice> views) {
        for (Slice slice : slices) {
            views.add(new Slice(slice.bytes().duplicate(), slice.owner()));
        }
    }

    @Override
    public int available() {
        return (int) Math.min(Integer.MAX_VALUE, size);
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
        Objects.checkFromIndexSize(offset, length, target.length);
        checkOpen();
        int done = 0;
        while (done < length && size > 0) {
            ByteBuffer first = slices.getFirst().bytes();
            int count = Math.min(length - done, first.remaining());
            first.get(target, offset + done, count);
            done += count;
            onRead(count);
        }
        return done == 0 && length > 0 ? -1 : done;
    }

    @Override
    public byte[] readNBytes(int length) throws IOException {
        if (length < 0) {
            throw new IllegalArgumentException("a length must not be negative: " + length);
        }
        byte[] bytes = new byte[Math.min(length, available())];
        int unused = read(bytes, 0, bytes.length);
        return bytes;
    }

    @Override
    public void close() {
        closed = true;
        size = 0;
        while (!slices.isEmpty()) {
            slices.remove().release();
        }
    }

    private boolean hasRoomInArray() {
        return room() > 0 && slices.getLast().bytes().hasArray();
    }

    private void addBuffer(long expected) {
        PooledBuffer added = direct && size + expected >= LEAST_DIRECT ? BufferPool.outgoing() : null;
        if (added == null) {
            addArray(expected);
        } else {
            slices.add(new Slice(added.bytes().limit(0), added));
        }
    }

    private void addArray(long expected) {
        PooledBuffer added = expected < LEAST_POOLED ? null : BufferPool.heap(expected);
        ByteBuffer bytes = added == null ? ByteBuffer.allocate((int) expected) : added.bytes();
        slices.add(new Slice(bytes.limit(0), added));
    }

    private void extend(ByteBuffer last, int count) {
        last.limit(last.limit() + count);
        size += count;
    }

    private void onRead(int count) {
        size -= count;
        if (!slices.getFirst().bytes().hasRemaining()) {
            slices.remove().release();
        }
    }

    private void checkOpen() throws IOException {
        if (closed) {
            throw new IOException("the payload is closed");
        }
    }
}
