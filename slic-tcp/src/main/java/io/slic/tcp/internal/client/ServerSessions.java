package io.slic.tcp.internal.client;

import io.slic.SlicConnection;
import io.slic.internal.loop.LoopExecutor;
import io.slic.tcp.internal.client.ClientPolicy.Ending;
import io.slic.tcp.internal.spi.RetryLoop;
import io.slic.tcp.internal.spi.Session;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * The sessions that a {@link Subchannel} holds with one server, from the first until none is left. It lives on the
 * loop.
 */
final class ServerSessions<S extends Session> {
    private record Held<S>(S session, long since, long bytesOfSetup) {}

    /** Paces the further connections, so that a server which admits only some does not delay the search for the next. */
    private final ClientPolicy policy;

    private final long since = LoopExecutor.SHARED.now();
    private final List<Held<S>> held = new ArrayList<>();
    private Ending ending = Ending.UNUSED;

    ServerSessions(ClientPolicy policy) {
        this.policy = policy;
    }

    ClientPolicy policy() {
        return policy;
    }

    List<S> sessions() {
        return held.stream().map(Held::session).toList();
    }

    void add(S session) {
        long bytesOfSetup = session.connection().statistics().bytesReceived();
        held.add(new Held<>(session, LoopExecutor.SHARED.now(), bytesOfSetup));
    }

    void release(Predicate<S> spent, Consumer<S> successor) {
        for (Held<S> each : List.copyOf(held)) {
            if (spent.test(each.session())) {
                held.remove(each);
                Ending its = endingOf(each.session().connection(), each.bytesOfSetup());
                policy.onEnding(its, each.since(), LoopExecutor.SHARED.now());
                ending = ending == Ending.SERVED ? ending : its;
                successor.accept(each.session());
            }
        }
    }

    /** To the policy that chose the server, these sessions count as one connection, which served if any did. */
    void reportEndTo(ClientPolicy chooser) {
        chooser.onEnding(ending, since, LoopExecutor.SHARED.now());
    }

    private static Ending endingOf(SlicConnection connection, long bytesOfSetup) {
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
            return RetryLoop.isRefusal(why) ? Ending.REFUSED : Ending.UNUSED;
        }
    }
}
