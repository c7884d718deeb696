package io.slic.internal.protocol;

import io.slic.internal.protocol.HeapShare.Use;

/** What the receive windows of one connection share: their limits, and the memory that they grow into. */
final class Windows {
    /** A stream that is sized on a guess gets at most this part of the growth that is left. */
    private static final int PARTS_FOR_A_GUESS = 8;

    final int initial;
    final Budget budget;
    final HeapShare heap;
    final ConnectionWindow connection;
    final Bottleneck path;
    final Pings pings;
    final Counters counters;
    final RecentReplies replies = new RecentReplies();

    private final Settings settings;
    private final Handshake handshake;

    Windows(
            Settings settings,
            Handshake handshake,
            Budget budget,
            HeapShare heap,
            ConnectionWindow connection,
            Pings pings,
            Counters counters) {
        this.settings = settings;
        this.handshake = handshake;
        this.initial = settings.parameters().initialWindow();
        this.budget = budget;
        this.heap = heap;
        this.connection = connection;
        this.path = new Bottleneck(pings, counters);
        this.pings = pings;
        this.counters = counters;
    }

    boolean hasConnectionCredit() {
        return handshake.hasConnectionCredit();
    }

    /** What a new stream may draw on the connection's credit. */
    int firstFlight() {
        return hasConnectionCredit() ? settings.parameters().creditTerms().firstFlight() : 0;
    }

    /** What a new stream may send on credit of its own, for which no memory is set aside. */
    int initialCredit() {
        return hasConnectionCredit() ? 0 : initial;
    }

    int largestMessage() {
        return settings.largestMessage();
    }

    /** The most that one window should be now. */
    long ceiling() {
        return Math.min(settings.maxWindow(), initial + budget.share(growthLimit()));
    }

    /** The window for a message that is thought to have this size. */
    int forMessage(long size) {
        long affordable = initial + growthLeft() / PARTS_FOR_A_GUESS;
        return Math.clamp(Math.min(size, affordable), initial, largestMessage());
    }

    /** The window that would keep the path busy. While it has a queue, less the credit that other streams have. */
    long roomOnPath() {
        return path.window() - (path.isCongested() ? counters.promisedBytes - connection.credit() : 0);
    }

    /** What a blocked stream may have. Beyond what the path has shown that it carries, one flight is risked in all. */
    long roomForBlocked() {
        long promised = Math.max(0, counters.promisedBytes - ConnectionCredit.RESERVE);
        return path.isCongested() ? roomOnPath() : path.window() + largestMessage() - promised;
    }

    /** Takes as much of the wanted growth as is allowed, and returns how much that was. */
    int grow(int wanted) {
        return (int) budget.take(Math.min(wanted, growthLeft()));
    }

    private long growthLeft() {
        return Math.max(0, growthLimit() - budget.used());
    }

    /** A connection may hold half of what the others leave of the heap's room for growth. */
    private long growthLimit() {
        long byHeap = (heap.roomFor(Use.GROWTH) + budget.used()) / 2;
        return Math.max(0, Math.min(budget.allowance() - connection.claimOnBudget(), byHeap));
    }
}
