package io.slic.internal.io;

import static java.util.Objects.requireNonNull;

import io.slic.internal.protocol.Ending;
import io.slic.internal.protocol.Engine;
import io.slic.internal.protocol.Stream;
import io.slic.internal.protocol.Wakeups;
import io.slic.internal.support.BargingLock;
import io.slic.internal.support.Deadline;
import io.slic.internal.support.Waiting;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.SocketTimeoutException;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One connection's engine with its lock, its clock and its waits. Every use of the engine or a stream of it is between
 * {@link #lock} and {@link #unlock}, with no I/O and no application code. Whatever a change sets off happens on
 * unlocking.
 */
public final class GuardedEngine implements Wakeups {
    public static final long NO_TIMEOUT = -1;

    private static final long BEFORE_EVERY_TICK = 0;
    private static final long LONGEST_DEFERRAL = 20_000_000;

    private final BargingLock lock = new BargingLock();
    private final long origin = System.nanoTime();
    private final Function<Ending, IOException> exceptions;

    public final String name;
    public final Engine engine;
    public final Waiters waits = new Waiters();
    public final WaitList changed = new WaitList();
    public final WaitList acceptable = new WaitList();
    public final WaitList probes = new WaitList();
    public final WaitMeter creditWaits = new WaitMeter();
    public final WaitMeter slotWaits = new WaitMeter();
    private final SlotQueue bidirectionalSlots = new SlotQueue(this, false);
    private final SlotQueue unidirectionalSlots = new SlotQueue(this, true);
    private volatile @Nullable Transmitter transmitter;
    private @Nullable Runnable linkDropListener;
    private @Nullable Runnable streamEndListener;

    private boolean hasNewOutput;
    private @Nullable Transmitter sendingHere;
    private boolean deadlineMoved;
    private boolean tickMoved;
    private long engineDeadline = Engine.NEVER;
    private long deferredOutputDue = Engine.NEVER;

    // Copies of the engine's answers, for those who ask without the lock.
    private volatile long nextTick;
    private volatile boolean open = true;
    private volatile boolean ended;
    private volatile boolean suspended;

    public GuardedEngine(String name, Function<Wakeups, Engine> engines, Function<Ending, IOException> exceptions) {
        this.name = name;
        this.exceptions = exceptions;
        this.engine = engines.apply(this);
    }

    public void setTransmitter(Transmitter transmitter) {
        this.transmitter = transmitter;
    }

    /** The listener runs under the lock. */
    public void onLinkDropped(Runnable listener) {
        linkDropListener = listener;
    }

    public void onStreamEnds(Runnable listener) {
        run(() -> streamEndListener = listener);
    }

    public Transmitter transmitter() {
        return requireNonNull(transmitter);
    }

    public boolean isOpen() {
        return open;
    }

    public boolean isSuspended() {
        return suspended;
    }

    boolean isEnded() {
        return ended;
    }

    public long now() {
        return System.nanoTime() - origin;
    }

    public long deadlineAfter(long timeoutNanos) {
        if (timeoutNanos == 0) {
            return BEFORE_EVERY_TICK;
        }
        return timeoutNanos == NO_TIMEOUT ? Engine.NEVER : now() + timeoutNanos;
    }

    /** A deadline on this connection's clock, which it does not read. */
    public long timeOf(Deadline deadline) {
        return deadline.nanosAfter(origin);
    }

    public IOException exceptionFor(@Nullable Ending ending) {
        return exceptions.apply(requireNonNull(ending));
    }

    public SlotQueue slots(boolean unidirectional) {
        return unidirectional ? unidirectionalSlots : bidirectionalSlots;
    }

    public void lock() {
        lock.lock();
    }

    /** For a thread that others wait for: a virtual one must not park, since it may never get a carrier again. */
    boolean lockUnlessThatParksVirtualThread() {
        if (Thread.currentThread().isVirtual()) {
            return lock.tryLock();
        }
        lock.lock();
        return true;
    }

    /** Under the lock: this thread has no more to add for now, and could send on unlocking. Returns whether it will. */
    public boolean offerToSend() {
        if (sendingHere == null && engine.hasOutput() && transmitter().tryToSend()) {
            sendingHere = transmitter;
        }
        return sendingHere != null;
    }

    /** Under the lock: what has been queued since locking is in no hurry, and may leave with the next frame. */
    public void deferOutput(long now) {
        if (hasNewOutput && deferredOutputDue == Engine.NEVER) {
            deferredOutputDue = now + LONGEST_DEFERRAL;
            tickBy(deferredOutputDue);
        }
        hasNewOutput = false;
    }

    public void unlock() {
        wake(unlockWithoutWaking());
    }

    /** Returns the waiters that the caller must {@link #wake}. */
    @Nullable
    Waiter unlockWithoutWaking() {
        engine.heap().update();
        if (deadlineMoved) {
            deadlineMoved = false;
            long now = now();
            engineDeadline = Math.min(engineDeadline, Math.max(now, engine.deadline(now)));
            tickBy(engineDeadline);
        }
        Transmitter sender = sendingHere;
        boolean output = hasNewOutput;
        boolean tick = tickMoved;
        Waiter due = waits.takeDue();
        sendingHere = null;
        hasNewOutput = false;
        tickMoved = false;
        lock.unlock();

        try {
            if (tick) {
                transmitter().onTickMoved();
            }
            if (sender != null) {
                sender.finishSending();
            } else if (output) {
                transmitter().onOutput();
            }
        } catch (RuntimeException | Error failure) {
            wake(due);
            throw failure;
        }
        return due;
    }

    /** Called without the lock. */
    void wake(@Nullable Waiter chain) {
        Throwable failure = Waiters.wake(chain);
        if (failure != null) {
            fail(failure);
        }
    }

    /** Makes one change to the engine. */
    public void run(Runnable change) {
        lock();
        try {
            change.run();
        } finally {
            unlock();
        }
    }

    /** Asks the engine one question. */
    public <T extends @Nullable Object> T get(Supplier<T> question) {
        lock();
        try {
            return question.get();
        } finally {
            unlock();
        }
    }

    /** Ends the connection because its transport or its machinery failed. */
    public void fail(Throwable failure) {
        lock();
        try {
            engine.closing().onTransportFailed(failure);
        } finally {
            unlock();
        }
    }

    /** Under the lock: waits once. The caller looks again afterwards, so what arrives at the deadline still counts. */
    public void await(WaitList list, long deadline, String awaited) throws InterruptedIOException {
        // A deadline beyond the next tick needs no look at the clock: if it has passed, that tick is due and ends the
        // wait.
        if (deadline != Engine.NEVER && deadline <= nextTick && now() >= deadline) {
            throw new SocketTimeoutException("timed out waiting for " + awaited);
        }
        if (Thread.currentThread().isInterrupted()) {
            throw new InterruptedIOException("interrupted while waiting for " + awaited);
        }
        awaitQuietly(list, deadline);
    }

    /** Under the lock: waits once, and merely returns at the deadline or on an interrupt. */
    public void awaitQuietly(WaitList list, long deadline) {
        assert Waiting.isAllowed() : "a selector waits on " + name;
        var waiter = new ParkedThread();
        enlist(waiter, list, deadline);
        offerToSend();
        try {
            unlock();
            waiter.park(list);
        } finally {
            lock();
            waits.withdraw(waiter);
        }
    }

    /** Under the lock: has the waiter woken with the list, or at the deadline. */
    public void enlist(Waiter waiter, WaitList list, long deadline) {
        waits.add(waiter, list, deadline);
        tickBy(deadline);
    }

    /** Waits with no thread. The condition is asked under the lock; the action runs outside it, and must not block. */
    public void when(WaitList awaited, BooleanSupplier condition, Runnable action) {
        when(awaited, Engine.NEVER, condition, action);
    }

    void when(WaitList awaited, long deadline, BooleanSupplier condition, Runnable action) {
        lock();
        try {
            if (!condition.getAsBoolean() && (deadline == Engine.NEVER || now() < deadline)) {
                enlist(Waiter.running(() -> when(awaited, deadline, condition, action)), awaited, deadline);
                return;
            }
        } finally {
            unlock();
        }
        action.run();
    }

    /** When {@link #tick} is due. */
    public long nextTick() {
        return nextTick;
    }

    /** Acts on the engine's deadline, and ends the waits whose time is up. */
    public void tick() {
        lock();
        try {
            long now = now();
            engine.tick(now, Math.max(0, now - engineDeadline));
            waits.endOverdue(now);
            deadlineMoved = false;
            engineDeadline = Math.max(now, engine.deadline(now));
            if (now >= deferredOutputDue) {
                deferredOutputDue = Engine.NEVER;
                hasNewOutput |= engine.hasOutput();
            }
            nextTick = Math.min(Math.min(engineDeadline, deferredOutputDue), waits.earliestDeadline());
        } finally {
            unlock();
        }
    }

    private void tickBy(long deadline) {
        if (deadline < nextTick) {
            nextTick = deadline;
            tickMoved = true;
        }
    }

    @Override
    public void readable(Stream stream) {
        if (stream.attachment() instanceof StreamListener owner) {
            owner.onReadable();
        }
    }

    @Override
    public void writable(Stream stream) {
        if (stream.attachment() instanceof StreamListener owner) {
            owner.onWritable();
        }
    }

    @Override
    public void streamChanged(Stream stream) {
        if (stream.attachment() instanceof StreamListener owner) {
            owner.onChanged();
        }
        if (streamEndListener != null && stream.isClosed()) {
            waits.afterUnlocking(streamEndListener);
        }
    }

    @Override
    public void acceptable() {
        waits.endFirst(acceptable);
    }

    @Override
    public void slotFreed(boolean unidirectional) {
        slots(unidirectional).handOut();
    }

    @Override
    public void transmittable() {
        hasNewOutput = true;
    }

    @Override
    public void deadlineMoved() {
        deadlineMoved = true;
    }

    @Override
    public void linkDropped() {
        requireNonNull(linkDropListener).run();
    }

    @Override
    public void probeAnswered() {
        waits.endAll(probes);
    }

    @Override
    public void connectionChanged() {
        open = engine.isOpen();
        suspended = engine.isSuspended();
        if (engine.isEnded() && !ended) {
            ended = true;
            tickMoved = true;
        }
        hasNewOutput = true;
        deadlineMoved = true;
        waits.endAll(changed);
        waits.endAll(acceptable);
        waits.endAll(probes);
        bidirectionalSlots.wakeAll();
        unidirectionalSlots.wakeAll();
    }
}
