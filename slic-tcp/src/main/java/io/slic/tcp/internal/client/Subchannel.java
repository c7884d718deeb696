package io.slic.tcp.internal.client;

import static io.slic.internal.support.DeferredLogger.LOG;
import static java.util.Objects.requireNonNull;

import io.slic.SlicConnection;
import io.slic.internal.loop.LoopExecutor;
import io.slic.internal.spi.Connections;
import io.slic.internal.support.Deadline;
import io.slic.tcp.internal.dial.Race;
import io.slic.tcp.internal.dial.Target;
import io.slic.tcp.internal.spi.Session;
import java.lang.System.Logger.Level;
import java.net.SocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Makes and holds the connections to one of a group of servers. The first goes to any of them, as its policy says, and
 * the rest follow it side by side. It looks for another server only when none is left. It lives on the loop.
 */
final class Subchannel<S extends Session> {
    /** Hears how each round ends. */
    interface Listener<S> {
        void onConnected(S session);

        /** No server of the group gave a connection. */
        void onFailed(Subchannel<?> subchannel, ConnectFailure failure);

        /** The server gave no further connection, which is no caller's concern. */
        void onFellShort();
    }

    /** The lookup, the connect and two handshakes. */
    private static final int TIMEOUTS_OF_A_ROUND = 4;

    /** How often the rounds that are under way are looked at, in nanoseconds. */
    private static final long LOOK_INTERVAL = 1_000_000_000;

    private static final LoopExecutor LOOP = LoopExecutor.SHARED;

    private final ClientPlan<S> plan;
    private final ClientPolicy policy;
    private final Listener<S> listener;
    private final List<ConnectRound> rounds = new ArrayList<>();
    private @Nullable ServerSessions<S> chosen;

    Subchannel(List<Target> targets, ClientPlan<S> plan, Listener<S> listener) {
        this.plan = plan;
        this.policy = new ClientPolicy(targets, plan.backoff(), new Random());
        this.listener = listener;
    }

    List<S> sessions() {
        return chosen == null ? List.of() : chosen.sessions();
    }

    /** Starts the rounds that are needed and due. Returns the nanoseconds after which to ask again. */
    long connectIfDue(boolean callerWaits) {
        for (ConnectRound round : List.copyOf(rounds)) {
            if (round.mayBeLost()) {
                rounds.remove(round);
                start(round.replace());
            }
        }
        int wanted = chosen == null ? 1 : plan.connectionsPerServer();
        int missing = wanted - sessions().size() - rounds.size();
        long pause = missing > 0 ? policyInForce().nanosUntilAttempt(LOOP.now(), callerWaits) : Long.MAX_VALUE;
        if (pause > 0) {
            return rounds.isEmpty() ? pause : Math.min(pause, LOOK_INTERVAL);
        }
        for (int i = 0; i < missing; i++) {
            start(new ConnectRound(Deadline.after(plan.dialPlan().timeout())
                    .left()
                    .multipliedBy(TIMEOUTS_OF_A_ROUND)
                    .plusNanos(LOOK_INTERVAL)));
        }
        return LOOK_INTERVAL;
    }

    /** Gives up the sessions that take no more calls, and those that wait for a socket if there is another server. */
    void releaseSpent(boolean hasOthers, Consumer<S> successor) {
        release(
                session -> !session.isOpen()
                        || (hasOthers
                                && Connections.control(session.connection()).isSuspended()),
                successor);
    }

    /** Ends the rounds that are under way, and gives every session up. */
    void leave(Consumer<S> successor) {
        abandonRounds();
        release(session -> true, successor);
    }

    private void release(Predicate<S> spent, Consumer<S> successor) {
        ServerSessions<S> current = chosen;
        if (current != null) {
            current.release(spent, successor);
            if (current.sessions().isEmpty()) {
                chosen = null;
                abandonRounds();
                current.reportEndTo(policy);
            }
        }
    }

    private void abandonRounds() {
        rounds.forEach(ConnectRound::abandon);
        rounds.clear();
    }

    private ClientPolicy policyInForce() {
        return chosen == null ? policy : chosen.policy();
    }

    private void start(ConnectRound round) {
        rounds.add(round);
        raceTheRest(round);
    }

    private void raceTheRest(ConnectRound current) {
        List<Target> rest = policyInForce().targetsInOrder().stream()
                .filter(target -> !current.failures.containsKey(target))
                .toList();
        if (rest.isEmpty()) {
            fail(current);
            return;
        }
        var race = Race.start(rest, this::lookUp, plan.dialPlan());
        current.await(race, false);
        var unused = race.whenCompleteAsync(
                (result, broken) -> {
                    if (result instanceof Race.Won<SlicConnection> won) {
                        prepare(current, won);
                    } else if (!current.isAbandoned()) {
                        rest.forEach(target -> current.failures.put(
                                target,
                                result instanceof Race.Lost<SlicConnection> lost
                                        ? lost.failures().get(target)
                                        : broken));
                        fail(current);
                    }
                },
                LOOP);
    }

    private CompletableFuture<List<SocketAddress>> lookUp(Target target) {
        return target.lookUpInBackground()
                .thenApplyAsync(
                        found -> chosen == null
                                ? policy.addressesInOrder(target, found)
                                : policy.addressesOfSameServer(target, found),
                        LOOP);
    }

    private void prepare(ConnectRound current, Race.Won<SlicConnection> won) {
        SlicConnection connection = won.prize();
        if (current.isAbandoned()) {
            Connections.control(connection).beginAbort();
            return;
        }
        policy.onConnected(won.target(), won.address());
        CompletableFuture<S> preparing = plan.preparation().start(connection);
        current.await(preparing, true);
        var unused = preparing.whenCompleteAsync(
                (made, refusal) -> {
                    if (refusal == null && !current.isAbandoned()) {
                        rounds.remove(current);
                        keep(made, won.target());
                        return;
                    }
                    Connections.control(connection).beginAbort();
                    if (!current.isAbandoned()) {
                        current.failures.put(won.target(), requireNonNull(refusal));
                        raceTheRest(current);
                    }
                },
                LOOP);
    }

    private void keep(S session, Target server) {
        ServerSessions<S> current = chosen;
        boolean first = current == null;
        if (current == null) {
            current = new ServerSessions<>(new ClientPolicy(List.of(server), plan.backoff(), new Random()));
            chosen = current;
        }
        current.add(session);
        listener.onConnected(session);
        // The listener has left the server if the server turned this session away at once.
        if (first && chosen != null) {
            connectIfDue(false);
        }
    }

    /** The failure that is told is one that needs putting right, if there is such. */
    private void fail(ConnectRound round) {
        rounds.remove(round);
        Map<Target, Throwable> failures = round.failures;
        boolean hopeless = policyInForce().onAllFailed(failures.values(), LOOP.now());
        ConnectFailure told = null;
        for (var each : failures.entrySet()) {
            var failure = new ConnectFailure(each.getKey(), each.getValue(), hopeless);
            LOG.log(Level.DEBUG, failure::describe);
            if (told == null || !ClientPolicy.isHopeless(told.cause())) {
                told = failure;
            }
        }
        if (chosen == null) {
            listener.onFailed(this, requireNonNull(told));
        } else {
            listener.onFellShort();
        }
    }
}
