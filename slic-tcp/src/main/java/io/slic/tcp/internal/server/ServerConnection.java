package io.slic.tcp.internal.server;

import static io.slic.internal.support.DeferredLogger.LOG;

import io.slic.SlicConnection;
import io.slic.internal.loop.LoopExecutor;
import io.slic.internal.spi.Connections;
import io.slic.internal.spi.HandlerPlan;
import io.slic.internal.support.Deadline;
import io.slic.internal.support.Interruptible;
import io.slic.internal.support.PeerText;
import io.slic.internal.support.Quietly;
import io.slic.tcp.ConnectionHook;
import io.slic.tcp.internal.spi.PlainSession;
import io.slic.tcp.internal.spi.Session;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** One connection of a server, from its handshake until it has ended and its last handler has returned. */
final class ServerConnection {
    private final ServerPlan plan;
    private final HandlerPlan handlers;
    private final CompletableFuture<ServerConnection> gone = new CompletableFuture<>();
    private final Interruptible preparing = new Interruptible();
    private volatile Session session;

    private volatile @Nullable CompletableFuture<?> serving;
    private volatile @Nullable Deadline leaveBy;
    private volatile LoopExecutor.@Nullable Timer ageTimer;

    ServerConnection(SlicConnection connection, ServerPlan plan, HandlerPlan handlers) {
        this.plan = plan;
        this.handlers = handlers;
        this.session = new PlainSession(connection, plan.handler());
    }

    SlicConnection connection() {
        return session.connection();
    }

    CompletableFuture<ServerConnection> whenGone() {
        return gone;
    }

    /** Does not block. Only a hook or an opener, which may, needs a thread. */
    void start(ThreadFactory inheriting) {
        if (plan.hook() == null && plan.opener() == null) {
            serve(inheriting);
            return;
        }
        handlers.carriers()
                .prepare(inheriting, "slic-prepare", this::prepareAndServe)
                .start();
    }

    void turnAway(long code) {
        try {
            Connections.control(connection()).beginClose(code);
        } catch (IllegalStateException hookAcceptedAStream) {
            Connections.control(connection()).beginClose(SlicConnection.CODE_ABORTED);
        }
        goAtTheEnd();
    }

    /** Does not block. */
    void retire(Duration grace) {
        leaveBy = Deadline.after(grace);
        session.retire(grace);
    }

    boolean shutdown(Duration grace) throws IOException {
        return session.shutdown(grace);
    }

    /** Aborts the connection, and interrupts the hook and the handlers. */
    void evict() {
        connection().abort();
        preparing.interrupt();
        CompletableFuture<?> running = serving;
        if (running != null) {
            running.cancel(true);
        }
    }

    private void prepareAndServe() {
        preparing.begin();
        try {
            if (!isAuthorized()) {
                turnAway(SlicConnection.CODE_REFUSED);
                return;
            }
            Session.Opener<?> opener = plan.opener();
            if (opener != null) {
                session = opener.open(connection());
                Deadline deadline = leaveBy;
                if (deadline != null) {
                    session.retire(deadline.left());
                }
            }
            serve(Thread.ofVirtual().factory());
        } catch (IOException failure) {
            LOG.log(Level.DEBUG, () -> "cannot serve " + connection() + ": " + PeerText.escape(failure.toString()));
            giveUp();
        } catch (RuntimeException | Error failure) {
            giveUp();
            Quietly.warn("cannot serve a connection", failure);
        } finally {
            preparing.end();
        }
    }

    private boolean isAuthorized() {
        ConnectionHook hook = plan.hook();
        try {
            if (hook != null) {
                hook.onConnection(connection());
            }
            return true;
        } catch (Exception refusal) {
            LOG.log(Level.INFO, () -> "refused " + connection() + ": " + PeerText.escape(refusal.toString()));
            return false;
        }
    }

    private void serve(ThreadFactory firstThread) {
        ServerPlan.MaxAge maxAge = plan.maxAge();
        if (maxAge != null) {
            ageTimer = LoopExecutor.SHARED.schedule(
                    maxAge.jittered(ThreadLocalRandom.current()), () -> retire(maxAge.grace()));
        }
        CompletableFuture<?> running = Connections.INSTANCE.serve(connection(), session, handlers, firstThread);
        serving = running;
        var unused = running.whenComplete((done, cancelled) -> goAtTheEnd());
    }

    /** A connection that nobody serves must not look alive to its client. */
    private void giveUp() {
        Connections.control(connection()).beginAbort();
        go();
    }

    private void goAtTheEnd() {
        Connections.control(connection()).whenReleased(this::go);
    }

    private void go() {
        LoopExecutor.Timer timer = ageTimer;
        if (timer != null) {
            timer.cancel();
        }
        gone.complete(this);
    }
}
