package io.slic.rpc.internal.session;

import io.slic.SlicStream;
import io.slic.internal.support.Signal;
import io.slic.rpc.internal.wire.GoAway;
import java.io.IOException;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * This side's requests on one connection that a GoAway could still refuse: those with no answer yet, and one-way
 * requests that the peer has not read.
 */
final class Attempts {
    /** Sized so that callers seldom meet in a bin. The table is made on first use. */
    private final Set<Attempt> pending = ConcurrentHashMap.newKeySet(128);

    private final AtomicBoolean opening = new AtomicBoolean(true);
    private volatile @Nullable GoAway peerGoAway;

    /** Where the shutdown waits. */
    final Signal changed = new Signal();

    static IOException shuttingDown() {
        return new IOException("the connection is shutting down");
    }

    /** The caller checks {@link #isOpening} afterwards, so that either it or the shutdown sees the other. */
    void add(Attempt attempt) {
        pending.add(attempt);
    }

    void remove(Attempt attempt) {
        pending.remove(attempt);
        if (!isOpening()) {
            changed.wake();
        }
    }

    boolean isOpening() {
        return opening.get();
    }

    /** Returns false if it had stopped already. */
    boolean stopOpening() {
        if (!opening.getAndSet(false)) {
            return false;
        }
        pending.stream()
                .filter(attempt -> !attempt.isAwaitedByShutdown())
                .forEach(attempt -> attempt.endWaitForSlot(shuttingDown()));
        return true;
    }

    boolean hasOneWay() {
        return pending.stream().anyMatch(Attempt::isOneWay);
    }

    boolean isPeerGoingAway() {
        return peerGoAway != null;
    }

    void onGoAway(GoAway frame) {
        peerGoAway = frame;
        changed.wake();
        for (Attempt attempt : pending) {
            if (isUnseen(attempt.stream())) {
                attempt.abandon(new IOException("the peer is shutting down"));
            }
        }
    }

    /** Whether the peer's application has not seen the stream. That is for good once the stream has been aborted. */
    boolean isUnseen(@Nullable SlicStream stream) {
        if (stream == null) {
            return true;
        }
        OptionalLong id = stream.id();
        GoAway frame = peerGoAway;
        return id.isEmpty() || (frame != null && frame.refuses(id.getAsLong(), stream.isUnidirectional()));
    }

    /** Leaves the calls whose answers are here, and the one-way requests, which closing may still deliver. */
    void abandonCalls(IOException why) {
        pending.stream()
                .filter(attempt -> !attempt.isOneWay() && !attempt.isAnswered())
                .forEach(attempt -> attempt.abandon(why));
    }
}
