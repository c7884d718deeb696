package io.slic.tcp;

import java.io.InterruptedIOException;

/** How this package treats an interrupt: the flag stays set. */
final class Waits {
    private Waits() {}

    static InterruptedIOException interrupted(String awaited) {
        Thread.currentThread().interrupt();
        return new InterruptedIOException("interrupted while waiting for " + awaited);
    }

    /** For a thread that is about to end. */
    static void joinUninterruptibly(Thread thread) {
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
