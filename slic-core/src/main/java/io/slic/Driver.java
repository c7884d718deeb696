package io.slic;

import static java.util.Objects.requireNonNull;

import io.slic.internal.protocol.Engine;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadFactory;

/**
 * Runs a connection's three threads. The third, the timer, depends on neither of the others: it ticks the engine, and
 * when the engine has ended it closes the transport, which frees a blocked reader or writer.
 */
final class Driver {
    static final Logger LOG = System.getLogger("io.slic");

    /** How long to wait for a transport that does not wake its callers when it is closed. */
    private static final Duration RELEASE_PATIENCE = Duration.ofSeconds(1);

    private final Monitor monitor;
    private final Engine engine;
    private final DuplexConnection transport;
    private final WriteLoop writeLoop;
    private final Thread reader;
    private final Thread writer;
    private final Thread timer;
    private final CompletableFuture<ConnectionEndedException> ended = new CompletableFuture<>();
    private boolean released;

    Driver(Monitor monitor, DuplexConnection transport, SlicOptions options, boolean client) {
        this.monitor = monitor;
        this.engine = monitor.engine;
        this.transport = transport;
        ThreadFactory threads = options.threadFactory()
                .orElseGet(() -> transport.needsPlatformThreads()
                        ? Thread.ofPlatform().daemon().factory()
                        : Thread.ofVirtual().factory());
        this.writeLoop = new WriteLoop(monitor, transport, client);
        this.reader = newThread(threads, "reader", new ReadLoop(monitor, transport));
        this.writer = newThread(threads, "writer", writeLoop);
        this.timer = newThread(threads, "timer", this::runTimer);
    }

    void start() {
        monitor.run(engine::start);
        timer.start();
        reader.start();
        writer.start();
    }

    /** Called under the lock. */
    void allowAnswer() {
        writeLoop.allowAnswer();
    }

    CompletableFuture<ConnectionEndedException> whenEnded() {
        return ended.copy();
    }

    /** Waits, under the lock, for the engine to end and then briefly for the transport to be closed. */
    void awaitEnd() throws InterruptedIOException {
        while (!engine.isEnded()) {
            monitor.await(monitor.connectionChanged, Engine.NEVER, "the connection to close");
        }
        long deadline = monitor.deadlineAfter(RELEASE_PATIENCE.toNanos());
        try {
            while (!released) {
                monitor.await(monitor.connectionChanged, deadline, "the transport to close");
            }
        } catch (InterruptedIOException givenUp) {
            // The outcome is settled, and the timer thread goes on closing the transport.
        }
    }

    SlicStatistics statistics() {
        return monitor.get(() -> {
            long now = monitor.now();
            return new SlicStatistics(engine, monitor.creditWaits.total(now), monitor.slotWaits.total(now));
        });
    }

    private void runTimer() {
        try {
            tickUntilEnded();
        } catch (InterruptedException | RuntimeException | Error failure) {
            monitor.run(() -> engine.closing().onTransportFailed(failure));
        }
        // A close that blocks, as a buffered pipe's does behind a stuck write, must not hold up the news of the end.
        Thread closer = (transport.needsPlatformThreads() ? Thread.ofPlatform().daemon() : Thread.ofVirtual())
                .name(monitor.name + "-closer")
                .start(this::closeTransport);
        joinBriefly(closer, writer);
        var why = new ConnectionEndedException(monitor.get(() -> {
            engine.onTransportReleased();
            released = true;
            monitor.connectionChanged.signalAll();
            return requireNonNull(engine.closing().cause());
        }));
        LOG.log(Level.DEBUG, () -> monitor.name + " ended: " + why.getMessage());
        Events.connectionEnded(monitor.name, why, statistics());
        ended.complete(why);
    }

    private void tickUntilEnded() throws InterruptedException {
        monitor.lock();
        try {
            while (!engine.isEnded()) {
                long before = monitor.now();
                long deadline = Math.max(before, Math.min(engine.deadline(before), monitor.briefWaits.deadline()));
                if (deadline > before) {
                    monitor.deadlineMoved.awaitNanos(deadline - before);
                }
                long now = monitor.now();
                monitor.briefWaits.tick(now);
                engine.tick(now, Math.max(0, now - deadline));
            }
            monitor.briefWaits.tick(Engine.NEVER);
        } finally {
            monitor.unlock();
        }
    }

    private void closeTransport() {
        try {
            transport.close();
        } catch (IOException | RuntimeException failure) {
            LOG.log(Level.DEBUG, monitor.name + " could not close its transport", failure);
        }
    }

    private void joinBriefly(Thread... threads) {
        long deadline = monitor.deadlineAfter(RELEASE_PATIENCE.toNanos());
        try {
            for (Thread thread : threads) {
                if (thread.isAlive()) {
                    thread.join(Duration.ofNanos(deadline - monitor.now()));
                }
            }
        } catch (InterruptedException interrupt) {
            Thread.currentThread().interrupt();
        }
    }

    private Thread newThread(ThreadFactory factory, String job, Runnable loop) {
        Thread thread = requireNonNull(factory.newThread(loop), "the thread factory made no thread");
        thread.setName(monitor.name + "-" + job);
        return thread;
    }
}
