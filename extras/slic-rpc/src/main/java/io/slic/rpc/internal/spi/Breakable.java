package io.slic.rpc.internal.spi;

import java.io.IOException;
import java.util.function.Consumer;

/** The stream of a response's payload, which can tell of a break while nobody reads it. */
public interface Breakable {
    /** Does not block. The listener gets what a read would throw, on any thread and perhaps more than once. */
    void onBreak(Consumer<IOException> listener);
}
