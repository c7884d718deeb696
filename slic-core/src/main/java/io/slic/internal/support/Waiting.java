package io.slic.internal.support;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.SocketTimeoutException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;

/** The library's waits for threads and futures. After an interrupt the flag stays set. */
public final class Waiting {
    /** How the name of every selector thread begins. */
    public static final String SELECTOR_PREFIX = "slic-selector-";

    private Waiting() {}

    /** For assertions. A selector reads for others and ends their waits, so it would be waiting for itself. */
    public static boolean isAllowed() {
        return !Thread.currentThread().getName().startsWith(SELECTOR_PREFIX);
    }

    public static InterruptedIOException interrupted(String awaited) {
        Thread.currentThread().interrupt();
        return new InterruptedIOException("interrupted while waiting for " + awaited);
    }

    /** Throws the future's own failure, as the cause of an IOException unless it is one. */
    public static <T> T get(Future<T> future, Deadline deadline, String awaited) throws IOException {
        assert isAllowed() : "a selector waits for " + awaited;
        try {
            return deadline.isNever() ? future.get() : future.get(deadline.nanosLeft(), TimeUnit.NANOSECONDS);
        } catch (InterruptedException interrupt) {
            throw interrupted(awaited);
        } catch (TimeoutException timeout) {
            throw new SocketTimeoutException("timed out waiting for " + awaited);
        } catch (ExecutionException failure) {
            throw failure.getCause() instanceof IOException cause ? cause : new IOException(failure.getCause());
        }
    }

    /** Returns whether every future has completed normally by the deadline. */
    public static boolean forAll(Stream<? extends CompletableFuture<?>> futures, Deadline deadline, String awaited)
            throws InterruptedIOException {
        assert isAllowed() : "a selector waits for " + awaited;
        try {
            CompletableFuture.allOf(futures.toArray(CompletableFuture<?>[]::new))
                    .get(deadline.nanosLeft(), TimeUnit.NANOSECONDS);
            return true;
        } catch (TimeoutException | ExecutionException notAll) {
            return false;
        } catch (InterruptedException interrupt) {
            throw interrupted(awaited);
        }
    }

    /** For a thread that is about to end. */
    public static void joinUninterruptibly(Thread thread) {
        boolean interrupted = false;
        while (thread.isAlive()) {
            try {
                thread.join();
            } catch (InterruptedException interrupt) {
                interrupted = true;
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }
}
