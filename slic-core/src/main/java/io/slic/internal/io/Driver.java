package io.slic.internal.io;

import static java.util.Objects.requireNonNull;

import io.slic.internal.loop.SelectorTask;
import io.slic.internal.spi.Link;
import io.slic.internal.support.DeferredLogger;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.concurrent.ThreadFactory;

/** Moves one connection's bytes. Its time is kept by a selector thread, which also winds it up when the engine ends. */
public abstract class Driver extends SelectorTask implements Transmitter {
    final GuardedEngine guard;
    public final Link link;
    final FrameReader frameReader;
    public final FrameWriter frameWriter;
    private final Runnable onReleased;

    Driver(GuardedEngine guard, Link link, Runnable onReleased) {
        this.guard = guard;
        this.link = link;
        this.frameReader = new FrameReader(guard, link);
        this.frameWriter = new FrameWriter(guard, link);
        this.onReleased = onReleased;
    }

    /** Starts the connection's own threads, if it has any. */
    public abstract void startThreads();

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
            DeferredLogger.LOG.log(Level.DEBUG, () -> guard.name + " could not close its transport", failure);
        }
    }

    final Thread newThread(ThreadFactory factory, String job, Runnable loop) {
        Thread thread = requireNonNull(factory.newThread(loop), "the thread factory made no thread");
        thread.setName(guard.name + "-" + job);
        return thread;
    }
}
