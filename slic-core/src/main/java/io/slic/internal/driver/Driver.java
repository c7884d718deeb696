package io.slic.internal.driver;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.concurrent.ThreadFactory;

/** Moves one connection's bytes. Its time is kept by a selector thread, which also winds it up when the engine ends. */
abstract class Driver extends SelectorTask implements Mover {
    final GuardedEngine guard;
    final Link link;
    final Inbound inbound;
    final Outbound outbound;
    private final Runnable onReleased;

    Driver(GuardedEngine guard, Link link, Runnable onReleased) {
        this.guard = guard;
        this.link = link;
        this.inbound = new Inbound(guard, link);
        this.outbound = new Outbound(guard, link);
        this.onReleased = onReleased;
    }

    /** Starts the connection's own threads, if it has any. */
    abstract void startThreads();

    /** The selector's part in the I/O. Returns the nanoseconds after which it wants to run again at the latest. */
    abstract long serve(boolean readable) throws IOException;

    /** Takes a step towards closing the link, and retires when that is done. */
    abstract void windUp();

    @Override
    protected final void run(boolean readable) throws IOException {
        // Reading comes first, so that bytes which have arrived are never taken for silence.
        long patience = guard.isEnded() ? 0 : serve(readable);
        long now = guard.now();
        if (now >= guard.nextTick()) {
            guard.tick();
        }
        if (guard.isEnded()) {
            windUp();
        } else {
            runAfter(Math.min(patience, guard.nextTick() - now));
        }
    }

    @Override
    protected final void onFailure(Throwable failure) {
        guard.fail(failure);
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
    public final void onTickMoved() {
        summon();
    }

    final void closeLink() {
        try {
            link.close();
        } catch (IOException | RuntimeException failure) {
            Log.later(Level.DEBUG, () -> guard.name + " could not close its transport", failure);
        }
    }

    final Thread newThread(ThreadFactory factory, String job, Runnable loop) {
        Thread thread = requireNonNull(factory.newThread(loop), "the thread factory made no thread");
        thread.setName(guard.name + "-" + job);
        return thread;
    }
}
