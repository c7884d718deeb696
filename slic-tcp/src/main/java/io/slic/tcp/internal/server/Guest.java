package io.slic.tcp.internal.server;

import static io.slic.tcp.internal.threads.Quietly.LOG;
import static java.util.Objects.requireNonNull;

import io.slic.SlicConnection;
import io.slic.internal.driver.Handlers;
import io.slic.internal.support.Deadline;
import io.slic.internal.support.PeerText;
import io.slic.tcp.ConnectionHook;
import io.slic.tcp.internal.session.Background;
import io.slic.tcp.internal.session.PlainSession;
import io.slic.tcp.internal.session.Session;
import io.slic.tcp.internal.threads.EventLoop;
import io.slic.tcp.internal.threads.Quietly;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** One connection of a server, from its handshake until it has ended and its last handler has returned. */
final class Guest {
    private final ServerPlan plan;
    private final Semaphore handlerPermits;
    private final CompletableFuture<Guest> gone = new CompletableFuture<>();
    private volatile Session session;
    private volatile @Nullable Thread preparing;
    private volatile @Nullable CompletableFuture<?> serving;
    private volatile @Nullable Deadline leaveBy;
    private volatile EventLoop.@Nullable Timer ageTimer;

    Guest(SlicConnection connection, ServerPlan plan, Semaphore handlerPermits) {
        this.plan = plan;
        this.handlerPermits = handlerPermits;
        this.session = new PlainSession(connection, plan.handler());
    }

    SlicConnection connection() {
        return session.connection();
    }

    CompletableFuture<Guest> whenGone() {
        return gone;
    }

    /** Does not block. Only a hook or an opener, which may, needs a thread. */
    void start(ThreadFactory heir) {
        if (plan.hook() == null && plan.opener() == null) {
            serve(heir);
            return;
        }
        Thread thread = requireNonNull(heir.newThread(this::prepareAndServe));
        thread.setName("slic-prepare");
        preparing = thread;
        thread.start();
    }

    void turnAway(long code) {
        try {
            Background.beginClose(connection(), code);
        } catch (IllegalStateException hookAcceptedAStream) {
            Background.beginClose(connection(), SlicConnection.CODE_ABORTED);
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
        Thread thread = preparing;
        if (thread != null) {
            thread.interrupt();
        }
        CompletableFuture<?> handlers = serving;
        if (handlers != null) {
            handlers.cancel(true);
        }
    }

    private void prepareAndServe() {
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
            serve(Handlers.VIRTUAL);
        } catch (IOException failure) {
            LOG.log(Level.DEBUG, () -> "cannot serve " + connection() + ": " + PeerText.escape(failure.toString()));
            giveUp();
        } catch (RuntimeException | Error failure) {
            giveUp();
            Quietly.warn("cannot serve a connection", failure);
        } finally {
            preparing = null;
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
            ageTimer = EventLoop.SHARED.schedule(
                    maxAge.jittered(ThreadLocalRandom.current()), () -> retire(maxAge.grace()));
        }
        CompletableFuture<?> handlers = Background.serve(connection(), session, handlerPermits, firstThread);
        serving = handlers;
        var unused = handlers.whenComplete((done, cancelled) -> goAtTheEnd());
    }

    /** A connection that nobody serves must not look alive to its client. */
    private void giveUp() {
        Background.beginAbort(connection());
        go();
    }

    private void goAtTheEnd() {
        Background.whenEnded(connection(), this::go);
    }

    private void go() {
        EventLoop.Timer timer = ageTimer;
        if (timer != null) {
            timer.cancel();
        }
        gone.complete(this);
    }
}
