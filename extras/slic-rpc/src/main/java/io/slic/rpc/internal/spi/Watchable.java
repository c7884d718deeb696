package io.slic.rpc.internal.spi;

import java.io.IOException;
import java.util.function.Consumer;

/** A payload's stream that can be waited for with no thread. Its listeners run on a thread that must not be blocked. */
public interface Watchable {
    /** Returns whether a read would not block. If it would, the action is run once that may have changed. */
    boolean isReadableElse(Runnable action);

    /** Tells of a break while nobody reads. The listener gets what a read would throw, perhaps more than once. */
    void onBreak(Consumer<IOException> listener);
}
