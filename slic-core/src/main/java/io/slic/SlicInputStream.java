package io.slic;

import static io.slic.internal.blocking.BlockingConnection.NO_TIMEOUT;
import static io.slic.internal.blocking.BlockingStream.END;
import static java.util.Objects.requireNonNull;

import io.slic.internal.blocking.BlockingStream;
import io.slic.internal.protocol.ReceiveSide;
import io.slic.internal.support.BufferPool;
import io.slic.internal.support.PooledBuffer;
import io.slic.internal.wire.Frame;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;

/**
 * The bytes that the peer writes on one stream. The end of the stream (-1) is seen only after the peer's clean end and
 * every byte before it; a stream that was cut short throws {@link SlicException} from then on. A stream that arrived
 * whole can be read even after the connection has ended.
 *
 * <p>Reads block until a byte or the end is there. A timeout throws {@link java.net.SocketTimeoutException} and an
 * interrupt {@link java.io.InterruptedIOException}; after either, a single read can be repeated, but a method that
 * reads repeatedly has consumed what came before. No other method blocks. Read on
 * one thread at a time; any thread may call the rest, and closing wakes a blocked read.
 */
public final class SlicInputStream extends InputStream {
    private static final int UNPOOLED_TRANSFER = 4 * 1024;
    private static final int FIRST_ARRAY = 256;
    private static final int MAX_ARRAY = Integer.MAX_VALUE - 8;

    private final BlockingStream stream;
    private volatile long timeoutNanos = NO_TIMEOUT;

    SlicInputStream(BlockingStream stream) {
        this.stream = stream;
    }

    /**
     * Limits how long each later read waits for its first byte, like {@code SO_TIMEOUT}. A method that reads
     * repeatedly, such as {@link #readAllBytes}, applies it to each wait.
     *
     * @param timeout the limit; unlike a socket's, zero does not wait at all
     * @throws IllegalArgumentException if it is negative
     */
    public void setTimeout(Duration timeout) {
        timeoutNanos = Arguments.nanos("timeout", timeout);
    }

    /** Lets later reads wait without limit, as they do at first. */
    public void clearTimeout() {
        timeoutNanos = NO_TIMEOUT;
    }

    @Override
    public int read() throws IOException {
        ByteBuffer one = ByteBuffer.allocate(1);
        return readInto(one) == END ? END : one.get(0) & 0xFF;
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
        return readInto(ByteBuffer.wrap(target, offset, length));
    }

    /**
     * Reads as {@link #read(byte[])} does, into a heap or direct buffer.
     *
     * @param target where to put the bytes; its position advances
     * @return how many were read, or -1 at the end of the stream
     * @throws IOException if the stream was cut short, or the wait timed out or was interrupted
     * @throws IllegalArgumentException if the buffer is read-only
     */
    public int read(ByteBuffer target) throws IOException {
        if (target.isReadOnly()) {
            throw new IllegalArgumentException("the buffer is read-only");
        }
        return readInto(target);
    }

    @Override
    public byte[] readAllBytes() throws IOException {
        return readNBytes(Integer.MAX_VALUE);
    }

    @Override
    public byte[] readNBytes(int length) throws IOException {
        Arguments.inRange("length", length, 0, Integer.MAX_VALUE);
        byte[] bytes = new byte[Math.min(length, FIRST_ARRAY)];
        int size = 0;
        while (size < length) {
            if (size == bytes.length) {
                int ready = awaitAvailable();
                if (ready == END) {
                    break;
                }
                bytes = grow(bytes, ready, length);
            }
            int count = read(bytes, size, bytes.length - size);
            if (count == END) {
                break;
            }
            size += count;
        }
        return size == bytes.length ? bytes : Arrays.copyOf(bytes, size);
    }

    /** Holds a buffer only while there are bytes to pass on. {@code target} must not keep the array. */
    @Override
    public long transferTo(OutputStream target) throws IOException {
        requireNonNull(target, "target");
        long total = 0;
        for (int ready = awaitAvailable(); ready != END; ready = awaitAvailable()) {
            PooledBuffer buffer = ready <= UNPOOLED_TRANSFER ? PooledBuffer.unpooled(ready) : BufferPool.heap(ready);
            int count = Math.max(0, readInto(buffer.bytes()));
            target.write(buffer.bytes().array(), 0, count);
            total += count;
            // After a failure the buffer is dropped instead, since the target may not be done with it.
            buffer.release();
        }
        return total;
    }

    /**
     * Counts the bytes that can be read now.
     *
     * @throws SlicException if a read would throw it
     */
    @Override
    public int available() throws IOException {
        return stream.available();
    }

    /** {@return how far this direction has come} */
    public SlicStream.State state() {
        return stream.get(each -> {
            ReceiveSide side = each.input();
            if (side.isCutShort()) {
                return SlicStream.State.ABORTED;
            }
            if (!side.lastReceived()) {
                return SlicStream.State.OPEN;
            }
            return side.available() > 0 ? SlicStream.State.FINISHING : SlicStream.State.FINISHED;
        });
    }

    /**
     * Drops the unread bytes and tells the peer to stop, so that its writes fail. The other direction goes on. A second
     * call does nothing.
     */
    @Override
    public void close() {
        stop(Frame.NO_CODE);
    }

    /**
     * Closes with a code for the peer's {@link SlicException#code}. A peer without that extension gets no code.
     *
     * @param code from 0 to 2^62-1
     * @throws IllegalArgumentException if it is out of range
     */
    public void close(long code) {
        stop(Arguments.code(code));
    }

    private void stop(long code) {
        stream.change(each -> each.input().close(code));
    }

    /** Makes room for all that has arrived, so that a message which is there whole needs no further array. */
    private static byte[] grow(byte[] full, int ready, int limit) {
        if (full.length == MAX_ARRAY) {
            throw new OutOfMemoryError("the stream is too long for an array");
        }
        long wanted = (long) full.length + Math.max(ready, full.length);
        return Arrays.copyOf(full, (int) Math.min(wanted, Math.min(limit, MAX_ARRAY)));
    }

    private int readInto(ByteBuffer target) throws IOException {
        return stream.read(target, timeoutNanos);
    }

    private int awaitAvailable() throws IOException {
        return stream.awaitAvailable(timeoutNanos);
    }
}
