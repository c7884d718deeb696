package io.slic.testkit;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.ParameterContext;
import org.junit.jupiter.api.extension.ParameterResolutionException;
import org.junit.jupiter.api.extension.ParameterResolver;

/**
 * A JUnit Jupiter extension that injects connected pairs and fails a test that leaks. Register it with
 * {@code @ExtendWith(SlicExtension.class)}.
 *
 * <p>Each {@link SlicPair} parameter of a test or {@code @BeforeEach} method gets a new in-memory pair, which is closed
 * afterwards. If the test fails, the pair's conversation is attached to the failure. A test that passed is failed if it
 * leaves behind:
 *
 * <ul>
 *   <li>a stream that holds a slot on an injected pair;
 *   <li>a connection that it made and did not end;
 *   <li>a virtual or non-daemon thread that it started.
 * </ul>
 *
 * <p>A connection of a client or server that is older than the test is not the test's. If the class has code that runs
 * after its last test, such as an {@code @AfterAll} method, connections and threads have until that is over; a leak then
 * fails the class, and names the test.
 *
 * <p>The extension blocks for up to two seconds while these end; the configuration parameter {@code
 * slic.testkit.leakTimeoutMillis} changes that. It looks at every thread of the JVM, so tests that use it must not run
 * in parallel with others. It is for JUnit's threads alone.
 */
public final class SlicExtension implements ParameterResolver, BeforeEachCallback, AfterEachCallback {
    private static final ExtensionContext.Namespace NAMESPACE = ExtensionContext.Namespace.create(SlicExtension.class);

    private record Injected(SlicPair pair, RecordingConnection recording) {}

    private record Watch(Leftovers leftovers, List<Injected> injected) {}

    /** Creates the extension, as JUnit does. */
    public SlicExtension() {}

    @Override
    public void beforeEach(ExtensionContext context) throws IOException {
        context.getStore(NAMESPACE).put(Watch.class, new Watch(Leftovers.watch(), new ArrayList<>()));
    }

    @Override
    public boolean supportsParameter(ParameterContext parameter, ExtensionContext context) {
        return parameter.getParameter().getType() == SlicPair.class;
    }

    @Override
    public SlicPair resolveParameter(ParameterContext parameter, ExtensionContext context) {
        Watch watch = context.getStore(NAMESPACE).get(Watch.class, Watch.class);
        if (watch == null) {
            throw new ParameterResolutionException(
                    "a SlicPair lasts for one test, so ask for it in a test or @BeforeEach method");
        }
        var link = DuplexPair.inMemory();
        var recording = RecordingConnection.of(link.client());
        try {
            var pair = SlicPair.over(DuplexPair.of(recording, link.server()));
            watch.injected().add(new Injected(pair, recording));
            return pair;
        } catch (IOException e) {
            throw new ParameterResolutionException("could not connect a SlicPair", e);
        }
    }

    @Override
    public void afterEach(ExtensionContext context) throws Exception {
        Watch watch = context.getStore(NAMESPACE).remove(Watch.class, Watch.class);
        if (watch == null) {
            return;
        }
        Duration patience = Duration.ofMillis(context.getConfigurationParameter("slic.testkit.leakTimeoutMillis")
                .map(Long::parseLong)
                .orElse(2000L));
        try {
            Throwable failure = context.getExecutionException().orElse(null);
            if (failure != null) {
                watch.injected().forEach(each -> failure.addSuppressed(new Conversation(each.recording())));
                return;
            }
            awaitNone("the test", () -> leakedStreams(watch), patience);
            closePairs(watch);
            checkLeftovers(context, watch.leftovers().atTheEnd(), patience);
        } finally {
            closePairs(watch);
            watch.leftovers().stopWatching();
        }
    }

    private static void closePairs(Watch watch) {
        watch.injected().forEach(each -> each.pair().close());
    }

    private static void checkLeftovers(ExtensionContext test, Leftovers.Finder leftovers, Duration patience)
            throws IOException, InterruptedException {
        ExtensionContext lastToEnd = ClassTeardown.around(test).orElse(null);
        if (lastToEnd == null) {
            awaitNone("the test", leftovers, patience);
        } else if (!leftovers.find().isEmpty()) {
            String name = "the test " + test.getRequiredTestMethod().getName();
            lastToEnd.getStore(NAMESPACE).put(test.getUniqueId(), new LateCheck(name, leftovers, patience));
        }
    }

    private static List<String> leakedStreams(Watch watch) {
        List<String> leaks = new ArrayList<>();
        for (Injected each : watch.injected()) {
            int client = each.pair().client().statistics().openStreams();
            int server = each.pair().server().statistics().openStreams();
            if (client + server > 0) {
                leaks.add("streams: " + client + " open on the client and " + server + " on the server, after\n"
                        + each.recording().transcript());
            }
        }
        return leaks;
    }

    private static void awaitNone(String test, Leftovers.Finder finder, Duration patience)
            throws IOException, InterruptedException {
        long start = System.nanoTime();
        long pauseMillis = 1;
        for (List<String> leaks = finder.find(); !leaks.isEmpty(); leaks = finder.find()) {
            if (System.nanoTime() - start > patience.toNanos()) {
                throw new AssertionError(test + " leaked " + String.join("\nand ", leaks));
            }
            Thread.sleep(pauseMillis);
            pauseMillis = Math.min(2 * pauseMillis, 100);
        }
    }

    /** JUnit closes a class's store after all else of that class, other extensions and {@code @AutoClose} included. */
    @SuppressWarnings("deprecation") // Before 5.13, JUnit closes only a CloseableResource.
    private record LateCheck(String test, Leftovers.Finder leftovers, Duration patience)
            implements AutoCloseable, ExtensionContext.Store.CloseableResource {
        @Override
        public void close() throws IOException, InterruptedException {
            awaitNone(test, leftovers, patience);
        }
    }

    /** Carries a transcript into the report of a failure. */
    private static final class Conversation extends Exception {
        private static final long serialVersionUID = 1;

        Conversation(RecordingConnection recording) {
            super("as the client saw it:\n" + recording.transcript(), null, false, false);
        }
    }
}
