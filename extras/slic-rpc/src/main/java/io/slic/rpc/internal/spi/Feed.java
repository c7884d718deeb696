package io.slic.rpc.internal.spi;

import io.slic.SlicStream;
import io.slic.internal.spi.Connections;
import io.slic.internal.spi.StreamControl;
import io.slic.internal.support.BlockingPool;
import io.slic.internal.support.Deadline;
import io.slic.internal.support.Signal;
import io.slic.internal.support.Slice;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A payload that is handed over in pieces by senders who must not wait for the network. A sender writes to the stream
 * for as long as that has room, and a platform thread writes the rest when there is more, so a feed needs no carrier
 * and holds no thread while it is idle. An interceptor may read it as any other payload instead. Any thread may call.
 */
public final class Feed extends InputStream {
    /** As in gRPC. */
    private static final int DEFAULT_READY_THRESHOLD = 32 * 1024;

    /** Pieces go back to the pool a batch at a time. */
    private static final int BATCH_BYTES = 256 * 1024;

    private static final BlockingPool WRITERS =
            new BlockingPool("slic-send", 2 * Runtime.getRuntime().availableProcessors());

    /** Neither method may block. */
    public interface Listener {
        /** What waits has fallen below the threshold, between two messages. */
        void onReady();

        default void onEnd(boolean wholeWasTaken) {}
    }

    private final Listener listener;
    private final Deque<Spool> unsent = new ArrayDeque<>(1);
    private final Signal reader = new Signal();
    private final Signal sender = new Signal();
    private volatile int threshold = DEFAULT_READY_THRESHOLD;
    private volatile long waitingBytes;
    private volatile boolean ended;
    private volatile boolean midMessage;
    private @Nullable String failure;
    private boolean over;
    private @Nullable Writer writer;

    /** What has gone to a stream that may yet be refused. */
    private @Nullable List<Spool> kept;

    private long keptBytes;

    public Feed(Listener listener) {
        this.listener = listener;
    }

    public void setReadyThreshold(int bytes) {
        threshold = Math.max(1, bytes);
    }

    public boolean isReady() {
        return !ended && !midMessage && waitingBytes < threshold;
    }

    /** Blocks while more than the limit is waiting, unless that is so by the sender's own threshold. */
    public void awaitRoom(int limit) throws InterruptedIOException {
        if (waitingBytes > limit) {
            sender.await(() -> waitingBytes <= limit || ended || isReady(), Deadline.never(), "the peer to read");
        }
    }

    /** Adds a message, or the last piece of one. Drops it if the payload has ended. */
    public void add(Spool piece) {
        add(piece, false);
    }

    /** Adds a piece of a message. Until the last one the feed is not ready, so that its listener sends nothing between. */
    public void addAhead(Spool piece) {
        add(piece, true);
    }

    /** Ends the payload after the pieces that wait, and this one if there is one. Inside a message, that is a failure. */
    public void finish(@Nullable Spool last) {
        synchronized (this) {
            if (midMessage && !ended) {
                failure = "the payload ended inside a message";
                ended = true;
            }
            if (last != null) {
                enqueue(last);
            }
            ended = true;
        }
        sender.wake();
        push();
    }

    /** Makes the payload fail after the pieces that wait, unless it has ended. */
    public void abort(String why) {
        synchronized (this) {
            failure = ended ? failure : why;
        }
        finish(null);
    }

    /** Forgets what waits in a feed that has no stream yet. */
    public synchronized void clear() {
        unsent.forEach(Spool::close);
        unsent.clear();
        waitingBytes = 0;
    }

    /**
     * Sends the header and then the payload. A feed that may be sent again keeps its pieces until {@link #settle}.
     *
     * @param afterwards runs when nothing more will be written to this stream
     */
    public void sendTo(SlicStream stream, byte[] header, boolean mayBeSentAgain, Runnable afterwards) {
        var next = new Writer(stream, header, afterwards);
        synchronized (this) {
            kept = mayBeSentAgain ? new ArrayList<>(0) : null;
            writer = next;
        }
        next.run();
    }

    /** Takes the payload back from its stream. Returns false if some of it is gone. */
    public synchronized boolean rewind() {
        if (writer == null) {
            return !over;
        } else if (kept == null) {
            return false;
        }
        writer = null;
        kept.reversed().forEach(unsent::addFirst);
        kept = null;
        RetryBudget.release(keptBytes);
        keptBytes = 0;
        waitingBytes = unsent.stream().mapToLong(Spool::size).sum();
        return true;
    }

    /** The payload will not be sent again. */
    public void settle() {
        boolean unwanted;
        synchronized (this) {
            dropKept();
            unwanted = writer == null || writer.stopped;
        }
        if (unwanted) {
            close();
        }
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
        Objects.checkFromIndexSize(offset, length, target.length);
        if (length == 0) {
            return 0;
        }
        reader.await(() -> waitingBytes > 0 || ended, Deadline.never(), "a message");
        int count = take(target, offset, length);
        if (count < 0) {
            end(true);
        } else {
            onTaken(null, count);
        }
        return count;
    }

    @Override
    public void close() {
        end(false);
    }

    private synchronized int take(byte[] target, int offset, int length) throws IOException {
        Spool first = unsent.peek();
        if (first == null && failure != null) {
            throw new IOException(failure);
        } else if (first == null) {
            return -1;
        }
        int count = first.read(target, offset, length);
        if (first.size() == 0) {
            unsent.remove();
        }
        return count;
    }

    private void add(Spool piece, boolean moreFollows) {
        boolean becameReady;
        synchronized (this) {
            boolean wasReady = isReady();
            enqueue(piece);
            midMessage = moreFollows;
            becameReady = !wasReady && isReady();
        }
        push();
        if (becameReady) {
            listener.onReady();
        }
    }

    @SuppressWarnings("NonAtomicVolatileUpdate") // It is written only under the lock.
    private void enqueue(Spool piece) {
        if (ended || piece.size() == 0) {
            piece.close();
        } else {
            unsent.add(piece);
            waitingBytes += piece.size();
        }
    }

    private void push() {
        Writer idle;
        synchronized (this) {
            idle = writer == null || writer.busy ? null : writer;
            if (idle != null) {
                idle.busy = true;
            }
        }
        if (idle != null) {
            idle.run();
        } else {
            reader.wake();
        }
    }

    @SuppressWarnings({"NonAtomicVolatileUpdate", "ReferenceEquality"}) // It is written only under the lock.
    private void onTaken(@Nullable Writer by, long count) {
        boolean becameReady;
        synchronized (this) {
            boolean wasReady = isReady();
            waitingBytes -= by == writer && !over ? count : 0;
            becameReady = !wasReady && isReady();
        }
        sender.wake();
        if (becameReady) {
            listener.onReady();
        }
    }

    /** Pieces that a write may still be reading are left to the collector. */
    private void dropKept() {
        if (kept != null && (writer == null || writer.batch.isEmpty())) {
            kept.forEach(Spool::close);
        }
        kept = null;
        RetryBudget.release(keptBytes);
        keptBytes = 0;
    }

    private void end(boolean whole) {
        synchronized (this) {
            if (over) {
                return;
            }
            over = true;
            ended = true;
            failure = whole ? null : "the payload was closed";
            clear();
        }
        sender.wake();
        push();
        listener.onEnd(whole);
    }

    /** Writes to one stream. It stays busy while it waits for room, and for good once it has stopped. */
    private final class Writer implements Runnable {
        final SlicStream stream;
        private final Runnable afterwards;
        boolean busy = true;
        boolean stopped;
        List<Spool> batch = List.of();
        private List<Slice> parts;
        private long untakenBytes;
        private boolean ownsBatch;
        private boolean last;

        Writer(SlicStream stream, byte[] header, Runnable afterwards) {
            this.stream = stream;
            this.afterwards = afterwards;
            this.parts = List.of(Slice.of(header));
        }

        @Override
        public void run() {
            StreamControl control = Connections.control(stream);
            try {
                while (untakenBytes > 0 || refill()) {
                    boolean all = control.tryToWrite(parts, last);
                    long left = all ? 0 : Math.min(untakenBytes, remaining());
                    onTaken(this, untakenBytes - left);
                    untakenBytes = left;
                    if (!all) {
                        control.whenWritable(() -> WRITERS.execute(this));
                        return;
                    }
                    parts = List.of();
                    if (last) {
                        stop(true);
                        return;
                    }
                }
            } catch (IOException cutShort) {
                stream.output().abort();
                stop(false);
            }
        }

        private long remaining() {
            return parts.stream().mapToLong(part -> part.bytes().remaining()).sum();
        }

        /** Takes the next pieces behind what is left of the header. Returns false if there is nothing to write. */
        private boolean refill() throws IOException {
            synchronized (Feed.this) {
                if (ownsBatch) {
                    batch.forEach(Spool::close);
                }
                batch = List.of();
                if (!equals(writer) || (unsent.isEmpty() && failure != null && (parts.isEmpty() || over))) {
                    throw new IOException(failure);
                } else if (unsent.isEmpty() && parts.isEmpty() && !ended) {
                    busy = false;
                    return false;
                }
                batch = new ArrayList<>(2);
                parts = new ArrayList<>(parts);
                while (untakenBytes < BATCH_BYTES && !unsent.isEmpty()) {
                    Spool piece = unsent.remove();
                    batch.add(piece);
                    piece.addViewsTo(parts);
                    untakenBytes += piece.size();
                }
                last = ended && failure == null && unsent.isEmpty();
                keepBatch();
                return true;
            }
        }

        private void keepBatch() {
            if (kept != null && RetryBudget.tryToGrow(keptBytes, keptBytes + untakenBytes)) {
                kept.addAll(batch);
                keptBytes += untakenBytes;
            } else {
                dropKept();
            }
            ownsBatch = kept == null;
        }

        private void stop(boolean whole) {
            boolean ends;
            synchronized (Feed.this) {
                if (ownsBatch) {
                    batch.forEach(Spool::close);
                }
                batch = List.of();
                stopped = true;
                ends = equals(writer) && kept == null;
            }
            if (ends) {
                end(whole);
            }
            afterwards.run();
        }
    }
}
