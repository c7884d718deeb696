package io.slic.agent.internal.carry;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.slic.internal.support.BlockingPool;
import io.slic.internal.support.Deadline;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;

/** Does at exit what the operating system does for TCP: it sends what the program wrote, and ends each connection. */
public final class Exit {
    /** How long the exit waits while nothing moves. */
    private static final Duration PATIENCE = Duration.ofSeconds(30);

    /** How long it waits to say goodbye, when the gateway is known to have all that was written. */
    private static final Duration PATIENCE_WITH_NOTHING_UNSENT = Duration.ofSeconds(2);

    private static final BlockingPool THREADS = new BlockingPool("slic-agent-exit", 65_536);
    private static final int CHECK_MILLIS = 250;
    private static final int SOME_PROGRESS = 8 * 1024;

    /** A routed connection. */
    interface Open {
        /** Ends it, and blocks until the gateway has what was written. */
        void finish() throws IOException;

        /** Whether it has bytes of the program's that its stream has not taken. */
        default boolean holdsBytes() {
            return false;
        }
    }

    private final Gateway gateway;

    /** Weak, so that a socket which the program has lost is still closed by the collector. */
    private final Set<Open> open = Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

    private volatile boolean underWay;

    public Exit(Gateway gateway) {
        this.gateway = gateway;
    }

    /** Blocks while bytes move. It is for the very end, after the program's shutdown hooks. */
    public void deliver() {
        underWay = true;
        if (!gateway.wasUsed()) {
            return;
        }
        List<Open> left = List.of(open.toArray(new Open[0]));
        if ((!finish(left) || !finish(List.of(gateway::close))) && !isAllConfirmed(left)) {
            StandardErrorLog.AGENT.log(
                    Level.WARNING,
                    "exiting with bytes unsent: a target has taken none for " + PATIENCE.toSeconds() + " s");
        }
    }

    void add(Open connection) {
        open.add(connection);
    }

    void remove(Open connection) {
        open.remove(connection);
    }

    boolean isUnderWay() {
        return underWay;
    }

    /** A daemon thread would not outlive its socket without the agent, so it must not get to complain of the end. */
    void holdIfUnderWay() {
        while (underWay) {
            Thread.interrupted();
            LockSupport.park(this);
        }
    }

    private boolean finish(List<Open> connections) {
        var finished = new CountDownLatch(connections.size());
        for (Open connection : connections) {
            THREADS.execute(() -> {
                try {
                    connection.finish();
                } catch (IOException ended) {
                    StandardErrorLog.AGENT.log(Level.DEBUG, "a connection had failed before the exit", ended);
                } finally {
                    finished.countDown();
                }
            });
        }
        return awaitWhileSending(finished, connections);
    }

    private boolean isAllConfirmed(List<Open> connections) {
        return connections.stream().noneMatch(Open::holdsBytes) && gateway.hasConfirmedAll();
    }

    private boolean awaitWhileSending(CountDownLatch finished, List<Open> connections) {
        var goodbye = Deadline.after(PATIENCE_WITH_NOTHING_UNSENT);
        var deadline = Deadline.after(PATIENCE);
        long sent = gateway.bytesSent();
        while (!deadline.hasPassed() && !goodbye.hasPassed()) {
            try {
                if (finished.await(CHECK_MILLIS, MILLISECONDS)) {
                    return true;
                }
            } catch (InterruptedException meantForTheProgram) {
                // The thread that called System.exit may have been interrupted, and it never returns.
            }
            if (!isAllConfirmed(connections)) {
                goodbye = Deadline.after(PATIENCE_WITH_NOTHING_UNSENT);
            }
            long sentNow = gateway.bytesSent();
            if (sentNow - sent > SOME_PROGRESS) {
                sent = sentNow;
                deadline = Deadline.after(PATIENCE);
            }
        }
        return false;
    }
}
