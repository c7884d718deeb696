package io.slic.rpc.internal.spi;

import io.slic.internal.support.BufferPool;
import io.slic.internal.support.PooledBuffer;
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
@SuppressWarnings("ByteBufferBackingArray") // Each buffer wraps a whole array.
public final class Spool extends InputStream {
    /** Less than this would leave most of the pool's smallest buffer empty. */
    private static final int LEAST_POOLED = BufferPool.SMALL / 2;

    /** Room for a read when nothing tells how much will come. */
    private static final int LEAST_READ = 256;

    /** The bytes of each lie between its position and its limit. */
    private final Deque<PooledBuffer> buffers = new ArrayDeque<>(2);

    private long size;
    private boolean closed;

    public long size() {
        return size;
    }

    /** How many more bytes the last buffer can take. */
    public int room() {
        PooledBuffer last = buffers.peekLast();
        return last == null ? 0 : last.bytes().capacity() - last.bytes().limit();
    }

    /** The expected bytes count from the first of these. */
    public void write(byte[] source, int offset, int length, long expected) {
        for (int done = 0; done < length; ) {
            if (room() == 0) {
                addBuffer(Math.max(length, expected) - done);
            }
            int count = Math.min(length - done, room());
            ByteBuffer last = buffers.getLast().bytes();
            System.arraycopy(source, offset + done, last.array(), last.limit(), count);
            extend(last, count);
            done += count;
        }
    }

    /**
     * Reads once, and returns false at the source's end. A new buffer is sized by what has come so far, so a limit that
     * a peer chose reserves nothing.
     */
    public boolean readFrom(InputStream source, int limit) throws IOException {
        if (room() == 0) {
            addBuffer(Math.min(limit, Math.max(LEAST_READ, size + source.available())));
        }
        ByteBuffer last = buffers.getLast().bytes();
        int count = source.read(last.array(), last.limit(), Math.min(limit, room()));
        extend(last, Math.max(0, count));
        return count >= 0;
    }

    /** Moves all of another's bytes here, with no copy, and closes that one. */
    public void takeAll(Spool other) {
        if (other.closed) {
            throw new IllegalStateException("the payload is closed");
        }
        while (!other.buffers.isEmpty()) {
            buffers.add(other.buffers.remove());
        }
        size += other.size;
        other.close();
    }

    /** Gives the bytes, and keeps them. The views are valid until the next read or the close. */
    public void addViewsTo(List<ByteBuffer> views) {
        for (PooledBuffer buffer : buffers) {
            views.add(buffer.bytes().duplicate());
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
            ByteBuffer first = buffers.getFirst().bytes();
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
        while (!buffers.isEmpty()) {
            buffers.remove().release();
        }
    }

    private void addBuffer(long expected) {
        PooledBuffer added =
                expected < LEAST_POOLED ? PooledBuffer.unpooled((int) expected) : BufferPool.heap(expected);
        added.bytes().limit(0);
        buffers.add(added);
    }

    private void extend(ByteBuffer last, int count) {
        last.limit(last.limit() + count);
        size += count;
    }

    private void onRead(int count) {
        size -= count;
        if (!buffers.getFirst().bytes().hasRemaining()) {
            buffers.remove().release();
        }
    }

    private void checkOpen() throws IOException {
        if (closed) {
            throw new IOException("the payload is closed");
        }
    }
}
