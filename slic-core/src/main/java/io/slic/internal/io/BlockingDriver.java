package io.slic.internal.io;

import static java.util.Objects.requireNonNullElse;

import io.slic.internal.protocol.Engine;
import io.slic.internal.spi.Link;
import io.slic.internal.support.SharedThreads;
import java.time.Duration;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Runs a link that blocks, with a reader and a writer. They are platform threads unless the application says otherwise,
 * since its own virtual threads may pin every carrier while they wait for these two.
 */
public final class BlockingDriver extends LinkDriver {
    /** How long to wait for a link that does not wake its callers when it is closed. */
    private static final long RELEASE_PATIENCE = 1_000_000_000;

    private static final Duration FAREWELL_PATIENCE = Duration.ofMillis(100);
    private static final ThreadFactory PLATFORM = job -> SharedThreads.platform("slic", job);

    private final Thread reader;
    private final Thread writer;
    private volatile boolean hasNewOutput = true;
    private volatile boolean writerRuns;
    private volatile boolean linkClosed;
    private long releaseDeadline = Engine.NEVER;

    public BlockingDriver(GuardedEngine guard, Link link, @Nullable ThreadFactory threads, Runnable onReleased) {
        super(guard, link, onReleased);
        this.reader = newThread(requireNonNullElse(threads, PLATFORM), "reader", this::read);
        this.writer = newThread(requireNonNullElse(threads, PLATFORM), "writer", this::write);
    }

    @Override
    public void startThreads() {
        reader.start();
        writer.start();
    }

    @Override
    public void onOutput() {
        if (!hasNewOutput) {
            hasNewOutput = true;
            LockSupport.unpark(writer);
        }
    }

    @Override
    long serve(boolean readable) {
        return Engine.NEVER;
    }

    @Override
    void windUp() {
        if (releaseDeadline == Engine.NEVER) {
            releaseDeadline = guard.deadlineAfter(RELEASE_PATIENCE);
            startCloser();
        }
        long left = releaseDeadline - guard.now();
        if ((linkClosed && !writerRuns) || left <= 0) {
            retire();
        } else {
            runAfter(left);
        }
    }

    /** A close that blocks, as a buffered pipe's does behind a stuck write, must hold up nobody. */
    private void startCloser() {
        SharedThreads.startPlatformIfPossible(guard.name + "-closer", () -> {
            awaitFarewell();
            closeLink();
            linkClosed = true;
            summon();
        });
    }

    private void awaitFarewell() {
        LockSupport.unpark(writer);
        try {
            if (writerRuns && !isDismissed() && guard.get(guard.engine::farewell) != null) {
                var unused = writer.join(FAREWELL_PATIENCE);
            }
        } catch (InterruptedException impatient) {
            Thread.currentThread().interrupt();
        }
    }

    private void read() {
        var yields = new CarrierYield();
        while (!frameReader.isOver() && !isOver()) {
            pauseAfter(frameReader.step(), yields);
        }
        frameReader.trim();
    }

    private void write() {
        writerRuns = true;
        try {
            var yields = new CarrierYield();
            while (!frameWriter.isOver()) {
                hasNewOutput = false;
                if (isOver()) {
                    frameWriter.sayFarewell();
                    break;
                }
                Progress progress = frameWriter.step();
                if (progress == Progress.NONE || progress == Progress.SOME) {
                    awaitOutput();
                }
                // Threads that are about to write get their turn first, and their frames share one write.
                pauseAfter(progress, yields);
            }
            frameWriter.discard();
        } finally {
            writerRuns = false;
            summon();
        }
    }

    private void awaitOutput() {
        frameWriter.trim();
        while (!hasNewOutput && !frameWriter.isOver() && !isOver()) {
            LockSupport.park(this);
            Thread.interrupted();
        }
    }

    private void pauseAfter(Progress progress, CarrierYield yields) {
        if (progress == Progress.LOCK_HELD) {
            guard.run(() -> {});
        } else if (Thread.currentThread().isVirtual()) {
            yields.giveWay(System.nanoTime());
        }
    }
}
