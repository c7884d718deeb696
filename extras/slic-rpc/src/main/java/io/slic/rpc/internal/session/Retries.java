package io.slic.rpc.internal.session;

import io.slic.internal.support.Deadline;
import io.slic.tcp.NeverProcessedException;
import io.slic.tcp.internal.spi.SessionSource;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/** Makes calls over a reconnecting client, and repeats those that provably were never processed. */
public final class Retries {
    /** Of one call. A server that refuses each connection's first call must not hold a caller for ever. */
    static final int MAX_ATTEMPTS = 32;

    /** The servers that one call tries when they answer Unavailable. */
    static final int MAX_SERVERS = 3;

    private static final long UNAVAILABLE = 4;

    private final SessionSource<RpcSession> sessions;
    private final OneWays oneWays = new OneWays();
    private volatile boolean everConnected;

    public Retries(SessionSource<RpcSession> sessions) {
        this.sessions = sessions;
    }

    public Call.Reply call(Call call) throws IOException {
        var journey = new Journey(call);
        if (call.oneWay) {
            return oneWays.send(call, journey::send, refusal -> journey.mayRetry(refusal) ? journey::send : null);
        }
        try {
            return journey.exchange();
        } finally {
            call.settle();
        }
    }

    /** A first connection fails at once, since the address may be wrong. A later one waits for a restart. */
    public RpcSession connect(Deadline deadline) throws IOException {
        if (!deadline.isNever()) {
            return connected(sessions.get(deadline));
        }
        return connected(everConnected ? sessions.get(Deadline.after(RpcSession.PATIENCE)) : sessions.getInOneRound());
    }

    /** As {@link #connect(Deadline)}, unless the stage is completed first. */
    public RpcSession connect(Deadline deadline, CompletionStage<?> cancellation) throws IOException {
        RpcSession ready = sessions.pick();
        if (ready != null) {
            return connected(ready);
        }
        var result = new CompletableFuture<RpcSession>();
        var unused = cancellation.handle(
                (value, cause) -> result.completeExceptionally(new IOException("the call was cancelled", cause)));
        return CallWaits.unlessFailed(result, () -> connect(deadline), unwanted -> {}, "a connection");
    }

    /** Shuts the connections down side by side. */
    public boolean shutdown(Duration grace) throws IOException {
        Deadline deadline = Deadline.after(grace);
        try {
            // A refused one needs a new connection.
            oneWays.await(deadline);
        } catch (InterruptedIOException interrupt) {
            sessions.stop().forEach(session -> session.retire(deadline.left()));
            throw interrupt;
        }
        List<RpcSession> open = sessions.stop();
        open.forEach(session -> session.retire(deadline.left()));
        boolean clean = true;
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

    /** The attempts of one call. */
    private final class Journey {
        private final Call call;
        private @Nullable RpcSession session;
        private @Nullable List<RpcSession> unavailable;
        private int attempts;

        Journey(Call call) {
            this.call = call;
        }

        Call.Reply exchange() throws IOException {
            RpcSession chosen = null;
            while (true) {
                RpcSession used = begin(chosen);
                try {
                    Call.Reply reply = call.exchange(used);
                    chosen = reply.header().status() == UNAVAILABLE ? anotherThan(used) : null;
                    if (chosen == null || !call.rewind()) {
                        return reply;
                    }
                } catch (NeverProcessedException refusal) {
                    chosen = null;
                    if (!mayRetry(refusal)) {
                        throw refusal;
                    }
                }
            }
        }

        CompletableFuture<?> send() throws IOException {
            while (true) {
                RpcSession used = begin(null);
                try {
                    return call.send(used);
                } catch (NeverProcessedException refusal) {
                    if (!mayRetry(refusal)) {
                        throw refusal;
                    }
                }
            }
        }

        /** A connection that is still open would say the same again, and an interrupted caller wants no more. */
        boolean mayRetry(NeverProcessedException refusal) {
            boolean gone = session != null && !session.isOpen();
            return gone
                    && !(refusal.getCause() instanceof InterruptedIOException)
                    && attempts < MAX_ATTEMPTS
                    && call.rewind();
        }

        private RpcSession begin(@Nullable RpcSession chosen) throws NeverProcessedException {
            attempts++;
            RpcSession ready = chosen == null ? sessions.pick() : chosen;
            try {
                RpcSession next = ready == null ? call.await(() -> connect(call.deadline()), "a connection") : ready;
                session = next;
                return connected(next);
            } catch (IOException unconnected) {
                throw new NeverProcessedException(unconnected);
            }
        }

        private @Nullable RpcSession anotherThan(RpcSession used) {
            List<RpcSession> tried = unavailable == null ? new ArrayList<>() : unavailable;
            unavailable = tried;
            tried.add(used);
            try {
                return tried.size() < MAX_SERVERS ? sessions.getAnother(tried, call.deadline()) : null;
            } catch (IOException unconnected) {
                RpcSession.LOG.log(Level.DEBUG, "no other server could be reached", unconnected);
                return null;
            }
        }
    }
}
