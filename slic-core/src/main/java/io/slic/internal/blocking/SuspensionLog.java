package io.slic.internal.blocking;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.slic.internal.io.GuardedEngine;
import io.slic.internal.protocol.Ending;
import io.slic.internal.protocol.Resumption;
import io.slic.internal.support.DeferredLogger;
import io.slic.internal.support.PeerText;
import java.lang.System.Logger.Level;

/** Shows each suspension of one connection in the log and in Flight Recorder. */
final class SuspensionLog {
    private final BlockingConnection connection;
    private final GuardedEngine guard;
    private final Resumption resumption;
    private long shown;

    SuspensionLog(BlockingConnection connection) {
        this.connection = connection;
        this.guard = connection.guard;
        this.resumption = requireNonNull(guard.get(guard.engine::resumption));
    }

    void watch() {
        guard.when(guard.changed, () -> resumption.suspensions() > shown || guard.engine.isEnded(), this::onSuspended);
    }

    private void onSuspended() {
        long count = guard.get(resumption::suspensions);
        if (count == shown) {
            return;
        }
        shown = count;
        long start = System.nanoTime();
        String why = PeerText.escape(guard.get(resumption::why));
        RecorderEvents.Wait event = RecorderEvents.beginSuspension(guard.name, why);
        DeferredLogger.LOG.log(Level.INFO, () -> connection + " is suspended: " + why);
        guard.when(guard.changed, () -> !guard.engine.isSuspended() || resumption.suspensions() > count, () -> {
            long millis = NANOSECONDS.toMillis(System.nanoTime() - start);
            Ending end = guard.get(
                    () -> guard.engine.isEnded() ? guard.engine.closing().cause() : null);
            RecorderEvents.end(event);
            DeferredLogger.LOG.log(
                    Level.INFO,
                    () -> connection + (end == null ? " has resumed" : " has ended") + " after " + millis + " ms"
                            + (end == null ? "" : ": " + PeerText.escape(end.message())));
            watch();
        });
    }
}
