package io.slic.tcp.internal.client;

import static io.slic.tcp.internal.threads.Quietly.LOG;
import static java.util.Objects.requireNonNull;

import io.slic.SlicConnection;
import io.slic.SlicException;
import io.slic.tcp.internal.client.ClientPolicy.Ending;
import io.slic.tcp.internal.dial.Race;
import io.slic.tcp.internal.dial.Target;
import io.slic.tcp.internal.session.Background;
import io.slic.tcp.internal.session.Session;
import io.slic.tcp.internal.threads.EventLoop;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Makes and holds one connection to any of a group of servers, as its policy says. It lives on the event loop. */
final class Keeper<S extends Session> {
    /** Hears how each round of the group's servers ends. */
    interface Listener<S> {
        void onConnected(S session);

        void onFailed(Keeper<?> keeper, Failure failure);
    }

    private static final EventLoop LOOP = EventLoop.SHARED;

    private final ClientPlan<S> plan;
    private final ClientPolicy policy;
    private final Listener<S> listener;
    private @Nullable Round round;
    private @Nullable S session;
    private long bytesOfSetup;

    Keeper(List<Target> targets, ClientPlan<S> plan, Listener<S> listener) {
        this.plan = plan;
        this.policy = new ClientPolicy(targets, plan.backoff(), new Random());
        this.listener = listener;
    }

    @Nullable
    S session() {
        return session;
    }

    /** Starts a round if one is needed and due. Returns the nanoseconds after which to ask again. */
    long connectIfDue(boolean callerWaits) {
        if (session != null) {
            return Long.MAX_VALUE;
        }
        if (round == null) {
            long pause = policy.nanosUntilAttempt(LOOP.now(), callerWaits);
            if (pause > 0) {
                return pause;
            }
            raceTheRest(new Round(Round.FIRST_PATIENCE));
        } else if (round.mayBeLost()) {
            raceTheRest(round.replace());
        }
        return Round.FIRST_PATIENCE.toNanos();
    }

    /** Gives the session up if it takes no more calls. */
    void releaseIfSpent(Consumer<S> successor) {
        S held = session;
        if (held != null && !held.isOpen()) {
            session = null;
            policy.onEnding(endingOf(held.connection()), LOOP.now());
            successor.accept(held);
        }
    }

    /** Ends the round that is under way, and gives the session up. */
    void stop(Consumer<S> successor) {
        if (round != null) {
            round.abandon();
        }
        if (session != null) {
            successor.accept(session);
            session = null;
        }
    }

    private void raceTheRest(Round current) {
        round = current;
        List<Target> rest = policy.targetsInOrder().stream()
                .filter(target -> !current.failures.containsKey(target))
                .toList();
        if (rest.isEmpty()) {
            fail(current.failures);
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
                        fail(current.failures);
                    }
                },
                LOOP);
    }

    private CompletableFuture<List<SocketAddress>> lookUp(Target target) {
        return target.lookUpInBackground().thenApplyAsync(found -> policy.addressesInOrder(target, found), LOOP);
    }

    private void prepare(Round current, Race.Won<SlicConnection> won) {
        SlicConnection connection = won.prize();
        if (current.isAbandoned()) {
            Background.beginAbort(connection);
            return;
        }
        policy.onConnected(won.target(), won.address(), LOOP.now());
        CompletableFuture<S> preparing = plan.preparation().start(connection);
        current.await(preparing, true);
        var unused = preparing.whenCompleteAsync(
                (made, refusal) -> {
                    if (refusal == null && !current.isAbandoned()) {
                        round = null;
                        session = made;
                        bytesOfSetup = connection.statistics().bytesReceived();
                        listener.onConnected(made);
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

    /** The failure that is told is one that needs putting right, if there is such. */
    private void fail(Map<Target, Throwable> failures) {
        round = null;
        boolean hopeless = policy.onAllFailed(failures.values(), LOOP.now());
        Failure told = null;
        for (var each : failures.entrySet()) {
            var failure = new Failure(each.getKey(), each.getValue(), hopeless);
            LOG.log(Level.DEBUG, failure::describe);
            if (told == null || !ClientPolicy.isHopeless(told.cause())) {
                told = failure;
            }
        }
        listener.onFailed(this, requireNonNull(told));
    }

    private Ending endingOf(SlicConnection connection) {
        if (connection.statistics().bytesReceived() > bytesOfSetup) {
            return Ending.SERVED;
        }
        try {
            // Opening tells at once why a connection is closing, whereas whenEnded waits for its transport.
            if (!connection.isOpen()) {
                connection.openStream(Duration.ZERO).abort();
            }
            return Ending.UNUSED;
        } catch (IOException why) {
            return why instanceof SlicException ended && ClientPolicy.isRefusal(ended) ? Ending.REFUSED : Ending.UNUSED;
        }
    }
}
