package io.slic.faults;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import io.slic.SlicConnection;
import io.slic.SlicException;
import io.slic.SlicException.Origin;
import io.slic.SlicException.Reason;
import io.slic.SlicOptions;
import io.slic.SlicStream;
import io.slic.StreamHandler;
import io.slic.testkit.DuplexPair;
import io.slic.testkit.FaultyConnection;
import io.slic.testkit.Parameters;
import io.slic.testkit.ScriptedPeer;
import io.slic.testkit.SlicExtension;
import io.slic.testkit.SlicPair;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.Deque;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.extension.ExtendWith;

/** Sets connections up, ends them after the test, and fails a test that leaves a thread behind. */
@ExtendWith(SlicExtension.class)
abstract class FaultTest {
    static final int KIB = 1024;
    static final int MIB = 1024 * KIB;
    static final int WINDOW = 4 * KIB;
    static final SlicOptions DEFAULTS = SlicOptions.defaults();
    static final SlicOptions PLAIN = SlicOptions.builder().extensions(false).build();
    static final SlicOptions SMALL_WINDOW =
            SlicOptions.builder().initialWindow(WINDOW).maxWindow(WINDOW).build();
    static final StreamHandler ECHO = stream -> stream.input().transferTo(stream.output());

    /** How long to watch for something that must not happen, and the length of a timeout that must. */
    static final Duration MOMENT = ofMillis(30);

    private final Deque<AutoCloseable> resources = new ConcurrentLinkedDeque<>();

    /** A real connection, its transport, and the test playing the other side. */
    record Script(SlicConnection connection, FaultyConnection transport, ScriptedPeer peer) {}

    /** The two ends of one stream. */
    record Ends(SlicStream opener, SlicStream acceptor) {}

    @AfterEach
    final void closeResources() throws Exception {
        while (!resources.isEmpty()) {
            resources.pop().close();
        }
    }

    final <T extends AutoCloseable> T closeLater(T resource) {
        resources.push(resource);
        return resource;
    }

    final SlicPair connect(Transport transport, SlicOptions options) throws Exception {
        return connect(transport.connectDirectly(), options);
    }

    final SlicPair connect(DuplexPair link, SlicOptions options) throws IOException {
        return closeLater(SlicPair.over(link, options));
    }

    /** A real client and a scripted server. */
    final Script scriptServer(Transport transport, SlicOptions options, Parameters parameters) throws Exception {
        DuplexPair link = closeLater(transport.connect());
        var faulty = FaultyConnection.of(link.client());
        var peer = ScriptedPeer.server(link.server());
        return track(
                new Script(peer.handshake(parameters, () -> SlicConnection.client(faulty, options)), faulty, peer));
    }

    /** A real server and a scripted client. */
    final Script scriptClient(Transport transport, SlicOptions options, Parameters parameters) throws Exception {
        DuplexPair link = closeLater(transport.connect());
        var faulty = FaultyConnection.of(link.server());
        var peer = ScriptedPeer.client(link.client());
        return track(
                new Script(peer.handshake(parameters, () -> SlicConnection.server(faulty, options)), faulty, peer));
    }

    private Script track(Script script) {
        closeLater(script.connection()::abort);
        return script;
    }

    /** Opens a stream from the client and accepts it, with no byte sent. Needs the extensions. */
    static Ends openBothEnds(SlicPair pair) throws IOException {
        SlicStream opener = pair.client().openStream();
        opener.output().flush();
        return new Ends(opener, pair.server().acceptStream());
    }

    static Call<Void> serve(SlicConnection connection, StreamHandler handler) {
        return Call.run(() -> connection.serve(handler));
    }

    static void finish(SlicStream stream, byte[] bytes) throws IOException {
        stream.output().write(bytes);
        stream.output().close();
    }

    /** Sends this much to an echoing peer on a new stream, and checks what comes back. */
    static void assertEchoes(SlicConnection connection, long size) throws Exception {
        try (SlicStream stream = connection.openStream()) {
            var writer = Call.run(() -> {
                Payload.write(stream.output(), size);
                stream.output().close();
            });
            assertThat(Payload.verify(stream.input())).isEqualTo(size);
            writer.get();
        }
    }

    static SlicException assertEnded(Throwable thrown, Reason reason, Origin origin) {
        assertThat(thrown).isInstanceOf(SlicException.class);
        var failure = (SlicException) thrown;
        if (failure.reason() != reason || failure.origin() != origin) {
            throw new AssertionError(
                    "expected " + reason + " by " + origin + ", not " + failure.reason() + " by " + failure.origin(),
                    failure);
        }
        return failure;
    }

    static SlicException assertFails(Call.Action call, Reason reason, Origin origin) {
        return assertEnded(catchThrowable(call::run), reason, origin);
    }

    static void awaitNoStreams(SlicPair pair) {
        eventually(() -> pair.client().statistics().openStreams() == 0
                && pair.server().statistics().openStreams() == 0);
    }

    static void eventually(Callable<Boolean> condition) {
        await().pollInSameThread()
                .dontCatchUncaughtExceptions()
                .pollDelay(Duration.ZERO)
                .pollInterval(ofMillis(1))
                .atMost(ofSeconds(20))
                .until(condition);
    }

    /** Waits for a count that has started to stop rising. */
    static void awaitStandstill(Callable<Long> count) {
        var last = new AtomicLong();
        await().pollInSameThread()
                .dontCatchUncaughtExceptions()
                .pollInterval(MOMENT)
                .atMost(ofSeconds(20))
                .until(() -> {
                    long now = count.call();
                    return last.getAndSet(now) == now && now > 0;
                });
    }

    static int count(int normally, int inTheLongProfile) {
        return Boolean.getBoolean("slic.long") ? inTheLongProfile : normally;
    }

    static Random seededRandom() {
        long seed = Long.getLong("slic.seed", System.nanoTime());
        System.out.println("-Dslic.seed=" + seed);
        return new Random(seed);
    }

    static long heapInUse() {
        ManagementFactory.getMemoryMXBean().gc();
        return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
    }
}
