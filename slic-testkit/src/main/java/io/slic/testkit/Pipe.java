package io.slic.testkit;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** One direction of an in-memory link, for one reading and one writing thread. */
final class Pipe {
    private static final long NEVER = Long.MAX_VALUE;

    private final ReentrantLock lock = new ReentrantLock();
    private final Condition readable = lock.newCondition();
    private final Condition writable = lock.newCondition();
    private final long origin = System.nanoTime();
    private final ByteRing ring;
    private final @Nullable LinkClock link;
    private long consumed;
    private long endTime = NEVER;
    private boolean readerClosed;

    private Pipe(int capacity, @Nullable LinkClock link) {
        this.ring = new ByteRing(capacity);
        this.link = link;
    }

    static Pipe instant(int capacity) {
        if (capacity < 1) {
            throw new IllegalArgumentException("capacity must be at least 1, not " + capacity);
        }
        return new Pipe(capacity, null);
    }

    static Pipe shaped(LinkClock link) {
        return new Pipe(link.capacity(), link);
    }

    int read(ByteBuffer target) throws IOException {
        lock.lock();
        try {
            while (!readerClosed) {
                if (ring.size() == 0) {
                    if (now() >= endTime) {
                        return -1;
                    }
                    await(readable, endTime);
                } else if (link == null) {
                    return take(target, ring.size());
                } else {
                    long arrived = link.arrived(now());
                    if (arrived > consumed) {
                        return take(target, (int) (arrived - consumed));
                    }
                    await(readable, link.nextArrivalTime(arrived));
                }
            }
            throw new IOException("this end of the pipe is closed");
        } finally {
            lock.unlock();
        }
    }

    private int take(ByteBuffer target, int available) {
        int count = Math.min(available, target.remaining());
        if (ring.room() == 0) {
            writable.signalAll();
        }
        ring.take(target, count);
        consumed += count;
        return count;
    }

    void write(ByteBuffer source) throws IOException {
        lock.lock();
        try {
            // Waiting for the queue leaves this time alone, so a late wake-up leaves no gap on the link.
            long readyTime = now();
            checkWritable();
            while (source.hasRemaining()) {
                checkWritable();
                int count = Math.min(source.remaining(), ring.room());
                if (count == 0) {
                    await(writable, NEVER);
                    readyTime = now();
                } else if (link == null) {
                    put(source, count);
                } else {
                    count = link.portion(count);
                    if (now() < link.roomTime(count)) {
                        await(writable, link.roomTime(count));
                    } else {
                        link.send(count, readyTime);
                        put(source, count);
                    }
                }
            }
        } finally {
            lock.unlock();
        }
    }

    private void put(ByteBuffer source, int count) {
        if (ring.size() == 0) {
            readable.signalAll();
        }
        ring.put(source, count);
    }

    private void checkWritable() throws IOException {
        if (endTime != NEVER) {
            throw new IOException("the output of this pipe is closed");
        }
        if (readerClosed) {
            throw new IOException("broken pipe: the other end is closed");
        }
    }

    void closeWriter() {
        lock.lock();
        try {
            endTime = Math.min(endTime, link == null ? 0 : link.endTime(now()));
            readable.signalAll();
            writable.signalAll();
        } finally {
            lock.unlock();
        }
    }

    void closeReader() {
        lock.lock();
        try {
            readerClosed = true;
            readable.signalAll();
            writable.signalAll();
        } finally {
            lock.unlock();
        }
    }

    @SuppressWarnings("WaitNotInLoop") // The callers loop.
    private void await(Condition condition, long time) throws InterruptedIOException {
        try {
            if (time == NEVER) {
                condition.await();
            } else {
                condition.awaitNanos(time - now());
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted while waiting on a pipe");
        }
    }

    private long now() {
        return System.nanoTime() - origin;
    }
}
