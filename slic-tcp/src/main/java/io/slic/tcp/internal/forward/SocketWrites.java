package io.slic.tcp.internal.forward;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.IOException;
import java.util.concurrent.locks.ReentrantLock;

/**
 * A relay's writes to one socket, and what they tell of how it ended. The kernel reports a reset to one call only, so if
 * a write took the report, a read sees what looks like a clean end. One thread writes, and any may ask.
 */
public final class SocketWrites {
    private static final int VERDICT_MILLIS = 500;

    /** One write, which may block. */
    public interface Write {
        void run() throws IOException;
    }

    private final ReentrantLock writing = new ReentrantLock(true);
    private volatile boolean reset;

    public void run(Write write) throws IOException {
        writing.lock();
        try {
            write.run();
        } catch (IOException failure) {
            // A broken pipe means that the clean end came first. Java says so only in the system's words, and any doubt
            // counts as a reset, since a cut transfer must never look whole.
            reset = !"Broken pipe".equals(failure.getMessage());
            throw failure;
        } finally {
            writing.unlock();
        }
    }

    public boolean isUnderWay() {
        return writing.isLocked();
    }

    /** Blocks to hear from a write that is under way. One that stays blocked shows that there was no reset. */
    public boolean sawReset() throws InterruptedException {
        if (writing.tryLock(VERDICT_MILLIS, MILLISECONDS)) {
            writing.unlock();
        }
        return reset;
    }
}
