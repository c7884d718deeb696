package io.slic.tcp.internal.threads;

import java.io.InterruptedIOException;

/** How this module treats an interrupt: the flag stays set. */
public final class Waits {
    private Waits() {}

    public static InterruptedIOException interrupted(String awaited) {
        Thread.currentThread().interrupt();
        return new InterruptedIOException("interrupted while waiting for " + awaited);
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
