package io.slic.tcp.internal.client;

import static java.util.Objects.requireNonNull;

import io.slic.internal.loop.LoopExecutor;
import io.slic.internal.spi.Connections;
import io.slic.internal.support.Deadline;
import io.slic.tcp.internal.dial.Target;
import io.slic.tcp.internal.spi.Session;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * All the connections of one client. Every event leads to {@link #review}, which brings them into line with the resolver
 * and with what callers want. It connects only for callers, so an idle client needs no timer. It lives on the
 * loop.
 */
final class Balancer<S extends Session> implements Subchannel.Listener<S> {
    /** The side of the client that callers' threads use. */
    interface Callers<S> {
        boolean areWaiting();

        /** The sessions to use, by server, and when a call should next ask for a review. */
        void offer(List<List<S>> sessions, Deadline nextReview);

        void onConnected(S session);

        /** If every server has failed since callers began to wait, their wait is over. */
        void onFailed(ConnectFailure failure, boolean everywhere);
    }

    private final ClientPlan<S> plan;
    private final Callers<S> callers;

    private final Map<List<Target>, Subchannel<S>> subchannels = new LinkedHashMap<>();
    private final DrainingSessions<S> old = new DrainingSessions<>(() -> review(false));
    private final Map<Subchannel<?>, ConnectFailure> failuresOfWait = new HashMap<>();
    private LoopExecutor.@Nullable Timer timer;
    private Resolver resolver;
    private boolean keepsSeveral;
    private boolean stopped;
    private volatile int servers;

    Balancer(ServerList servers, ClientPlan<S> plan, Callers<S> callers) {
        this.plan = plan;
        this.callers = callers;
        follow(servers);
    }

    /** Connections to servers that are still listed stay. The next review acts on it. */
    void follow(ServerList listed) {
        resolver = new Resolver(listed.targets(), listed.spread(), () -> review(true));
        keepsSeveral = listed.spread() || plan.connectionsPerServer() > 1;
    }

    /** Forgets every backoff, and retires the connections unless they are to be kept. */
    void startAfresh(boolean keepConnections) {
        subchannels.values().removeIf(subchannel -> {
            boolean goes = !keepConnections || subchannel.sessions().isEmpty();
            if (goes) {
                subchannel.leave(old::add);
            }
            return goes;
        });
        failuresOfWait.clear();
        review(false);
    }

    /** A client that keeps several connections replaces a lost one while it is in use, though no caller waits. */
    void review(boolean inUse) {
        cancelTimer();
        if (stopped) {
            return;
        }
        followResolver();
        subchannels.values().forEach(subchannel -> subchannel.releaseSpent(servers > 1, old::add));
        List<List<S>> sessions = sessionsByServer();
        if (!sessions.isEmpty() && callers.areWaiting()) {
            callers.onConnected(sessions.getFirst().getFirst());
        }
        boolean waiting = sessions.isEmpty() && callers.areWaiting();
        if (!waiting) {
            failuresOfWait.clear();
        }
        long next = waiting || (inUse && keepsSeveral) ? connectWhatIsDue(waiting) : 0;
        if (waiting && next != Long.MAX_VALUE) {
            timer = LoopExecutor.SHARED.schedule(Duration.ofNanos(next), () -> review(false));
        }
        callers.offer(sessions, keepsSeveral ? Deadline.after(Duration.ofNanos(next)) : Deadline.never());
    }

    /** Retires every connection to the session's server, unless the session has been given up already. */
    void leaveServerOf(S session) {
        subchannels.values().stream()
                .filter(subchannel -> subchannel.sessions().contains(session))
                .forEach(subchannel -> subchannel.leave(old::add));
        review(false);
    }

    /** Any thread may ask. */
    int servers() {
        return servers;
    }

    DrainingSessions.Remains<S> stop() {
        stopped = true;
        cancelTimer();
        List<S> current = new ArrayList<>();
        subchannels.values().forEach(subchannel -> subchannel.leave(current::add));
        subchannels.clear();
        callers.offer(List.of(), Deadline.never());
        return old.takeRemains(current);
    }

    /** Callers get even a session that was turned away at once, because its first use tells them why. */
    @Override
    public void onConnected(S session) {
        Runnable review = () -> LoopExecutor.SHARED.execute(() -> review(false));
        session.whenClosing(review);
        Connections.control(session.connection()).whenSuspended(review);
        callers.offer(sessionsByServer(), Deadline.never());
        callers.onConnected(session);
        failuresOfWait.clear();
        review(false);
    }

    @Override
    public void onFailed(Subchannel<?> subchannel, ConnectFailure failure) {
        failuresOfWait.put(subchannel, failure);
        reportFailures(failure);
        review(false);
    }

    @Override
    public void onFellShort() {
        review(false);
    }

    private void reportFailures(ConnectFailure latest) {
        boolean everywhere = resolver.isComplete() && failuresOfWait.keySet().containsAll(subchannels.values());
        boolean hopeless = failuresOfWait.values().stream().allMatch(ConnectFailure::hopeless);
        callers.onFailed(new ConnectFailure(latest.target(), latest.cause(), hopeless), everywhere);
        if (everywhere) {
            failuresOfWait.clear();
        }
    }

    private void followResolver() {
        Set<List<Target>> groups = resolver.groups();
        old.allowFor(groups.size() * plan.connectionsPerServer());
        servers = groups.stream().mapToInt(List::size).sum();
        groups.forEach(group -> subchannels.computeIfAbsent(group, same -> new Subchannel<>(group, plan, this)));
        for (List<Target> group : List.copyOf(subchannels.keySet())) {
            if (!groups.contains(group)) {
                Subchannel<S> gone = requireNonNull(subchannels.remove(group));
                failuresOfWait.remove(gone);
                gone.leave(old::add);
            }
        }
    }

    private long connectWhatIsDue(boolean callerWaits) {
        long next = resolver.lookUpIfDue();
        if (old.leaveRoom()) {
            for (Subchannel<S> subchannel : subchannels.values()) {
                next = Math.min(next, subchannel.connectIfDue(callerWaits));
            }
        }
        return next;
    }

    private List<List<S>> sessionsByServer() {
        return subchannels.values().stream()
                .map(Subchannel::sessions)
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
