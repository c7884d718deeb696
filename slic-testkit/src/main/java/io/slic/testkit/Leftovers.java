package io.slic.testkit;

import static java.util.stream.Collectors.toCollection;

import io.slic.SlicConnection;
import io.slic.internal.spi.ConnectionWatch;
import java.io.IOException;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.WeakHashMap;

/** The connections and threads that began during one test and have not ended. */
final class Leftovers implements ConnectionWatch.Watcher {
    private final long start = System.nanoTime();
    private final Set<Long> earlierThreads = threadIds();
    private final Set<SlicConnection> made = weakSet();
    /** Those that a client or server from before the test has made, as one that connects on first use does. */
    private final Set<SlicConnection> ofFixtures = weakSet();

    private Leftovers() throws IOException {}

    static Leftovers watch() throws IOException {
        var leftovers = new Leftovers();
        ConnectionWatch.add(leftovers);
        return leftovers;
    }

    /** Something that can be asked again and again what is still there. */
    interface Finder {
        List<String> find() throws IOException;
    }

    @Override
    public void opened(SlicConnection connection) {
        made.add(connection);
    }

    @Override
    public void adopted(SlicConnection connection, long ownerMadeAt) {
        if (ownerMadeAt - start < 0) {
            ofFixtures.add(connection);
        }
    }

    void stopWatching() {
        ConnectionWatch.remove(this);
    }

    /** Notes what is there at the end of the test. What begins later is not the test's, whoever starts it. */
    Finder atTheEnd() throws IOException {
        List<SlicConnection> connections =
                List.copyOf(made).stream().filter(Leftovers::isAlive).toList();
        Set<Long> threads = threadIds();
        threads.removeAll(earlierThreads);
        return () -> find(connections, threads);
    }

    private List<String> find(List<SlicConnection> connections, Set<Long> threads) throws IOException {
        List<SlicConnection> alive =
                connections.stream().filter(Leftovers::isAlive).toList();
        List<String> leaked = alive.stream()
                .filter(connection -> !ofFixtures.contains(connection))
                .map(connection -> "a connection: " + connection)
                .sorted()
                .toList();
        if (!leaked.isEmpty() || threads.isEmpty()) {
            return leaked; // A connection's threads would add nothing to say.
        }
        // The library's threads may be serving a fixture's new connection.
        return LiveThread.all().stream()
                .filter(thread -> threads.contains(thread.id()) && (alive.isEmpty() || !thread.isTheLibrarys()))
                .map(thread -> "a thread: " + thread.stack().get())
                .toList();
    }

    /** A connection's driver keeps it until it ends, and a long test must not pile up those that have. */
    private static Set<SlicConnection> weakSet() {
        return Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));
    }

    private static boolean isAlive(SlicConnection connection) {
        return !connection.whenEnded().isDone();
    }

    private static Set<Long> threadIds() throws IOException {
        return LiveThread.all().stream().map(LiveThread::id).collect(toCollection(HashSet::new));
    }
}
