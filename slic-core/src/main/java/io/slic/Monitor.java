package io.slic;

import io.slic.internal.protocol.Engine;
import io.slic.internal.protocol.Stream;
import io.slic.internal.protocol.Wakeups;
import java.io.InterruptedIOException;
import java.net.SocketTimeoutException;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;

/**
 * One connection's engine, the lock that guards it, its clock, and the conditions on which threads wait for it. Every
 * use of the engine or a stream of it is between {@link #lock} and {@link #unlock}, with no I/O and no callback.
 */
final class Monitor implements Wakeups {
    static final long NO_TIMEOUT = -1;

    private final ReentrantLock lock = new ReentrantLock();
    private final long origin = System.nanoTime();

    final String name;
    final Engine engine;
    final Condition connectionChanged = lock.newCondition();
    final Condition acceptable = lock.newCondition();
    final Condition transmittable = lock.newCondition();
    final Condition deadlineMoved = lock.newCondition();
    final WaitMeter creditWaits = new WaitMeter();
    final WaitMeter slotWaits = new WaitMeter();
    final Handoffs handoffs = new Handoffs();
    final BriefWaits briefWaits = new BriefWaits(this);
    private final SlotQueue bidirectionalSlots = new SlotQueue(this, false);
    private final SlotQueue unidirectionalSlots = new SlotQueue(this, true);

    /** A copy of the engine's answer, for those who ask before every call. */
    volatile boolean isOpen = true;

    Monitor(String name, SlicOptions options, boolean client, boolean halfClose) {
        this.name = name;
        this.engine = new Engine(options.settings(client, halfClose), options.newBudget(), this);
    }

    @SuppressWarnings("LockNotBeforeTry") // Callers pair this with unlock().
    void lock() {
        assert !lock.isHeldByCurrentThread() : "the lock is not meant to be taken twice";
        lock.lock();
    }

    void unlock() {
        lock.unlock();
    }

    /** Makes one change to the engine. */
    void run(Runnable change) {
        lock();
        try {
            change.run();
        } finally {
            unlock();
        }
    }

    /** Asks the engine one question. */
    <T> T get(Supplier<T> question) {
        lock();
        try {
            return question.get();
        } finally {
            unlock();
        }
    }

    Condition newCondition() {
        return lock.newCondition();
    }

    long now() {
        return System.nanoTime() - origin;
    }

    long deadlineAfter(long timeoutNanos) {
        return timeoutNanos == NO_TIMEOUT ? Engine.NEVER : now() + timeoutNanos;
    }

    SlotQueue slots(boolean unidirectional) {
        return unidirectional ? unidirectionalSlots : bidirectionalSlots;
    }

    /** Waits once. The caller looks again afterwards, so what arrives just at the deadline still counts. */
    @SuppressWarnings("WaitNotInLoop")
    void await(Condition condition, long deadline, String awaited) throws InterruptedIOException {
        try {
            if (deadline == Engine.NEVER) {
                condition.await();
                return;
            }
            long left = deadline - now();
            if (left <= 0) {
                throw new SocketTimeoutException("timed out waiting for " + awaited);
            }
            condition.awaitNanos(left);
        } catch (InterruptedException interrupt) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted while waiting for " + awaited);
        }
    }

    @Override
    public void readable(Stream stream) {
        if (stream.attachment() instanceof SlicStream owner) {
            owner.wakeReaders();
        }
    }

    @Override
    public void writable(Stream stream) {
        if (stream.attachment() instanceof SlicStream owner) {
            owner.wakeWriters();
        }
    }

    @Override
    public void streamChanged(Stream stream) {
        if (stream.attachment() instanceof SlicStream owner) {
            owner.notifyWatchers();
        }
    }

    @Override
    public void acceptable() {
        acceptable.signal();
    }

    @Override
    public void slotFreed(boolean unidirectional) {
        slots(unidirectional).handOut();
    }

    @Override
    public void transmittable() {
        transmittable.signal();
    }

    @Override
    public void deadlineMoved() {
        deadlineMoved.signal();
    }

    @Override
    public void probeAnswered() {
        connectionChanged.signalAll();
    }

    @Override
    public void connectionChanged() {
        isOpen = engine.isOpen();
        connectionChanged.signalAll();
        acceptable.signalAll();
        transmittable.signal();
        deadlineMoved.signal();
        bidirectionalSlots.wakeAll();
        unidirectionalSlots.wakeAll();
    }
}
