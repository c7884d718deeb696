package io.slic.internal.io;

import io.slic.internal.loop.SelectorTask;
import io.slic.internal.protocol.Engine;
import java.io.IOException;

/**
 * Keeps one connection's time on a selector thread, until the engine ends or another driver takes over. By itself it is
 * the driver of a connection that has no link.
 */
public class Driver extends SelectorTask implements Transmitter {
    final GuardedEngine guard;
    private final Runnable onReleased;

    /** Set under the lock. From then on nothing that this driver reads or writes reaches the engine. */
    private volatile boolean dismissed;

    public Driver(GuardedEngine guard, Runnable onReleased) {
        this.guard = guard;
        this.onReleased = onReleased;
    }

    /** Starts the driver's own threads, if it has any. */
    public void startThreads() {}

    /** Under the lock. The caller must summon it afterwards. */
    public final void dismiss() {
        dismissed = true;
    }

    final boolean isDismissed() {
        return dismissed;
    }

    final boolean isOver() {
        return dismissed || guard.isEnded();
    }

    /** The selector's part in the I/O. Returns the nanoseconds after which it wants to run again at the latest. */
    long serve(boolean readable) throws IOException {
        return Engine.NEVER;
    }

    /** Takes a step towards closing the link, and retires when that is done. */
    void windUp() {
        retire();
    }

    @Override
    protected final void run(boolean readable) throws IOException {
        // Reading comes first, so that bytes which have arrived are never taken for silence.
        long patience = isOver() ? 0 : serve(readable);
        long now = guard.now();
        if (now >= guard.nextTick()) {
            guard.tick();
        }
        if (isOver()) {
            windUp();
        } else {
            runAfter(Math.min(patience, guard.nextTick() - now));
        }
    }

    @Override
    protected final void onFailure(Throwable failure) {
        guard.run(() -> {
            if (!dismissed) {
                guard.engine.onLinkEnded(failure, guard.now());
            }
        });
    }

    @Override
    protected final void onResumed() {
        guard.run(() -> guard.engine.onResumed(guard.now()));
    }

    @Override
    protected final void onRetired() {
        onReleased.run();
    }

    @Override
    public void onOutput() {}

    @Override
    public final void onTickMoved() {
        summon();
    }
}
