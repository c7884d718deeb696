package io.slic;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadFactory;
import org.jspecify.annotations.Nullable;

/** Runs a handler for each stream of one connection. A stream is accepted only when a handler may start for it. */
final class ServeLoop {
    private static final int MIN_PRUNE = 16;

    private final SlicConnection connection;
    private final StreamHandler handler;
    private final ThreadFactory threads;

    /** Only the serving thread uses this, and drops ended handlers now and then, so that they share no set. */
    private final List<Thread> started = new ArrayList<>();

    private int pruneAt = MIN_PRUNE;

    /** A cancelled stream frees its slot while its handler runs on, so the slots alone bound nothing. */
    private final int limit;

    private final Semaphore ownPermits;
    private final @Nullable Semaphore sharedPermits;

    ServeLoop(SlicConnection connection, String name, StreamHandler handler, int limit, @Nullable Semaphore shared) {
        this.connection = connection;
        this.handler = handler;
        this.threads = Thread.ofVirtual().name(name + "-handler").factory();
        this.limit = limit;
        this.ownPermits = new Semaphore(limit);
        this.sharedPermits = shared;
    }

    void run() throws InterruptedIOException {
        try {
            while (connection.awaitUnaccepted()) {
                startHandler();
            }
            ownPermits.acquire(limit);
        } catch (InterruptedException | InterruptedIOException interrupt) {
            started.forEach(Thread::interrupt);
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted while serving " + connection);
        }
    }

    private void startHandler() throws InterruptedException {
        ownPermits.acquire();
        if (sharedPermits != null) {
            sharedPermits.acquire();
        }
        SlicStream stream = connection.pollStream();
        if (stream == null) {
            releasePermits();
            return;
        }
        Thread thread = threads.newThread(() -> handle(stream));
        if (started.size() >= pruneAt) {
            started.removeIf(earlier -> !earlier.isAlive());
            pruneAt = Math.max(MIN_PRUNE, 2 * started.size());
        }
        started.add(thread);
        thread.start();
    }

    private void handle(SlicStream stream) {
        try {
            handler.handle(stream);
            stream.close();
        } catch (Exception | Error failure) {
            // A peer that cancels or goes away is ordinary, and must not be able to fill the log.
            boolean ordinary = (failure instanceof IOException || failure instanceof InterruptedException)
                    && stream.wasCancelled();
            stream.abort();
            Driver.LOG.log(
                    ordinary ? Level.DEBUG : Level.WARNING, () -> "the handler of " + stream + " failed", failure);
        } finally {
            releasePermits();
        }
    }

    private void releasePermits() {
        if (sharedPermits != null) {
            sharedPermits.release();
        }
        ownPermits.release();
    }
}
