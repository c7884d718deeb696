package io.slic.internal.blocking;

import static java.util.Objects.requireNonNull;

import io.slic.internal.io.GuardedEngine;
import io.slic.internal.loop.LoopExecutor;
import io.slic.internal.protocol.Engine;
import io.slic.internal.spi.Link;
import io.slic.internal.spi.LinkExchange;
import io.slic.internal.spi.Redial;
import io.slic.internal.support.DeferredLogger;
import io.slic.internal.support.PeerText;
import io.slic.internal.support.TlsRejectedException;
import io.slic.internal.wire.FrameType;
import io.slic.internal.wire.ProtocolViolation;
import io.slic.internal.wire.ResumeFrames;
import java.lang.System.Logger.Level;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * Gets a client's connection a new link whenever it is suspended. The first try is at once. A try that hangs is not
 * waited for, since the network may be back before it times out. It lives on the loop.
 */
@SuppressWarnings("UndefinedEquals") // A try is known by its future, which is equal only to itself.
public final class Redialer {
    private static final long FIRST_BACKOFF = 50_000_000;
    private static final long LONGEST_BACKOFF = 1_000_000_000;

    /** A try has this long, and a few round trips, before the next is started beside it. */
    private static final long HEAD_START = 1_000_000_000;

    private static final int ROUND_TRIPS_OF_A_TRY = 8;
    private static final LoopExecutor LOOP = LoopExecutor.SHARED;

    private final BlockingConnection connection;
    private final GuardedEngine guard;
    private final Engine engine;
    private final Redial redial;
    private final Duration timeout;
    private final List<CompletableFuture<?>> tries = new ArrayList<>(0);
    private LoopExecutor.@Nullable Timer next;
    private long backoff;

    /** Whether the server may have gone over to a socket whose answer is still to come. */
    private @Nullable CompletableFuture<Link> asking;

    private Redialer(BlockingConnection connection, Redial redial, Duration timeout) {
        this.connection = connection;
        this.guard = connection.guard;
        this.engine = guard.engine;
        this.redial = redial;
        this.timeout = timeout;
    }

    /** Called once the handshake is done. */
    public static void start(BlockingConnection connection, Redial redial, Duration timeout) {
        if (connection.get(Engine::resumption) == null) {
            redial.onNotOffered();
        } else {
            new Redialer(connection, redial, timeout).awaitSuspension();
        }
    }

    private void awaitSuspension() {
        connection.whenSuspended(() -> LOOP.execute(() -> {
            backoff = FIRST_BACKOFF;
            dial(true);
            guard.when(guard.changed, () -> !engine.isSuspended(), () -> LOOP.execute(this::onSuspensionOver));
        }));
    }

    private void onSuspensionOver() {
        stopDialling();
        awaitSuspension();
    }

    private void stopDialling() {
        if (next != null) {
            next.cancel();
            next = null;
        }
        List<CompletableFuture<?>> unwanted = List.copyOf(tries);
        tries.clear();
        unwanted.forEach(each -> each.cancel(false));
    }

    private void dial(boolean first) {
        if (!connection.isSuspended()) {
            return;
        }
        dialAgainAfter(headStart());
        CompletableFuture<Redial.Dialled> dialling = redial.dial(first);
        tries.add(dialling);
        var unused = dialling.whenCompleteAsync(
                (dialled, failure) -> {
                    boolean wanted = tries.remove(dialling);
                    if (failure == null && wanted) {
                        ask(dialled);
                    } else if (failure == null) {
                        LinkExchange.close(dialled.link());
                    } else if (wanted) {
                        onFailed(failure);
                    }
                },
                LOOP);
    }

    /** One socket at a time asks, so that the server and the client go over to the same. */
    private void ask(Redial.Dialled dialled) {
        stopDialling();
        if (asking != null) {
            asking.cancel(false);
        }
        dialAgainAfter(2 * headStart());
        var answer = new FirstFrame(FrameType.INITIALIZE_ACK);
        byte[] request = guard.get(() -> requireNonNull(engine.resumption()).nextRequest())
                .encode();
        CompletableFuture<Link> exchange =
                LinkExchange.begin(dialled.link(), answer.readAfter(request), "the server", timeout);
        asking = exchange;
        var unused = exchange.whenCompleteAsync(
                (link, failure) -> {
                    boolean latest = exchange.equals(asking);
                    asking = latest ? null : asking;
                    if (failure == null && !(latest && takeOver(link, answer.body(), dialled.isSameServer()))) {
                        LinkExchange.close(link);
                    } else if (failure != null && latest) {
                        onFailed(failure);
                    }
                },
                LOOP);
    }

    private boolean takeOver(Link link, @Nullable ByteBuffer body, boolean isSameServer) {
        try {
            if (body == null) {
                throw new ProtocolViolation("the peer does not speak Slic");
            }
            ResumeFrames.Answer answer = ResumeFrames.Answer.decode(body);
            if (answer != null) {
                return connection.drivers.switchTo(link, () -> engine.resume(answer, guard.now()));
            } else if (isSameServer) {
                giveUp("the server no longer knows it");
                return false;
            }
            throw new ProtocolViolation("another server answered");
        } catch (ProtocolViolation wrongPeer) {
            onFailed(wrongPeer);
            return false;
        }
    }

    private void onFailed(Throwable failure) {
        DeferredLogger.LOG.log(
                Level.DEBUG, () -> connection + " cannot resume yet: " + PeerText.escape(String.valueOf(failure)));
        if (failure instanceof TlsRejectedException || failure.getCause() instanceof TlsRejectedException) {
            giveUp("the server refused this client: " + failure.getMessage());
        } else if (connection.isSuspended()) {
            dialAgainAfter(ThreadLocalRandom.current().nextLong(backoff / 2, backoff));
            backoff = Math.min(2 * backoff, LONGEST_BACKOFF);
        }
    }

    /** A socket that was only suspect, and has spoken since, shows that the refusal came from elsewhere. */
    private void giveUp(String reason) {
        guard.run(() -> {
            if (engine.isSuspended()) {
                engine.forbidResuming(reason);
            }
        });
    }

    private long headStart() {
        long roundTrip = guard.get(() -> engine.pings().shortestRoundTrip());
        return HEAD_START + ROUND_TRIPS_OF_A_TRY * Math.min(roundTrip, HEAD_START);
    }

    private void dialAgainAfter(long nanos) {
        if (next != null) {
            next.cancel();
        }
        next = LOOP.schedule(Duration.ofNanos(nanos), () -> dial(false));
    }
}
