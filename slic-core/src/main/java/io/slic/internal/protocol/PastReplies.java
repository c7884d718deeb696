package io.slic.internal.protocol;

import org.jspecify.annotations.Nullable;

/**
 * The numbers of the frames that ended replies whose streams are gone, in constant memory. The last few are kept by
 * stream ID, because a reader's stop may be crossing their end.
 */
final class PastReplies {
    private static final int KEPT = 8;

    /** Pairs of an ID and a frame number, as a ring. Frame number 0 is none. */
    private long @Nullable [] recent;

    private int next;
    private long older;

    void add(long id, long frame) {
        if (recent == null) {
            recent = new long[2 * KEPT];
        }
        older = Math.max(older, recent[next + 1]);
        recent[next] = id;
        recent[next + 1] = frame;
        next = (next + 2) % recent.length;
    }

    void remove(long id) {
        for (int i = 0; recent != null && i < recent.length; i += 2) {
            if (recent[i] == id) {
                recent[i + 1] = 0;
            }
        }
    }

    long latestFrame() {
        long latest = older;
        for (int i = 0; recent != null && i < recent.length; i += 2) {
            latest = Math.max(latest, recent[i + 1]);
        }
        return latest;
    }
}
