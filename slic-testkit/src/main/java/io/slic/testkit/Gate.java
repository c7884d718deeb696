package io.slic.testkit;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** Lets calls pass, holds them, or fails them for good with the first cause given. */
final class Gate {
    private final ReentrantLock lock = new ReentrantLock();
    private final Condition changed = lock.newCondition();
    private volatile boolean shut;
    private volatile @Nullable IOException failure;
    private volatile Runnable listener = () -> {};

    void shut() {
        change(() -> shut = true);
    }

    void open() {
        change(() -> shut = false);
    }

    void fail(IOException cause) {
        change(() -> failure = failure == null ? cause : failure);
    }

    /** Sets who is told of each change, for a caller that cannot wait here. */
    void onChange(Runnable next) {
        listener = next;
    }

    boolean hasFailed() {
        return failure != null;
    }

    boolean holds() {
        return shut && failure == null;
    }

    /** Returns false where {@link #pass} would wait. */
    boolean tryToPass() throws IOException {
        IOException cause = failure;
        if (cause != null) {
            throw cause;
        }
        return !shut;
    }

    void pass() throws IOException {
        lock.lock();
        try {
            while (shut && failure == null) {
                changed.await();
            }
            if (failure != null) {
                throw failure;
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted while stalled");
        } finally {
            lock.unlock();
        }
    }

    private void change(Runnable change) {
        lock.lock();
        try {
            change.run();
            changed.signalAll();
        } finally {
            lock.unlock();
        }
        listener.run();
    }
}
