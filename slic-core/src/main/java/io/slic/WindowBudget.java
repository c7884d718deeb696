package io.slic;

import io.slic.internal.protocol.Budget;

/**
 * A bound on how far the receive windows of several connections may grow in all. Give the same one to each through
 * {@link SlicOptions.Builder#sharedWindowBudget}. A connection may hold half of what the others leave, so none can take
 * it all. A stream's part comes back once it is read to its end, closed or aborted, and also after a second or two of
 * idleness if the peer has the extension for that.
 *
 * <p>Any thread may use one, and nothing here blocks.
 */
public final class WindowBudget {
    final Budget budget;

    private WindowBudget(long bytes) {
        budget = new Budget(bytes, null);
    }

    /**
     * Makes a budget that no connection uses yet.
     *
     * @param bytes the most that all windows together may exceed their initial sizes by
     * @return the budget
     * @throws IllegalArgumentException if {@code bytes} is negative
     */
    public static WindowBudget of(long bytes) {
        return new WindowBudget(Arguments.inRange("bytes", bytes, 0, SlicOptions.MAX_BUDGET));
    }

    /** {@return the size of the budget in bytes} */
    public long capacity() {
        return budget.capacity();
    }

    /** {@return the bytes that windows hold now} */
    public long used() {
        return budget.used();
    }
}
