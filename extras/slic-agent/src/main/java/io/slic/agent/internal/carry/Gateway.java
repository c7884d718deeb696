package io.slic.agent.internal.carry;

import io.slic.SlicConnection;
import io.slic.SlicStatistics;
import io.slic.socket.internal.impl.Route;
import io.slic.tcp.SlicClient;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.ConnectException;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The one client. It is taken for the first routed connection, by when the program has set its TLS properties. */
public final class Gateway implements Route {
    private static final long CONFIRM_INTERVAL = 250_000_000;

    /** How many bytes of a connection's streams the gateway is known to have. */
    private record Confirmed(SlicConnection connection, long bytes) {}

    private final Supplier<SlicClient> maker;
    private final ReentrantLock making = new ReentrantLock();
    private volatile @Nullable SlicClient client;
    private volatile @Nullable SlicConnection latest;
    private volatile @Nullable Confirmed confirmed;

    public Gateway(Supplier<SlicClient> maker) {
        this.maker = maker;
    }

    @Override
    public SlicConnection connection() throws IOException {
        SlicConnection connection = client().connection();
        latest = connection;
        return connection;
    }

    /** Waits for what has been sent, and tells the gateway that this is no failure. */
    void close() throws IOException {
        SlicClient made = client;
        if (made != null) {
            made.close();
        }
    }

    boolean wasUsed() {
        return latest != null;
    }

    long bytesSent() {
        SlicConnection connection = latest;
        return connection == null ? 0 : connection.statistics().bytesSent();
    }

    boolean hasConfirmedAll() {
        SlicConnection connection = latest;
        if (connection == null) {
            return true;
        }
        SlicStatistics totals = connection.statistics();
        return totals.unsentBytes() == 0 && new Confirmed(connection, totals.bytesSent()).equals(confirmed);
    }

    /** A Ping after each spell of writing tells an exit that nothing is on its way, even if the network has gone by then. */
    private void keepConfirming() {
        while (true) {
            Thread.interrupted();
            LockSupport.parkNanos(CONFIRM_INTERVAL);
            SlicConnection connection = latest;
            try {
                if (connection != null && connection.isOpen() && !hasConfirmedAll()) {
                    long sent = connection.statistics().bytesSent();
                    connection.ping();
                    confirmed = new Confirmed(connection, sent);
                }
            } catch (IOException | OutOfMemoryError failure) {
                StandardErrorLog.AGENT.log(Level.TRACE, "the gateway did not answer a Ping", failure);
            }
        }
    }

    private SlicClient client() throws IOException {
        making.lock();
        try {
            SlicClient made = client;
            if (made == null) {
                made = maker.get();
                client = made;
                Thread.ofPlatform().name("slic-agent-confirm").daemon().start(this::keepConfirming);
            }
            return made;
        } catch (IllegalArgumentException noTls) {
            throw (IOException) new ConnectException("slic-agent: " + noTls.getMessage()).initCause(noTls);
        } finally {
            making.unlock();
        }
    }
}
