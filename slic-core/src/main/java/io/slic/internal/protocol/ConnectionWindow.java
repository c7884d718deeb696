package io.slic.internal.protocol;

import static io.slic.internal.protocol.ConnectionCredit.RESERVE;

import io.slic.internal.protocol.HeapShare.Use;
import io.slic.internal.wire.Frame;
import io.slic.internal.wire.ProtocolViolation;

/**
 * The credit that this side gives to the whole connection, and the size that it is topped up to. Bytes that arrive on it
 * pass to their stream's window, so it is topped up as they arrive and not as they are read, for as long as the heap and
 * the connection's budget have room. The peer's half is {@link ConnectionCredit}.
 */
final class ConnectionWindow {
    private static final int LARGEST = 32 << 20;
    private static final int GROWTH_FACTOR = 4;

    private final Budget budget;
    private final HeapShare heap;
    private final ControlQueue control;
    private final Counters counters;

    /** Whether a first flight may exceed the initial window, so that the budget must cover it. */
    private final boolean needsBudget;

    private final int initial;
    private final int largest;
    private int size;
    private int credit;

    ConnectionWindow(Settings settings, Budget budget, HeapShare heap, ControlQueue control, Counters counters) {
        this.budget = budget;
        this.heap = heap;
        this.control = control;
        this.counters = counters;
        var terms = settings.parameters().creditTerms();
        this.needsBudget = terms.firstFlight() > settings.parameters().initialWindow();
        // Half of the budget is left for the windows of long streams.
        this.largest = needsBudget
                ? (int) Math.min(LARGEST, RESERVE + budget.capacity() / 2)
                : Math.max(LARGEST, terms.initialCredit());
        if (terms.firstFlight() > 0) {
            long share = Math.max(HeapShare.TRICKLE, heap.joinCreditors());
            size = (int) Math.min(Math.min(terms.initialCredit(), largest), share);
            add(affordableSize());
        }
        this.initial = credit;
    }

    int credit() {
        return credit;
    }

    /** How much of the budget the peer could spend with the credit that it has. */
    int claimOnBudget() {
        return needsBudget ? Math.max(0, credit - RESERVE) : 0;
    }

    void spend(int count) throws ProtocolViolation {
        if (count > credit) {
            throw new ProtocolViolation("data above the connection's credit: " + count + " > " + credit);
        }
        add(-count);
    }

    /** Follows the path: a queue on it shrinks the window, and without one a sender that ran short grows it. */
    void resize(Bottleneck path, boolean senderBlocked) {
        if (path.isCongested()) {
            size = (int) Math.min(largest, RESERVE + path.window());
        } else if (senderBlocked) {
            size = (int) Math.min(largest, (long) GROWTH_FACTOR * Math.max(size, RESERVE));
        } else {
            size = Math.max(size, initial);
        }
    }

    /** Grants nothing until an eighth of the window is free. */
    void topUp() {
        if (size - credit < size / 8) {
            return;
        }
        int affordable = affordableSize();
        int grant = affordable - credit;
        if (grant > affordable / 8) {
            add(grant);
            control.add(new Frame.ConnectionWindowUpdate(grant));
        }
    }

    void onReturned(long amount) throws ProtocolViolation {
        if (amount > credit) {
            throw new ProtocolViolation("more credit returned than the connection has: " + amount + " > " + credit);
        }
        add((int) -amount);
        size = Math.max(initial, credit);
    }

    /** The peer lacks the extension, or the connection has ended. */
    void release() {
        add(-credit);
        heap.leaveCreditors();
    }

    private int affordableSize() {
        long buffering = heap.roomFor(Use.BUFFERING);
        if (buffering <= 0) {
            return counters.bufferedBytes < HeapShare.TRICKLE ? Math.min(size, HeapShare.TRICKLE) : 0;
        }
        long byHeap = Math.max(Math.min(RESERVE, credit + buffering), credit + heap.roomFor(Use.GROWTH) / 2);
        long byBudget = needsBudget ? RESERVE + budget.capacity() - budget.used() : size;
        return Math.clamp(Math.min(byHeap, byBudget), 0, size);
    }

    private void add(int change) {
        credit += change;
        counters.promisedBytes += change;
    }
}
