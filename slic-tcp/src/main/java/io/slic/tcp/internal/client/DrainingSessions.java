package io.slic.tcp.internal.client;

import io.slic.SlicConnection;
import io.slic.internal.loop.LoopExecutor;
import io.slic.internal.spi.Connections;
import io.slic.internal.support.Deadline;
import io.slic.tcp.internal.spi.Session;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The sessions that take no more calls, until their streams end, and what they lost. It lives on the loop. */
final class DrainingSessions<S extends Session> {
    /**
     * Asking a connection what it lost uses its one report up. The last few are therefore asked only when the client
     * closes, so that the calls which were in flight on them can report for themselves.
     */
    private static final int KEPT_AFTER_THE_END = 8;

    private final Runnable onEnd;
    private final List<S> unended = new ArrayList<>();
    private final List<S> draining = new ArrayList<>();
    private final Deque<SlicConnection> ended = new ArrayDeque<>();
    private @Nullable IOException earliestLoss;
    private int mostKept = 1;

    DrainingSessions(Runnable onEnd) {
        this.onEnd = onEnd;
    }

    /** The bounds never shrink, or a name that lost addresses would cut the streams that go to them. */
    void allowFor(int kept) {
        mostKept = Math.max(mostKept, kept);
    }

    boolean leaveRoom() {
        return ClientPolicy.mayConnect(unended.size(), mostKept);
    }

    void add(S session) {
        unended.add(session);
        draining.add(session);
        Connections.control(session.connection())
                .whenReleased(() -> LoopExecutor.SHARED.execute(() -> onEnded(session)));
        session.retire(Deadline.never().left());
        draining.removeIf(each -> Connections.control(each.connection()).openStreams() == 0);
        for (int excess = ClientPolicy.drainingToClose(draining.size(), mostKept); excess > 0; excess--) {
            Connections.control(draining.removeFirst().connection()).beginClose(SlicConnection.CODE_ABORTED);
        }
    }

    /** Hands over all that the client has yet to close or report. */
    Remains<S> takeRemains(List<S> current) {
        List<S> sessions = new ArrayList<>(unended);
        sessions.addAll(current);
        var remains = new Remains<>(sessions, List.copyOf(ended), earliestLoss);
        unended.clear();
        draining.clear();
        ended.clear();
        earliestLoss = null;
        return remains;
    }

    private void onEnded(S session) {
        if (!unended.remove(session)) {
            return;
        }
        draining.remove(session);
        ended.add(session.connection());
        if (ended.size() > KEPT_AFTER_THE_END) {
            try {
                ended.remove().close();
            } catch (IOException loss) {
                earliestLoss = earliestLoss == null ? loss : earliestLoss;
            }
        }
        onEnd.run();
    }

    /** What a client that has stopped leaves to its closer. */
    record Remains<S extends Session>(
            List<S> sessions,
            List<SlicConnection> ended,
            @Nullable IOException earliestLoss) {
        /** The connections close side by side, so that together they take one close timeout. */
        void close() throws IOException {
            sessions.forEach(
                    session -> Connections.control(session.connection()).beginClose(0));
            var unused = shutdown(Deadline.never());
        }

        boolean shutdown(Deadline deadline) throws IOException {
            List<SlicConnection> all = new ArrayList<>(ended);
            for (S session : sessions) {
                Connections.control(session.connection()).beginShutdown(deadline.left());
                all.add(session.connection());
            }
            IOException first = earliestLoss;
            boolean inTime = true;
            for (SlicConnection connection : all) {
                try {
                    inTime &= connection.shutdown(deadline.left());
                } catch (IOException undelivered) {
                    if (first == null) {
                        first = undelivered;
                    } else {
                        first.addSuppressed(undelivered);
                    }
                }
            }
            if (first != null) {
                throw first;
            }
            return inTime;
        }
    }
}
