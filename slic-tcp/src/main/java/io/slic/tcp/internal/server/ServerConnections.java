package io.slic.tcp.internal.server;

import static io.slic.internal.support.DeferredLogger.LOG;

import io.slic.SlicConnection;
import io.slic.internal.spi.ConnectionWatch;
import io.slic.internal.spi.HandlerPlan;
import io.slic.internal.support.Deadline;
import io.slic.internal.support.Waiting;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadFactory;
import java.util.function.Consumer;

/** The connections that count against a server's limit. Any thread may call any method. */
public final class ServerConnections {
    /** What handlers get, after their connections have closed, to notice that or to serve streams that were kept. */
    private static final Duration LAST_CHANCE = Duration.ofSeconds(1);

    private static final String SHUTDOWN = "the server to shut down";

    private final ServerPlan plan;
    private final Room room;
    private final HandlerPlan handlers;
    private final Set<ServerConnection> present = ConcurrentHashMap.newKeySet();
    private final Consumer<SlicConnection> owner = ConnectionWatch.newOwner();
    private volatile boolean stopping;

    public ServerConnections(ServerPlan plan, Room room, HandlerPlan handlers) {
        this.plan = plan;
        this.room = room;
        this.handlers = handlers;
    }

    public List<SlicConnection> connections() {
        return present.stream().map(ServerConnection::connection).toList();
    }

    /**
     * Gives what takes one connection and its permit of the room, unless it throws. That does not block, and whichever
     * thread calls it, the hook and the handlers inherit from this one.
     */
    public Consumer<SlicConnection> expect() {
        var inheriting = new InheritingThreadFactory();
        return connection -> admit(connection, inheriting);
    }

    private void admit(SlicConnection connection, ThreadFactory inheriting) {
        owner.accept(connection);
        var client = new ServerConnection(connection, plan, handlers);
        try {
            present.add(client);
            if (stopping) {
                client.turnAway(SlicConnection.CODE_SERVER_BUSY);
            } else {
                client.start(inheriting);
            }
            var unused = client.whenGone().thenAccept(this::onGone);
        } catch (RuntimeException | Error failure) {
            present.remove(client);
            throw failure;
        }
    }

    /** Takes no more clients, and tells those that there are to go away. It does not block. */
    public void retire() {
        stopping = true;
        room.stopResuming();
        present.forEach(client -> client.retire(Deadline.never().left()));
    }

    /** Returns whether every stream was served and delivered. No connection is left, however it ends. */
    public boolean shutdown(Deadline deadline) throws InterruptedIOException {
        stopping = true;
        room.stopResuming();
        try {
            boolean drained = drain(List.copyOf(present), deadline);
            boolean served = awaitGone(deadline) || awaitGone(Deadline.after(LAST_CHANCE));
            return drained && served;
        } finally {
            present.forEach(ServerConnection::evict);
        }
    }

    private void onGone(ServerConnection client) {
        room.release();
        present.remove(client);
    }

    private static boolean drain(List<ServerConnection> clients, Deadline deadline) throws InterruptedIOException {
        clients.forEach(client -> client.retire(deadline.left()));
        boolean complete = true;
        for (ServerConnection client : clients) {
            try {
                complete &= client.shutdown(deadline.left());
            } catch (IOException undelivered) {
                if (Thread.currentThread().isInterrupted()) {
                    throw Waiting.interrupted(SHUTDOWN);
                }
                complete = false;
                LOG.log(Level.DEBUG, () -> client.connection() + " did not close cleanly", undelivered);
            }
        }
        return complete;
    }

    private boolean awaitGone(Deadline deadline) throws InterruptedIOException {
        return Waiting.forAll(present.stream().map(ServerConnection::whenGone), deadline, SHUTDOWN);
    }
}
