package io.slic.internal.loop;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.SelectableChannel;
import java.nio.channels.SelectionKey;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import org.jspecify.annotations.Nullable;

/**
 * Something that a shared platform thread runs: when its channel is ready, when its time has come, and when it is
 * summoned. Any thread may start and summon it. The protected methods belong to that one thread, and must not block.
 */
public abstract class SelectorTask extends TimerHeap.Entry {
    private static final AtomicIntegerFieldUpdater<SelectorTask> SUMMONED =
            AtomicIntegerFieldUpdater.newUpdater(SelectorTask.class, "summoned");

    private volatile @Nullable SelectorLoop loop;
    private volatile int summoned;
    private @Nullable SelectionKey key;
    private int interest;

    // The loop's own.
    @Nullable
    SelectorTask nextInLine;

    boolean retired;

    /** Has the task run soon, and keeps the thread alive until it retires. */
    public final void start() {
        loop = SelectorLoops.join(false);
        summon();
    }

    /** As {@link #start}, on the thread that runs the tasks of the {@link LoopExecutor}, whose state it may then touch. */
    public final void startBesideTheExecutor() {
        loop = SelectorLoops.join(true);
        summon();
    }

    /** Has the task run again soon. Before it is started, and after it has retired, this does nothing. */
    public final void summon() {
        SelectorLoop home = loop;
        if (home != null && summoned == 0 && SUMMONED.compareAndSet(this, 0, 1)) {
            home.enqueue(this);
        }
    }

    /** Does what is due. */
    protected abstract void run(boolean readable) throws IOException;

    /** {@link #run} threw. It is run again afterwards, and should then wind up. */
    protected abstract void onFailure(Throwable failure);

    /** The last call. A channel that was closed has let go of its socket by now, and an open one can be used anew. */
    protected abstract void onRetired();

    /** The whole process stood still for seconds, as it does when a laptop sleeps. */
    protected void onResumed() {}

    /** Sets what the channel is watched for. A task has one channel at most. */
    protected final void watch(SelectableChannel channel, int operations) throws IOException {
        if (key == null) {
            SelectorLoop home = requireNonNull(loop);
            key = channel.register(home.selector(), operations, this);
            home.watching++;
        } else if (hasLostChannel()) {
            throw new ClosedChannelException();
        } else if (operations != interest) {
            key.interestOps(operations);
        }
        interest = operations;
    }

    /** Sets the one time at which to run the task, in place of any earlier setting. */
    protected final void runAfter(long nanos) {
        requireNonNull(loop).schedule(this, nanos);
    }

    protected final void retire() {
        SelectorLoop home = requireNonNull(loop);
        home.retire(this);
        if (key != null) {
            key.cancel();
            home.watching--;
        }
    }

    final boolean hasLostChannel() {
        return key != null && !key.isValid();
    }

    final void onDequeued() {
        summoned = 0;
    }
}
