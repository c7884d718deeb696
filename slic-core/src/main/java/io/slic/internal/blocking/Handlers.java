package io.slic.internal.blocking;

import static java.util.Objects.requireNonNull;

import io.slic.internal.io.GuardedEngine;
import io.slic.internal.io.WaitList;
import io.slic.internal.io.Waiter;
import io.slic.internal.loop.Carriers;
import io.slic.internal.protocol.Engine;
import io.slic.internal.spi.HandlerPlan;
import io.slic.internal.spi.StreamControl;
import io.slic.internal.support.FairPermits;
import io.slic.internal.support.Interruptible;
import io.slic.internal.wire.Frame;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.System.Logger.Level;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Runs a handler for each stream of one connection, on a new thread or on the application's executor. No thread waits for streams: one that is
 * not started yet stands by. It serves a lone stream itself. Of several it serves none, since that reply would run
 * ahead of the others and take a system call of its own.
 */
public final class Handlers {
    /** Serves one stream. */
    public interface Handler {
        void handle(BlockingStream stream) throws Exception;
    }

    /** Makes threads that inherit from the one that asks. */
    public static final ThreadFactory VIRTUAL = Thread.ofVirtual().factory();

    /** A handler's own thread may wait for the log. */
    private static final System.Logger LOG = System.getLogger("io.slic");

    /** Nothing tells when another connection gives a permit back. */
    private static final long NANOS_BETWEEN_LOOKS = 100_000_000;

    private final GuardedEngine guard;
    private final Engine engine;
    private final BlockingConnection connection;
    private final Handler handler;
    private final String threadName;

    /** A cancelled stream frees its slot while its handler runs on, so the slots alone bound nothing. */
    private final int limit;

    private final HandlerPlan plan;
    private final @Nullable Semaphore permits;
    private final WaitList running = new WaitList();
    private final WaitList room = new WaitList();
    private final WaitList done = new WaitList();
    private int count;
    private boolean accepting = true;
    private @Nullable Worker acceptor;

    Handlers(GuardedEngine guard, BlockingConnection connection, Handler handler, int limit, HandlerPlan plan) {
        this.guard = guard;
        this.engine = guard.engine;
        this.connection = connection;
        this.handler = handler;
        this.threadName = guard.name + "-handler";
        this.limit = limit;
        this.plan = plan;
        this.permits = plan.permits();
    }

    /** Blocks until no stream can come and every handler has returned. An interrupt stops them. */
    public void await() throws InterruptedIOException {
        guard.lock();
        try {
            while (!isDone()) {
                guard.await(done, Engine.NEVER, "the streams of " + guard.name);
            }
        } catch (InterruptedIOException interrupt) {
            interruptAll();
            throw interrupt;
        } finally {
            guard.unlock();
        }
    }

    /** The action must not block. */
    public void whenDone(Runnable action) {
        guard.when(done, this::isDone, action);
    }

    /** Accepts no more, and interrupts the handlers. */
    public void stop() {
        guard.run(this::interruptAll);
    }

    void start(ThreadFactory firstThread) {
        var first = new Worker(firstThread);
        guard.run(() -> standBy(first));
    }

    private boolean isDone() {
        return !accepting && count == 0;
    }

    private void interruptAll() {
        if (acceptor != null) {
            guard.waits.withdraw(acceptor);
            // It may be waiting for a permit.
            acceptor.work.interrupt();
        }
        stopAccepting();
        guard.waits.endAll(running);
    }

    private void stopAccepting() {
        accepting = false;
        acceptor = null;
        if (isDone()) {
            guard.waits.endAll(done);
        }
    }

    private boolean mayAccept() {
        return accepting && hasRoom() && engine.hasUnaccepted();
    }

    private boolean hasRoom() {
        return count < limit && !(permits instanceof FairPermits fair && !fair.allowsMoreThan(count));
    }

    /** Under the lock: has an unstarted worker started when there is something for it to do. */
    private void standBy(Worker worker) {
        if (!accepting || (!engine.hasUnaccepted() && !engine.closing().isTakingFrames())) {
            stopAccepting();
            return;
        }
        acceptor = worker;
        if (count < limit && !engine.hasUnaccepted()) {
            guard.enlist(worker, guard.acceptable, Engine.NEVER);
        } else {
            guard.enlist(worker, room, count < limit ? guard.deadlineAfter(NANOS_BETWEEN_LOOKS) : Engine.NEVER);
        }
        if (mayAccept()) {
            guard.waits.end(worker);
        }
    }

    /** Returns when this worker has a stream to serve or a successor, which inherits what no handler has touched. */
    private void acceptAll(Worker self) throws InterruptedException {
        boolean hasPermit = false;
        boolean several = false;
        try {
            while (true) {
                var next = new Worker(VIRTUAL);
                guard.lock();
                try {
                    if (!mayAccept()) {
                        standBy(next);
                        return;
                    }
                    if (hasPermit || tryToGetPermit()) {
                        var stream = new BlockingStream(guard, engine.accept());
                        hasPermit = false;
                        count++;
                        several |= mayAccept() || plan.executor() != null;
                        Worker server = several ? next : self;
                        server.stream = stream;
                        stream.serving = server;
                        guard.enlist(server, running, Engine.NEVER);
                        if (server.equals(self)) {
                            standBy(next);
                            return;
                        }
                    }
                } finally {
                    guard.unlock();
                }
                if (next.stream != null) {
                    next.startServing();
                } else if (permits != null) {
                    permits.acquire();
                    hasPermit = true;
                }
            }
        } finally {
            if (hasPermit) {
                releasePermit();
            }
        }
    }

    private boolean tryToGetPermit() {
        return permits == null || (!permits.hasQueuedThreads() && permits.tryAcquire());
    }

    private void releasePermit() {
        if (permits != null) {
            permits.release();
        }
    }

    private void serve(Worker worker, BlockingStream stream) {
        boolean returned = false;
        try {
            handler.handle(stream);
            returned = true;
        } catch (Exception | Error failure) {
            // A peer that cancels or goes away is ordinary, and must not be able to fill the log.
            boolean ordinary = (failure instanceof IOException || failure instanceof InterruptedException)
                    && stream.get(each -> each.firstFailure() != null);
            stream.abort(Frame.NO_CODE);
            LOG.log(
                    ordinary ? Level.DEBUG : Level.WARNING,
                    () -> "the handler of " + stream + " of " + connection + " failed",
                    failure);
        } finally {
            worker.onReturned(returned);
        }
    }

    private void finish(Worker worker, BlockingStream stream) {
        guard.lock();
        try {
            guard.waits.withdraw(worker);
            count--;
            engine.counters().retainedStreams -= worker.retained ? 1 : 0;
            guard.waits.endAll(isDone() ? done : room);
            // Even if memory ran out before the abort, half a reply must not get a clean end.
            if (worker.returned) {
                stream.closeUnderLock();
            } else {
                stream.abortUnderLock(Frame.NO_CODE);
            }
        } finally {
            guard.unlock();
        }
    }

    /** The connection cannot be served, and must not stay open as if it were. */
    private void giveUp(Throwable failure) {
        guard.run(this::stopAccepting);
        guard.fail(failure);
    }

    /** A thread that stands by until it is woken, or one that serves a stream until it is interrupted. */
    private final class Worker extends Waiter implements Runnable, StreamControl.Serving {
        final Interruptible work = new Interruptible();
        private final AtomicInteger holds = new AtomicInteger(1);
        private Carriers.@Nullable Job job;
        private volatile @Nullable Runnable stopListener;

        @Nullable
        BlockingStream stream;

        boolean returned;
        boolean retained;

        Worker(ThreadFactory threads) {
            job = plan.carriers().prepare(threads, threadName, this);
        }

        @Override
        protected void wake() {
            if (stream != null) {
                work.interrupt();
                Runnable listener = stopListener;
                if (listener != null) {
                    listener.run();
                }
                return;
            }
            try {
                requireNonNull(job).start();
            } catch (RuntimeException | Error failure) {
                giveUp(failure);
            }
        }

        void startServing() {
            try {
                if (plan.executor() == null) {
                    requireNonNull(job).start();
                } else {
                    plan.executor().execute(this);
                }
            } catch (RejectedExecutionException full) {
                onReturned(false);
                LOG.log(Level.DEBUG, () -> "the executor refused a stream of " + connection, full);
            } catch (RuntimeException | Error failure) {
                onReturned(false);
                throw failure;
            }
        }

        @Override
        public void run() {
            job = null;
            work.begin();
            try {
                if (stream == null) {
                    acceptAll(this);
                }
            } catch (InterruptedException | RuntimeException | Error failure) {
                if (guard.get(() -> accepting)) {
                    giveUp(failure);
                }
            }
            try {
                if (stream != null) {
                    serve(this, stream);
                }
            } finally {
                work.end();
            }
        }

        void onReturned(boolean normally) {
            returned = normally;
            releasePermit();
            if (holds.get() > 1) {
                retained = true;
                guard.run(() -> engine.counters().retainedStreams++);
            }
            release();
        }

        @Override
        public void retain() {
            holds.incrementAndGet();
        }

        @Override
        public void release() {
            if (holds.decrementAndGet() == 0) {
                finish(this, requireNonNull(stream));
            }
        }

        @Override
        public void whenStopped(Runnable action) {
            stopListener = action;
        }

        @Override
        public @Nullable Executor executor() {
            return plan.executor();
        }
    }
}
