package io.slic.rpc.internal.session;

import io.slic.internal.support.Deadline;
import io.slic.internal.support.Waiting;
import io.slic.tcp.NeverProcessedException;
import io.slic.tcp.OutcomeUnknownException;
import io.slic.tcp.internal.spi.RetryLoop;
import io.slic.tcp.internal.spi.SessionSource;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.System.Logger.Level;
import java.net.SocketException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Makes calls over a reconnecting client, and repeats those that provably were never processed. */
public final class Retries implements Route {
    /** Of one call. A server that refuses each connection's first call must not hold a caller for ever. */
    static final int MAX_ATTEMPTS = 32;

    /** The servers that one call tries when they answer Unavailable. */
    static final int MAX_SERVERS = 3;

    private static final long UNAVAILABLE = 4;

    private final SessionSource<RpcSession> sessions;
    private final CallGate gate = new CallGate();
    private final OneWays oneWays = new OneWays();
    private volatile boolean everConnected;

    public Retries(SessionSource<RpcSession> sessions) {
        this.sessions = sessions;
    }

    public SessionSource<RpcSession> sessions() {
        return sessions;
    }

    @Override
    public CallGate gate() {
        return gate;
    }

    @Override
    public IOException closed() {
        return new SocketException("the client is closed");
    }

    @Override
    public @Nullable RpcSession pick() {
        RpcSession ready = sessions.pick();
        return ready == null ? null : connected(ready);
    }

    /** A first connection fails at once, since the address may be wrong. A later one waits for a restart. */
    @Override
    public RpcSession connect(Deadline deadline, boolean failsFast) throws IOException {
        if (failsFast || (deadline.isNever() && !everConnected)) {
            return connected(sessions.getInOneRound());
        }
        return connected(sessions.get(deadline.isNever() ? Deadline.after(RpcSession.PATIENCE) : deadline));
    }

    @Override
    public Call.@Nullable Reply proceed(Call call) throws IOException {
        if (call.oneWay) {
            var tries = new Tries<CompletableFuture<?>>(call) {
                @Override
                protected CompletableFuture<?> attempt(RpcSession session)
                        throws NeverProcessedException, OutcomeUnknownException {
                    return call.send(session);
                }
            };
            return oneWays.send(call, tries::run, refusal -> tries.triesAgainAfter(refusal) ? tries::run : null);
        }
        if (call.journey == null) {
            call.journey = new Journey(call);
        }
        return call.journey.exchange();
    }

    /** Lets the calls that were started get their connections, and then shuts those down side by side. */
    public boolean shutdown(Duration grace) throws IOException {
        Deadline deadline = Deadline.after(grace);
        sessions.stopWaitingForServers();
        boolean clean;
        try {
            clean = Waiting.forAll(Stream.of(gate.close()), deadline, "calls to be answered");
            // A refused one needs a new connection.
            oneWays.await(deadline);
        } catch (InterruptedIOException interrupt) {
            sessions.stop().forEach(session -> session.retire(deadline.left()));
            throw interrupt;
        }
        List<RpcSession> open = sessions.stop();
        open.forEach(session -> session.retire(deadline.left()));
        for (RpcSession session : open) {
            clean &= session.shutdown(deadline.left());
        }
        oneWays.report();
        for (RpcSession session : open) {
            session.reportOneWays();
        }
        return clean;
    }

    private RpcSession connected(RpcSession session) {
        if (!everConnected) {
            everConnected = true;
        }
        return session;
    }

    abstract class Tries<T extends @Nullable Object> extends RetryLoop<RpcSession, T> {
        final Call call;

        @Nullable
        RpcSession chosen;

        private int attempts = 1;

        Tries(Call call) {
            super(sessions);
            this.call = call;
        }

        @Override
        protected final RpcSession connect() throws IOException {
            RpcSession ready = call.sessionInUse();
            if (ready == null) {
                ready = chosen != null ? chosen : pick();
                chosen = null;
            }
            return ready != null
                    ? ready
                    : call.await(() -> Retries.this.connect(call.deadline(), call.state.failsFast), "a connection");
        }

        @Override
        protected final boolean rewind() {
            return attempts++ < MAX_ATTEMPTS && call.rewind();
        }
    }

    /** The attempts of a call that expects an answer. */
    final class Journey extends Tries<Call.@Nullable Reply> {
        private final List<RpcSession> unavailable = new ArrayList<>();

        private Journey(Call call) {
            super(call);
        }

        Call.@Nullable Reply exchange() throws IOException {
            Call.Reply reply;
            do {
                reply = run();
            } while (chosen != null && rewind());
            return reply;
        }

        @Override
        protected Call.@Nullable Reply attempt(RpcSession session)
                throws NeverProcessedException, OutcomeUnknownException {
            Call.Reply reply = call.exchange(session);
            chosen = reply != null && reply.header().status() == UNAVAILABLE ? anotherThan(session) : null;
            return reply;
        }

        private @Nullable RpcSession anotherThan(RpcSession used) {
            unavailable.add(used);
            try {
                return unavailable.size() < MAX_SERVERS ? sessions.getAnother(unavailable, call.deadline()) : null;
            } catch (IOException unconnected) {
                RpcSession.LOG.log(Level.DEBUG, "no other server could be reached", unconnected);
                return null;
            }
        }
    }
}
