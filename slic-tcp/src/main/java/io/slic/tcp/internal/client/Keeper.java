package io.slic.tcp.internal.client;

import static io.slic.tcp.internal.threads.Quietly.LOG;
import static java.util.Objects.requireNonNull;

import io.slic.SlicConnection;
import io.slic.tcp.internal.dial.Race;
import io.slic.tcp.internal.dial.Target;
import io.slic.tcp.internal.session.Background;
import io.slic.tcp.internal.session.Session;
import io.slic.tcp.internal.threads.EventLoop;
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
 * the rest follow it side by side. It looks for another server only when none is left. It lives on the event loop.
 */
final class Keeper<S extends Session> {
    /** Hears how each round ends. */
    interface Listener<S> {
        void onConnected(S session);

        /** No server of the group gave a connection. */
        void onFailed(Keeper<?> keeper, Failure failure);

        /** The server gave no further connection, which is no caller's concern. */
        void onFellShort();
    }

    private static final EventLoop LOOP = EventLoop.SHARED;

    private final ClientPlan<S> plan;
    private final ClientPolicy policy;
    private final Listener<S> listener;
    private final List<Round> rounds = new ArrayList<>();
    private @Nullable Stay<S> stay;

    Keeper(List<Target> targets, ClientPlan<S> plan, Listener<S> listener) {
        this.plan = plan;
        this.policy = new ClientPolicy(targets, plan.backoff(), new Random());
        this.listener = listener;
    }

    List<S> sessions() {
        return stay == null ? List.of() : stay.sessions();
    }

    /** Starts the rounds that are needed and due. Returns the nanoseconds after which to ask again. */
    long connectIfDue(boolean callerWaits) {
        for (Round round : List.copyOf(rounds)) {
            if (round.mayBeLost()) {
                rounds.remove(round);
                start(round.replace());
            }
        }
        int wanted = stay == null ? 1 : plan.connectionsPerServer();
        int missing = wanted - sessions().size() - rounds.size();
        long pause = missing > 0 ? policyInForce().nanosUntilAttempt(LOOP.now(), callerWaits) : Long.MAX_VALUE;
        if (pause > 0) {
            return rounds.isEmpty() ? pause : Math.min(pause, Round.FIRST_PATIENCE.toNanos());
        }
        for (int i = 0; i < missing; i++) {
            start(new Round(Round.FIRST_PATIENCE));
        }
        return Round.FIRST_PATIENCE.toNanos();
    }

    /** Gives up the sessions that take no more calls. */
    void releaseSpent(Consumer<S> successor) {
        release(session -> !session.isOpen(), successor);
    }

    /** Ends the rounds that are under way, and gives every session up. */
    void leave(Consumer<S> successor) {
        abandonRounds();
        release(session -> true, successor);
    }

    private void release(Predicate<S> spent, Consumer<S> successor) {
        Stay<S> current = stay;
        if (current != null) {
            current.release(spent, successor);
            if (current.sessions().isEmpty()) {
                stay = null;
                abandonRounds();
                current.reportEndTo(policy);
            }
        }
    }

    private void abandonRounds() {
        rounds.forEach(Round::abandon);
        rounds.clear();
    }

    private ClientPolicy policyInForce() {
        return stay == null ? policy : stay.policy();
    }

    private void start(Round round) {
        rounds.add(round);
        raceTheRest(round);
    }

    private void raceTheRest(Round current) {
        List<Target> rest = policyInForce().targetsInOrder().stream()
                .filter(target -> !current.failures.containsKey(target))
                .toList();
        if (rest.isEmpty()) {
            fail(current);
            return;
        }
        var race = Race.start(rest, this::lookUp, plan.course());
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
                        found -> stay == null
                                ? policy.addressesInOrder(target, found)
                                : policy.addressesOfSameServer(target, found),
                        LOOP);
    }

    private void prepare(Round current, Race.Won<SlicConnection> won) {
        SlicConnection connection = won.prize();
        if (current.isAbandoned()) {
            Background.beginAbort(connection);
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
                    Background.beginAbort(connection);
                    if (!current.isAbandoned()) {
                        current.failures.put(won.target(), requireNonNull(refusal));
                        raceTheRest(current);
                    }
                },
                LOOP);
    }

    private void keep(S session, Target server) {
        Stay<S> current = stay;
        boolean first = current == null;
        if (current == null) {
            current = new Stay<>(new ClientPolicy(List.of(server), plan.backoff(), new Random()));
            stay = current;
        }
        current.add(session);
        listener.onConnected(session);
        // The listener has ended the stay if the server turned this session away at once.
        if (first && stay != null) {
            connectIfDue(false);
        }
    }

    /** The failure that is told is one that needs putting right, if there is such. */
    private void fail(Round round) {
        rounds.remove(round);
        Map<Target, Throwable> failures = round.failures;
        boolean hopeless = policyInForce().onAllFailed(failures.values(), LOOP.now());
        Failure told = null;
        for (var each : failures.entrySet()) {
            var failure = new Failure(each.getKey(), each.getValue(), hopeless);
            LOG.log(Level.DEBUG, failure::describe);
            if (told == null || !ClientPolicy.isHopeless(told.cause())) {
                told = failure;
            }
        }
        if (stay == null) {
            listener.onFailed(this, requireNonNull(told));
        } else {
            listener.onFellShort();
        }
    }
}
