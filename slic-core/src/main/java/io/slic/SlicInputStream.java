package io.slic;

import static java.util.Objects.requireNonNull;

import io.slic.internal.protocol.Chunk;
import io.slic.internal.protocol.Failure;
import io.slic.internal.protocol.ReceiveSide;
import io.slic.internal.wire.Frame;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.locks.Condition;
import org.jspecify.annotations.Nullable;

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
    private static final int END = -1;
    private static final int FIRST_ARRAY = 256;
    private static final int MAX_ARRAY = Integer.MAX_VALUE - 8;

    private final Monitor monitor;
    private final ReceiveSide side;
    private @Nullable Condition readable;
    private @Nullable Handoff offer;
    private volatile long timeoutNanos = Monitor.NO_TIMEOUT;

    /** Lets the read after the last byte go without the lock. Any later change to the stream clears it. */
    private volatile boolean atEnd;

    SlicInputStream(Monitor monitor, ReceiveSide side) {
        this.monitor = monitor;
        this.side = side;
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
        timeoutNanos = Monitor.NO_TIMEOUT;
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

    /** Writes straight from the receive buffers, with no copy in between. {@code target} must not keep the array. */
    @Override
    public long transferTo(OutputStream target) throws IOException {
        requireNonNull(target, "target");
        long total = 0;
        for (Chunk chunk = nextChunk(null); chunk != null; chunk = nextChunk(chunk)) {
            target.write(chunk.array(), chunk.offset(), chunk.length());
            total += chunk.length();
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
        monitor.lock();
        try {
            checkNotFailed();
            return side.available();
        } finally {
            monitor.unlock();
        }
    }

    /** {@return how far this direction has come} */
    public SlicStream.State state() {
        return monitor.get(() -> {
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

    void wake() {
        if (atEnd) {
            atEnd = false;
        }
        if (offer != null) {
            monitor.handoffs.onChange(offer);
            offer = null;
        }
        if (readable != null) {
            readable.signalAll();
        }
    }

    /** Moves what is there, which may be nothing. Called under the lock. */
    int take(ByteBuffer target, long now) {
        int count = side.available() > 0 ? side.read(target, now) : 0;
        if (side.lastReceived() && side.available() == 0 && side.failure() == null) {
            atEnd = true;
        }
        return count;
    }

    private void stop(long code) {
        monitor.run(() -> side.close(code));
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
        if (!target.hasRemaining()) {
            return 0;
        }
        if (atEnd) {
            return END;
        }
        long timeout = timeoutNanos;
        long deadline = monitor.deadlineAfter(timeout);
        Handoff handoff;
        monitor.lock();
        try {
            handoff = offerIfEmpty(target, timeout);
            if (handoff == null) {
                return readWhenReady(target, deadline);
            }
        } finally {
            monitor.unlock();
        }
        handoff.await();
        return handoff.count() > 0 ? handoff.count() : withdrawAndRead(handoff, target, deadline);
    }

    private @Nullable Handoff offerIfEmpty(ByteBuffer target, long timeout) {
        boolean mustWait = side.available() == 0 && side.failure() == null && !side.lastReceived();
        boolean timed = timeout != Monitor.NO_TIMEOUT;
        // A direct buffer may be confined to its thread, and a handoff keeps time only roughly.
        if (!mustWait || offer != null || target.isDirect() || (timed && timeout <= 2 * BriefWaits.LONGEST_NANOS)) {
            return null;
        }
        side.onApplicationWaits();
        var handoff = new Handoff(this, target);
        if (timed) {
            monitor.briefWaits.add(handoff);
        }
        offer = handoff;
        return handoff;
    }

    private int withdrawAndRead(Handoff handoff, ByteBuffer target, long deadline) throws IOException {
        monitor.lock();
        try {
            if (offer == handoff) {
                offer = null;
            }
            return handoff.count() > 0 ? handoff.count() : readWhenReady(target, deadline);
        } finally {
            monitor.unlock();
        }
    }

    private int readWhenReady(ByteBuffer target, long deadline) throws IOException {
        return awaitData(deadline) ? take(target, monitor.now()) : END;
    }

    private int awaitAvailable() throws IOException {
        monitor.lock();
        try {
            return awaitData(monitor.deadlineAfter(timeoutNanos)) ? side.available() : END;
        } finally {
            monitor.unlock();
        }
    }

    private @Nullable Chunk nextChunk(@Nullable Chunk previous) throws IOException {
        monitor.lock();
        try {
            if (previous != null) {
                side.recycle(previous);
            }
            return awaitData(monitor.deadlineAfter(timeoutNanos)) ? side.takeChunk(monitor.now()) : null;
        } finally {
            monitor.unlock();
        }
    }

    /** Returns true when there is a byte to read, and false at the clean end. */
    private boolean awaitData(long deadline) throws IOException {
        while (side.available() == 0) {
            checkNotFailed();
            if (side.lastReceived()) {
                return false;
            }
            if (readable == null) {
                readable = monitor.newCondition();
            }
            side.onApplicationWaits();
            monitor.await(readable, deadline, "data");
        }
        return true;
    }

    private void checkNotFailed() throws SlicException {
        Failure failure = side.failure();
        if (failure != null) {
            throw SlicException.of(failure);
        }
    }
}
