package io.slic.grpc.internal;

import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Objects;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * The frames that one side has sent and its stream has not yet taken, since gRPC's senders do not expect to block. The
 * stream's thread reads it as a payload, and closes it when it wants no more.
 */
final class Outbox extends InputStream {
    /** As in gRPC. */
    static final int DEFAULT_READY_THRESHOLD = 32 * 1024;

    /** Both methods are called on the stream's thread, and must not block. */
    interface Listener {
        void onReady();

        default void onClosed(boolean wholeWasTaken) {}
    }

    private static final ByteBuffer NOTHING = ByteBuffer.allocate(0);

    private final Listener listener;
    private final Queue<byte[]> frames = new ArrayDeque<>(2);
    private final Waiter reader = new Waiter();
    private final Waiter sender = new Waiter();
    private volatile int threshold = DEFAULT_READY_THRESHOLD;
    private volatile long size;
    private volatile boolean ended;
    private @Nullable String failure;
    private boolean exhausted;
    private ByteBuffer current = NOTHING;

    Outbox(Listener listener) {
        this.listener = listener;
    }

    void setReadyThreshold(int bytes) {
        threshold = Math.max(1, bytes);
    }

    boolean isReady() {
        return !ended && size < threshold;
    }

    /** Blocks while more than the limit is waiting, unless that is so by the sender's own threshold. */
    void awaitRoom(int limit) throws InterruptedIOException {
        if (size > limit) {
            sender.await(() -> size <= limit || ended || isReady(), null);
        }
    }

    /** Drops the frame if the payload has ended. */
    void add(byte[] frame) {
        synchronized (this) {
            enqueue(frame);
        }
        reader.wake();
    }

    /** Ends the payload cleanly after the frames that wait, and this one if there is one. */
    void finish(byte @Nullable [] last) {
        synchronized (this) {
            if (last != null) {
                enqueue(last);
            }
            ended = true;
        }
        wakeBoth();
    }

    /** Makes the payload fail after the frames that wait, unless it has ended. */
    void abort(String why) {
        synchronized (this) {
            if (!ended) {
                failure = why;
                ended = true;
            }
        }
        wakeBoth();
    }

    /** The finished payload as one array, if that takes no more than joining a message to its trailers. */
    synchronized byte @Nullable [] whole() {
        if (!ended || failure != null || frames.size() > 2) {
            return null;
        } else if (frames.size() == 1) {
            return frames.peek();
        }
        var joined = ByteBuffer.allocate(Math.toIntExact(size));
        frames.forEach(joined::put);
        return joined.array();
    }

    @Override
    public int read() throws IOException {
        return fill() ? current.get() & 0xFF : -1;
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
        Objects.checkFromIndexSize(offset, length, target.length);
        if (length > 0 && !fill()) {
            return -1;
        }
        int count = Math.min(length, current.remaining());
        current.get(target, offset, count);
        return count;
    }

    @Override
    @SuppressWarnings("ByteBufferBackingArray") // Each buffer wraps a whole array.
    public long transferTo(OutputStream output) throws IOException {
        long total = 0;
        while (fill()) {
            output.write(current.array(), current.position(), current.remaining());
            total += current.remaining();
            current = NOTHING;
        }
        return total;
    }

    @Override
    public void close() {
        boolean whole;
        synchronized (this) {
            whole = exhausted;
            if (!whole) {
                failure = "the payload was closed";
            }
            ended = true;
            frames.clear();
            size = 0;
        }
        wakeBoth();
        listener.onClosed(whole);
    }

    @SuppressWarnings("NonAtomicVolatileUpdate") // It is written only under the lock.
    private void enqueue(byte[] frame) {
        if (!ended) {
            frames.add(frame);
            size = size + frame.length;
        }
    }

    private boolean fill() throws IOException {
        if (current.hasRemaining()) {
            return true;
        }
        reader.await(() -> size > 0 || ended, null);
        boolean becameReady;
        synchronized (this) {
            byte[] frame = frames.poll();
            if (frame == null && failure != null) {
                throw new IOException(failure);
            } else if (frame == null) {
                exhausted = true;
                return false;
            }
            boolean wasReady = isReady();
            size = size - frame.length;
            becameReady = !wasReady && isReady();
            current = ByteBuffer.wrap(frame);
        }
        sender.wake();
        if (becameReady) {
            listener.onReady();
        }
        return true;
    }

    private void wakeBoth() {
        reader.wake();
        sender.wake();
    }
}
