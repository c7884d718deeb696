package io.slic.rpc.internal.spi;

import java.util.concurrent.Semaphore;

/** How much of its request a call may keep, in case it must be sent again. Any thread may call. */
public final class RetryBudget {
    /** A peer that refuses a stream reads none of it, so this need only be above the usual first flight. */
    public static final int MOST = 5 << 20;

    /** Every call may keep so much. It is well above the usual initial window. */
    public static final int ALWAYS = 256 * 1024;

    /** The bytes that the calls of the process may keep between them beyond that. */
    private static final Semaphore SPARE =
            new Semaphore((int) Math.min(Integer.MAX_VALUE, Runtime.getRuntime().maxMemory() / 32));

    private RetryBudget() {}

    public static boolean tryToGrow(long from, long to) {
        return to <= ALWAYS || (to <= MOST && SPARE.tryAcquire(borrowed(to) - borrowed(from)));
    }

    public static void release(long kept) {
        if (kept > ALWAYS) {
            SPARE.release(borrowed(kept));
        }
    }

    private static int borrowed(long kept) {
        return (int) Math.max(0, kept - ALWAYS);
    }
}
