package io.slic.internal.support;

import java.io.InterruptedIOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;

/** The library's waits for threads and futures. After an interrupt the flag stays set. */
public final class Waiting {
    private Waiting() {}

    public static InterruptedIOException interrupted(String awaited) {
        Thread.currentThread().interrupt();
        return new InterruptedIOException("interrupted while waiting for " + awaited);
    }

    /** Returns whether every future has completed normally by the deadline. */
    public static boolean forAll(Stream<? extends CompletableFuture<?>> futures, Deadline deadline, String awaited)
            throws InterruptedIOException {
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
