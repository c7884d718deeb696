package io.slic;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.System.Logger.Level;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadFactory;
import org.jspecify.annotations.Nullable;

/** Runs a handler for each stream of one connection. A stream is accepted only when a handler may start for it. */
final class ServeLoop {
    private final SlicConnection connection;
    private final StreamHandler handler;
    private final ThreadFactory threads;
    private final Set<Thread> running = ConcurrentHashMap.newKeySet();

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
            running.forEach(Thread::interrupt);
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
        running.add(thread);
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
            running.remove(Thread.currentThread());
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
