package io.slic.internal.loop;

import io.slic.internal.support.BargingLock;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The process's selector threads: one for every two cores at most, each for as long as it has a task. */
public final class SelectorLoops {
    private static final BargingLock LOCK = new BargingLock();
    private static final @Nullable SelectorLoop[] LOOPS =
            new SelectorLoop[Math.max(1, Runtime.getRuntime().availableProcessors() / 2)];
    private static final int[] TASKS = new int[LOOPS.length];

    private SelectorLoops() {}

    /** Counts a task against the loop that has fewest, or against the first. */
    static SelectorLoop join(boolean first) {
        LOCK.lock();
        try {
            int index = 0;
            for (int i = 1; i < TASKS.length && !first; i++) {
                if (TASKS[i] < TASKS[index]) {
                    index = i;
                }
            }
            SelectorLoop loop = LOOPS[index];
            if (loop == null) {
                loop = SelectorLoop.start(index);
                LOOPS[index] = loop;
            }
            TASKS[index]++;
            return loop;
        } finally {
            LOCK.unlock();
        }
    }

    public static boolean isCurrentThreadOne() {
        LOCK.lock();
        try {
            return Arrays.stream(LOOPS).anyMatch(loop -> loop != null && loop.isCurrentThread());
        } finally {
            LOCK.unlock();
        }
    }

    /** Returns whether that was the loop's last task, so that it must end. */
    static boolean leave(int index) {
        LOCK.lock();
        try {
            if (--TASKS[index] > 0) {
                return false;
            }
            LOOPS[index] = null;
            return true;
        } finally {
            LOCK.unlock();
        }
    }
}
