package io.slic;

import java.util.ArrayList;
import java.util.List;

/** Gathers the waiting reads that one batch of incoming bytes concerns, to serve each once when the batch is done. */
final class Handoffs {
    /** Only the connection's reader uses this. */
    private final List<Handoff> due = new ArrayList<>();

    private boolean inBatch;

    /** Called under the lock, which the reader keeps until {@link #fillAll}. */
    void beginBatch() {
        inBatch = true;
    }

    /** The stream of a waiting read has changed. Called under the lock, by any thread. */
    void onChange(Handoff handoff) {
        if (inBatch) {
            due.add(handoff);
        } else {
            handoff.cancel();
        }
    }

    void fillAll(long now) {
        inBatch = false;
        for (Handoff handoff : due) {
            handoff.fill(now);
        }
    }

    /** Ends a batch that failed before or during {@link #fillAll}. */
    void cancelAll() {
        inBatch = false;
        due.forEach(Handoff::cancel);
    }

    /** Called without the lock, which the woken threads will soon want. */
    void wakeAll() {
        due.forEach(Handoff::wake);
        due.clear();
    }
}
