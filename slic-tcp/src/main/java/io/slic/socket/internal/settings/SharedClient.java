package io.slic.socket.internal.settings;

import io.slic.SlicConnection;
import io.slic.internal.support.Deadline;
import io.slic.socket.internal.impl.Route;
import io.slic.tcp.SlicClient;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.SocketException;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The client of every factory made from one text. A JDBC driver makes a factory for each connection and closes none, so
 * the client lives by its sockets: the first one makes it, and it is closed a while after the last. Any thread may use it.
 */
public final class SharedClient implements Route {
    private static final System.Logger LOG = System.getLogger("io.slic.socket");
    private static final Duration IDLE_TIME = Duration.ofSeconds(10);
    private static final Map<String, SharedClient> BY_TEXT = new ConcurrentHashMap<>();

    private record Running(SlicClient client, Thread timer) {}

    private final SlicClient.Builder builder;
    private final Duration idleTime;
    private @Nullable Running running;
    private int sockets;
    private Deadline idleUntil = Deadline.never();

    SharedClient(SlicClient.Builder builder, Duration idleTime) {
        var unused = builder.build(); // Throws now what the first socket would.
        this.builder = builder;
        this.idleTime = idleTime;
    }

    /** A mistake in the text, or a file that cannot be used, is an {@link IllegalArgumentException}. */
    public static SharedClient of(String text) {
        SharedClient known = BY_TEXT.get(text);
        if (known != null) {
            return known;
        }
        // Files are read outside the map's monitor.
        var made = new SharedClient(SocketSettings.parse(text).clientBuilder(), IDLE_TIME);
        return Objects.requireNonNullElse(BY_TEXT.putIfAbsent(text, made), made);
    }

    @Override
    public SlicConnection connection() throws IOException {
        return client().connection();
    }

    @Override
    public synchronized void hold() {
        sockets++;
    }

    @Override
    public synchronized void release() {
        sockets--;
        idleUntil = Deadline.after(idleTime);
    }

    /** Closes the client now, unless a socket holds it, and blocks as {@link SlicClient#close} does. */
    public void closeIfUnused() throws IOException {
        Running unused = takeIfUnused();
        if (unused != null) {
            unused.timer().interrupt();
            unused.client().close();
        }
    }

    private synchronized SlicClient client() throws SocketException {
        if (sockets == 0) {
            throw new SocketException("Socket closed"); // The connect that asks has been given up.
        }
        if (running == null) {
            SlicClient client = builder.build();
            running = new Running(
                    client, Thread.ofVirtual().name("slic-socket-idle").start(() -> expire(client)));
        }
        return running.client();
    }

    private synchronized @Nullable Running takeIfUnused() {
        if (sockets > 0) {
            return null;
        }
        Running unused = running;
        running = null;
        return unused;
    }

    private void expire(SlicClient client) {
        try {
            do {
                Thread.sleep(timeLeft());
            } while (!takeIfExpired(client));
            client.close();
        } catch (InterruptedException | IOException ended) {
            LOG.log(Level.DEBUG, "a shared client was closed early or with a loss", ended);
        }
    }

    private synchronized Duration timeLeft() {
        return sockets > 0 ? idleTime : idleUntil.left();
    }

    private synchronized boolean takeIfExpired(SlicClient client) {
        return idleUntil.hasPassed() && running != null && running.client().equals(client) && takeIfUnused() != null;
    }
}
