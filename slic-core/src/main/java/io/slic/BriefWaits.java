package io.slic;

import io.slic.internal.protocol.Engine;
import java.util.ArrayList;
import java.util.List;

/**
 * Spares most timed reads a timer of their own, which is dear beside a quick call. A read first waits with
 * none, and the connection's timer soon wakes all such waits at once; only one that is still waiting then sets its own.
 * Used under the lock.
 */
final class BriefWaits {
    static final long LONGEST_NANOS = 20_000_000;

    private final Monitor monitor;
    private List<Handoff> waiting = new ArrayList<>();
    private long deadline = Engine.NEVER;

    BriefWaits(Monitor monitor) {
        this.monitor = monitor;
    }

    /** Makes sure that the wait ends within {@link #LONGEST_NANOS}. */
    void add(Handoff handoff) {
        if (waiting.isEmpty()) {
            deadline = monitor.now() + LONGEST_NANOS;
            monitor.deadlineMoved();
        }
        waiting.add(handoff);
    }

    long deadline() {
        return deadline;
    }

    void tick(long now) {
        if (now >= deadline) {
            waiting.forEach(Handoff::cancel);
            waiting = new ArrayList<>();
            deadline = Engine.NEVER;
        }
    }
}
