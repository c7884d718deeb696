package io.slic.internal.io;

import io.slic.internal.protocol.Ending;
import io.slic.internal.protocol.Stream;
import java.io.IOException;
import java.util.LinkedHashSet;
import java.util.SequencedSet;
import org.jspecify.annotations.Nullable;

/** Gives the peer's slots for one kind of stream to openers in the order in which they came. Used under the lock. */
public final class SlotQueue {
    private final GuardedEngine guard;
    private final boolean unidirectional;

    /** A list for each opener, which keeps its place however often it is woken. Most connections never need one. */
    private @Nullable SequencedSet<WaitList> waiting;

    /** Slots set aside for openers that have been woken and have not run yet. */
    private int promised;

    SlotQueue(GuardedEngine guard, boolean unidirectional) {
        this.guard = guard;
        this.unidirectional = unidirectional;
    }

    public boolean mustWait() {
        return guard.engine.freeSlots(unidirectional) <= promised;
    }

    public Stream open(long timeoutNanos) throws IOException {
        checkNotRefused();
        return mustWait() ? openInTurn(guard.deadlineAfter(timeoutNanos)) : guard.engine.open(unidirectional);
    }

    void handOut() {
        while (waiting != null && !waiting.isEmpty() && !mustWait()) {
            promised++;
            guard.waits.endAll(waiting.removeFirst());
        }
    }

    void wakeAll() {
        if (waiting != null) {
            waiting.forEach(guard.waits::endAll);
        }
    }

    private Stream openInTurn(long deadline) throws IOException {
        if (waiting == null) {
            waiting = new LinkedHashSet<>();
        }
        SequencedSet<WaitList> queue = waiting;
        var turn = new WaitList();
        queue.add(turn);
        guard.slotWaits.enter(guard.now());
        try {
            while (queue.contains(turn)) {
                guard.await(turn, deadline, "a stream slot");
                checkNotRefused();
            }
            return guard.engine.open(unidirectional);
        } finally {
            guard.slotWaits.leave(guard.now());
            if (!queue.remove(turn)) {
                promised--;
                handOut();
            }
        }
    }

    private void checkNotRefused() throws IOException {
        Ending refusal = guard.engine.openRefusal(unidirectional);
        if (refusal != null) {
            throw guard.exceptionFor(refusal);
        }
    }
}
