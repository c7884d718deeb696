package io.slic.tcp.internal.client;

import static java.util.Objects.requireNonNull;

import io.slic.internal.support.Deadline;
import io.slic.tcp.internal.dial.Target;
import io.slic.tcp.internal.session.Background;
import io.slic.tcp.internal.session.Session;
import io.slic.tcp.internal.threads.EventLoop;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * All the connections of one client. Every event leads to {@link #review}, which brings them into line with the roster
 * and with what callers want. It connects only for callers, so an idle client needs no timer. It lives on the event
 * loop.
 */
final class Fleet<S extends Session> implements Keeper.Listener<S> {
    /** The side of the client that callers' threads use. */
    interface Callers<S> {
        boolean areWaiting();

        /** The sessions to use, by server, and when a call should next ask for a review. */
        void offer(List<List<S>> sessions, Deadline nextReview);

        void onConnected(S session);

        /** If every server has failed since callers began to wait, their wait is over. */
        void onFailed(Failure failure, boolean everywhere);
    }

    private final ClientPlan<S> plan;
    private final Callers<S> callers;
    private final Roster roster;
    private final Map<List<Target>, Keeper<S>> keepers = new LinkedHashMap<>();
    private final OldSessions<S> old = new OldSessions<>(() -> review(false));
    private final Map<Keeper<?>, Failure> failuresOfWait = new HashMap<>();
    private EventLoop.@Nullable Timer timer;
    private boolean stopped;
    private volatile int servers;

    Fleet(ClientPlan<S> plan, Callers<S> callers) {
        this.plan = plan;
        this.callers = callers;
        this.roster = new Roster(plan.targets(), plan.spread(), () -> review(true));
    }

    /** A client that keeps several connections replaces a lost one while it is in use, though no caller waits. */
    void review(boolean inUse) {
        cancelTimer();
        if (stopped) {
            return;
        }
        followRoster();
        keepers.values().forEach(keeper -> keeper.releaseSpent(old::add));
        List<List<S>> sessions = sessionsByServer();
        if (!sessions.isEmpty() && callers.areWaiting()) {
            callers.onConnected(sessions.getFirst().getFirst());
        }
        boolean waiting = sessions.isEmpty() && callers.areWaiting();
        if (!waiting) {
            failuresOfWait.clear();
        }
        long next = waiting || (inUse && plan.keepsSeveral()) ? connectWhatIsDue(waiting) : 0;
        if (waiting && next != Long.MAX_VALUE) {
            timer = EventLoop.SHARED.schedule(Duration.ofNanos(next), () -> review(false));
        }
        callers.offer(sessions, plan.keepsSeveral() ? Deadline.after(Duration.ofNanos(next)) : Deadline.never());
    }

    /** Retires every connection to the session's server, unless the session has been given up already. */
    void leaveServerOf(S session) {
        keepers.values().stream()
                .filter(keeper -> keeper.sessions().contains(session))
                .forEach(keeper -> keeper.leave(old::add));
        review(false);
    }

    /** Any thread may ask. */
    int servers() {
        return servers;
    }

    OldSessions.Remains<S> stop() {
        stopped = true;
        cancelTimer();
        List<S> current = new ArrayList<>();
        keepers.values().forEach(keeper -> keeper.leave(current::add));
        keepers.clear();
        callers.offer(List.of(), Deadline.never());
        return old.takeRemains(current);
    }

    /** Callers get even a session that was turned away at once, because its first use tells them why. */
    @Override
    public void onConnected(S session) {
        Background.whenClosing(session.connection(), () -> EventLoop.SHARED.execute(() -> review(false)));
        callers.offer(sessionsByServer(), Deadline.never());
        callers.onConnected(session);
        failuresOfWait.clear();
        review(false);
    }

    @Override
    public void onFailed(Keeper<?> keeper, Failure failure) {
        failuresOfWait.put(keeper, failure);
        reportFailures(failure);
        review(false);
    }

    @Override
    public void onFellShort() {
        review(false);
    }

    private void reportFailures(Failure latest) {
        boolean everywhere = roster.isComplete() && failuresOfWait.keySet().containsAll(keepers.values());
        boolean hopeless = failuresOfWait.values().stream().allMatch(Failure::hopeless);
        callers.onFailed(new Failure(latest.target(), latest.cause(), hopeless), everywhere);
        if (everywhere) {
            failuresOfWait.clear();
        }
    }

    private void followRoster() {
        Set<List<Target>> groups = roster.groups();
        old.allowFor(groups.size() * plan.connectionsPerServer());
        servers = groups.stream().mapToInt(List::size).sum();
        groups.forEach(group -> keepers.computeIfAbsent(group, same -> new Keeper<>(group, plan, this)));
        for (List<Target> group : List.copyOf(keepers.keySet())) {
            if (!groups.contains(group)) {
                Keeper<S> gone = requireNonNull(keepers.remove(group));
                failuresOfWait.remove(gone);
                gone.leave(old::add);
            }
        }
    }

    private long connectWhatIsDue(boolean callerWaits) {
        long next = roster.lookUpIfDue();
        if (old.leaveRoom()) {
            for (Keeper<S> keeper : keepers.values()) {
                next = Math.min(next, keeper.connectIfDue(callerWaits));
            }
        }
        return next;
    }

    private List<List<S>> sessionsByServer() {
        return keepers.values().stream()
                .map(Keeper::sessions)
                .filter(sessions -> !sessions.isEmpty())
                .toList();
    }

    private void cancelTimer() {
        if (timer != null) {
            timer.cancel();
            timer = null;
        }
    }
}
