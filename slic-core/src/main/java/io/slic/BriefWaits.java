package io.slic;

import io.slic.internal.protocol.Engine;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.Condition;

/**
 * Spares most timed reads a timer of their own, which is dear beside a quick call. A read first waits with
 * none, and the connection's timer soon wakes all such waits at once; only one that is still waiting then sets its own.
 * Used under the lock.
 */
final class BriefWaits {
    static final long LONGEST_NANOS = 20_000_000;

    private final Monitor monitor;
    private List<Condition> waiting = new ArrayList<>();
    private long deadline = Engine.NEVER;

    BriefWaits(Monitor monitor) {
        this.monitor = monitor;
    }

    /** Makes sure that the condition is signalled within {@link #LONGEST_NANOS}. */
    void add(Condition condition) {
        if (waiting.isEmpty()) {
            deadline = monitor.now() + LONGEST_NANOS;
            monitor.deadlineMoved();
        }
        waiting.add(condition);
    }

    long deadline() {
        return deadline;
    }

    void tick(long now) {
        if (now >= deadline) {
            waiting.forEach(Condition::signalAll);
            waiting = new ArrayList<>();
            deadline = Engine.NEVER;
        }
    }
}
