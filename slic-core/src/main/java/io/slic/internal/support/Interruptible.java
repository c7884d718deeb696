package io.slic.internal.support;

import org.jspecify.annotations.Nullable;

/**
 * A stretch of one thread's work that others may interrupt, with no effect on what that thread does afterwards. An
 * interrupt that comes early is kept for the start.
 */
public final class Interruptible {
    private @Nullable Thread thread;
    private boolean interrupted;

    public synchronized void begin() {
        thread = Thread.currentThread();
        if (interrupted) {
            thread.interrupt();
        }
    }

    public synchronized void interrupt() {
        interrupted = true;
        if (thread != null) {
            thread.interrupt();
        }
    }

    /** Called by the thread that began. */
    public synchronized void end() {
        thread = null;
        if (interrupted) {
            var unused = Thread.interrupted();
        }
    }
}
