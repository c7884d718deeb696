package io.slic;

import io.slic.internal.protocol.Failure;
import io.slic.internal.protocol.Stream;
import java.io.IOException;
import java.util.LinkedHashSet;
import java.util.SequencedSet;
import java.util.concurrent.locks.Condition;

/** Gives the peer's slots for one kind of stream to openers in the order in which they came. Used under the lock. */
final class SlotQueue {
    private final Monitor monitor;
    private final boolean unidirectional;
    private final SequencedSet<Condition> waiting = new LinkedHashSet<>();

    /** Slots set aside for openers that have been woken and have not run yet. */
    private int promised;

    SlotQueue(Monitor monitor, boolean unidirectional) {
        this.monitor = monitor;
        this.unidirectional = unidirectional;
    }

    boolean mustWait() {
        return monitor.engine.freeSlots(unidirectional) <= promised;
    }

    Stream open(long timeoutNanos) throws IOException {
        checkNotRefused();
        return mustWait() ? openInTurn(monitor.deadlineAfter(timeoutNanos)) : monitor.engine.open(unidirectional);
    }

    void handOut() {
        while (!waiting.isEmpty() && !mustWait()) {
            promised++;
            waiting.removeFirst().signal();
        }
    }

    void wakeAll() {
        waiting.forEach(Condition::signal);
    }

    private Stream openInTurn(long deadline) throws IOException {
        Condition turn = monitor.newCondition();
        waiting.add(turn);
        monitor.slotWaits.enter(monitor.now());
        try {
            while (waiting.contains(turn)) {
                monitor.await(turn, deadline, "a stream slot");
                checkNotRefused();
            }
            return monitor.engine.open(unidirectional);
        } finally {
            monitor.slotWaits.leave(monitor.now());
            if (!waiting.remove(turn)) {
                promised--;
                handOut();
            }
        }
    }

    private void checkNotRefused() throws SlicException {
        Failure refusal = monitor.engine.openRefusal(unidirectional);
        if (refusal != null) {
            throw SlicException.of(refusal);
        }
    }
}
