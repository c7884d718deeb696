package io.slic.internal.driver;

import org.jspecify.annotations.Nullable;

/**
 * Tells whether one stream has a direction of its connection to itself. Such a stream does best to move its own bytes.
 * Several do better, and share more fairly, when one thread moves the bytes of all. Noted under the lock.
 */
final class BulkTraffic {
    /** From this size a piece is worth a system call of its own. */
    static final int PIECE = 16 * 1024;

    /** What one piece showed is taken to hold for this many more. */
    private static final int MEMORY = 512;

    private @Nullable Object latest;
    private int latestUrgency;
    private long latestThread;
    private int sharedFor;
    private int unequalFor;
    private volatile boolean shared;

    /** Notes a large piece, and returns whether its stream is alone. */
    boolean note(Object stream, int urgency, long thread) {
        sharedFor = countDown(sharedFor);
        unequalFor = countDown(unequalFor);
        if (latest != null && !stream.equals(latest)) {
            sharedFor = MEMORY;
            if (thread == latestThread || urgency != latestUrgency) {
                unequalFor = MEMORY;
            }
        }
        latest = stream;
        latestUrgency = urgency;
        latestThread = thread;
        if (shared != sharedFor > 0) {
            shared = sharedFor > 0;
        }
        return sharedFor == 0;
    }

    /** A stream that is done competes with none that comes after it. */
    void forget(Object stream) {
        if (stream.equals(latest)) {
            latest = null;
        }
    }

    boolean isShared() {
        return shared;
    }

    /**
     * Whether the streams have one urgency and a thread each. Only then may each wait for every piece to leave: an
     * urgent stream stays ahead by having more queued, and a thread with several streams would hold them all up.
     */
    boolean isAmongEquals() {
        return unequalFor == 0;
    }

    private static int countDown(int pieces) {
        return Math.max(0, pieces - 1);
    }
}
