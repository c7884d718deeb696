package io.slic.grpc.internal;

import io.slic.rpc.internal.spi.Spool;
import io.slic.rpc.internal.spi.Transferable;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.util.ArrayDeque;
import java.util.Objects;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * The frames that one side has sent and its stream has not yet taken, since gRPC's senders do not expect to block. The
 * stream's thread reads it as a payload, and closes it when it wants no more.
 */
final class Outbox extends InputStream implements Transferable {
    /** As in gRPC. */
    static final int DEFAULT_READY_THRESHOLD = 32 * 1024;

    /** Both methods are called on the stream's thread, and must not block. */
    interface Listener {
        void onReady();

        default void onClosed(boolean wholeWasTaken) {}
    }

    private final Listener listener;
    private final Queue<Spool> frames = new ArrayDeque<>(2);
    private final Waiter reader = new Waiter();
    private final Waiter sender = new Waiter();
    private volatile int threshold = DEFAULT_READY_THRESHOLD;
    private volatile long size;
    private volatile boolean ended;
    private @Nullable String failure;
    private boolean exhausted;

    /** The rest of a frame that is being read. Only the stream's thread touches it. */
    private @Nullable Spool current;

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
    void add(Spool frame) {
        synchronized (this) {
            enqueue(frame);
        }
        reader.wake();
    }

    /** Ends the payload cleanly after the frames that wait, and this one if there is one. */
    void finish(@Nullable Spool last) {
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

    /** Takes the finished payload, if it is no more than a message and its trailers. */
    synchronized @Nullable Spool takeWhole() {
        if (!ended || failure != null || frames.size() > 2) {
            return null;
        }
        Spool whole = frames.isEmpty() ? new Spool() : frames.remove();
        while (!frames.isEmpty()) {
            whole.takeAll(frames.remove());
        }
        size = 0;
        return whole;
    }

    @Override
    public int read() throws IOException {
        Spool frame = unread();
        return frame == null ? -1 : frame.read();
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
        Objects.checkFromIndexSize(offset, length, target.length);
        if (length == 0) {
            return 0;
        }
        Spool frame = unread();
        return frame == null ? -1 : frame.read(target, offset, length);
    }

    @Override
    public long transferTo(OutputStream output) throws IOException {
        long total = 0;
        for (Spool next; (next = unread()) != null; ) {
            try (Spool frame = next) {
                total += frame.transferTo(output);
            }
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
            frames.forEach(Spool::close);
            frames.clear();
            size = 0;
        }
        wakeBoth();
        listener.onClosed(whole);
    }

    @SuppressWarnings("NonAtomicVolatileUpdate") // It is written only under the lock.
    private void enqueue(Spool frame) {
        if (ended) {
            frame.close();
        } else {
            frames.add(frame);
            size = size + frame.size();
        }
    }

    /** Blocks for a frame that has bytes left, or returns null at the end. */
    private @Nullable Spool unread() throws IOException {
        if (current != null && current.size() > 0) {
            return current;
        }
        reader.await(() -> size > 0 || ended, null);
        boolean becameReady;
        synchronized (this) {
            Spool frame = frames.poll();
            if (frame == null && failure != null) {
                throw new IOException(failure);
            } else if (frame == null) {
                exhausted = true;
                return null;
            }
            boolean wasReady = isReady();
            size = size - frame.size();
            becameReady = !wasReady && isReady();
            current = frame;
        }
        sender.wake();
        if (becameReady) {
            listener.onReady();
        }
        return current;
    }

    private void wakeBoth() {
        reader.wake();
        sender.wake();
    }
}
