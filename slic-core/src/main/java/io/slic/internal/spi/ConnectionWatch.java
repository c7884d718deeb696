package io.slic.internal.spi;

import io.slic.SlicConnection;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;

/**
 * Tells the test kit of new connections, which nothing else would show it: an idle one has no thread. With no watcher it
 * keeps nothing. Any thread may call any method.
 */
public final class ConnectionWatch {
    /** Is called on the library's threads, and must not block or use the connection. */
    public interface Watcher {
        void opened(SlicConnection connection);

        /** A client or server that was made at this {@link System#nanoTime} will end the connection. */
        void adopted(SlicConnection connection, long ownerMadeAt);
    }

    private static final List<Watcher> WATCHERS = new CopyOnWriteArrayList<>();

    private ConnectionWatch() {}

    public static void add(Watcher watcher) {
        WATCHERS.add(watcher);
    }

    public static void remove(Watcher watcher) {
        WATCHERS.remove(watcher);
    }

    public static void opened(SlicConnection connection) {
        WATCHERS.forEach(watcher -> watcher.opened(connection));
    }

    /** For a client or server that is being made: what it must call with each connection that it takes on. */
    public static Consumer<SlicConnection> newOwner() {
        long madeAt = System.nanoTime();
        return connection -> WATCHERS.forEach(watcher -> watcher.adopted(connection, madeAt));
    }
}
