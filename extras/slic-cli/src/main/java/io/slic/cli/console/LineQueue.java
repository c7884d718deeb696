package io.slic.cli.console;

import io.slic.internal.support.Deadline;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;

/**
 * Lines on their way to an output that may be slow, full or never read. Adding one never blocks: a line that does not
 * fit, or cannot be written, is dropped and counted. Any thread may add.
 */
public final class LineQueue {
    private static final long PAUSE_NANOS = 100_000_000;

    /** Writes on the queue's own thread. */
    public interface Sink {
        void write(List<String> lines, long dropped) throws IOException;
    }

    private final int maxCharacters;
    private final Sink sink;
    private final ReentrantLock lock = new ReentrantLock();
    private final Condition added = lock.newCondition();
    private final Condition written = lock.newCondition();
    private List<String> waiting = new ArrayList<>();
    private int characters;
    private long dropped;
    private boolean writing;

    private LineQueue(int maxCharacters, Sink sink) {
        this.maxCharacters = maxCharacters;
        this.sink = sink;
    }

    /** The thread is a platform thread, since a write to a full pipe would hold a carrier. */
    public static LineQueue start(String name, int maxCharacters, Sink sink) {
        var queue = new LineQueue(maxCharacters, sink);
        Thread.ofPlatform().name(name).daemon().start(() -> {
            while (true) {
                try {
                    queue.writeNext();
                } catch (OutOfMemoryError passing) {
                    LockSupport.parkNanos(PAUSE_NANOS);
                }
            }
        });
        return queue;
    }

    public void add(String line) {
        lock.lock();
        try {
            if (characters >= maxCharacters) {
                dropped++;
                return;
            }
            waiting.add(line);
            characters += line.length();
            added.signal();
        } finally {
            lock.unlock();
        }
    }

    /** Blocks until all that was added has been written or dropped, or the deadline passes. */
    public void flush(Deadline deadline) {
        lock.lock();
        try {
            while ((writing || !waiting.isEmpty()) && !deadline.hasPassed()) {
                written.awaitNanos(deadline.nanosLeft());
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } finally {
            lock.unlock();
        }
    }

    private void writeNext() {
        List<String> lines;
        long untold;
        lock.lock();
        try {
            while (waiting.isEmpty()) {
                added.awaitUninterruptibly();
            }
            lines = waiting;
            waiting = new ArrayList<>();
            untold = dropped;
            characters = 0;
            dropped = 0;
            writing = true;
        } finally {
            lock.unlock();
        }
        long lost = 0;
        try {
            sink.write(lines, untold);
        } catch (IOException | OutOfMemoryError unwritable) {
            lost = untold + lines.size();
        }
        lock.lock();
        try {
            dropped += lost;
            writing = false;
            written.signalAll();
        } finally {
            lock.unlock();
        }
    }
}
