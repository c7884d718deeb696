package io.slic.internal.protocol;

import static io.slic.internal.wire.TestWire.frame;
import static io.slic.internal.wire.TestWire.number;
import static org.assertj.core.api.Assertions.assertThat;

import io.slic.internal.support.Slice;
import io.slic.internal.wire.Parameters;
import io.slic.internal.wire.Parameters.CreditTerms;
import io.slic.internal.wire.ResumeToken;
import io.slic.internal.wire.TestWire;
import io.slic.internal.wire.TestWire.Raw;
import java.nio.ByteBuffer;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;

/** One engine on a fake clock, with the test as its peer, its transport and its application. */
final class Rig implements Wakeups {
    static final long MS = 1_000_000;
    static final long SECOND = 1000 * MS;
    static final int STREAM_QUEUE = 64 * 1024;

    /** What the two sides state. By default neither has extensions or an idle timeout. */
    static final class Setup {
        boolean halfClose = true;
        int streams = 4;
        int window = 4096;
        int frameSize = 2048;
        int maxWindow = 16 << 20;
        int idleMillis;
        long extensions = 63;
        Budget budget = new Budget(64 << 20, null);
        HeapAccount heap = new HeapAccount(8L << 30);
        CreditTerms terms = CreditTerms.NONE;
        /** Zero stands for the larger of the initial window and the first flight. */
        int largestMessage;

        boolean shedsLoad;
        CreditTerms peerTerms = CreditTerms.NONE;
        int peerStreams = 4;
        int peerWindow = 4096;
        int peerFrameSize = 2048;
        int peerIdleMillis;
        long peerExtensions;
        long handshakeTime;

        /** What this side offers. */
        int resumeMillis;
    }

    final Setup setup = new Setup();
    final Engine engine;
    final List<String> wakeups = new ArrayList<>();
    long now;

    /** An engine that has not shaken hands. */
    Rig(boolean client, Consumer<Setup> changes) {
        changes.accept(setup);
        var own = new Parameters(
                setup.streams,
                setup.streams,
                setup.idleMillis,
                setup.window,
                setup.frameSize,
                setup.extensions,
                setup.terms);
        var settings = new Settings(
                client,
                setup.halfClose,
                own,
                setup.maxWindow,
                Math.max(setup.largestMessage, Math.max(setup.window, setup.terms.firstFlight())),
                STREAM_QUEUE,
                setup.shedsLoad,
                5 * SECOND,
                10 * SECOND,
                120 * SECOND);
        var resumption = setup.resumeMillis == 0
                ? Parameters.ResumeTerms.NONE
                : new Parameters.ResumeTerms(
                        setup.resumeMillis, client ? null : ResumeToken.random(new SecureRandom()));
        engine = new Engine(settings, resumption, setup.budget, setup.heap, this);
        engine.start();
    }

    static Rig client() {
        return client(setup -> {});
    }

    static Rig server() {
        return server(setup -> {});
    }

    static Rig client(Consumer<Setup> changes) {
        Rig rig = new Rig(true, changes);
        rig.expect("Initialize");
        rig.now = rig.setup.handshakeTime;
        rig.receive(frame(TestWire.ACK, rig.peerParameters()));
        return rig;
    }

    static Rig server(Consumer<Setup> changes) {
        Rig rig = new Rig(false, changes);
        rig.receive(frame(TestWire.INITIALIZE, number(1), rig.peerParameters()));
        rig.expect("InitializeAck");
        return rig;
    }

    /** The peer is release 0.1.0. */
    static void extended(Setup setup) {
        setup.peerExtensions = 15;
    }

    static void fullyExtended(Setup setup) {
        setup.peerExtensions = 63;
    }

    /** Both sides have connection credit, on the same terms. */
    static void withCredit(Setup setup, int initialCredit, int firstFlight) {
        setup.extensions = 127;
        setup.peerExtensions = 127;
        setup.terms = new CreditTerms(initialCredit, firstFlight, setup.streams);
        setup.peerTerms = setup.terms;
    }

    byte[] peerParameters() {
        return TestWire.parameters(
                0,
                setup.peerStreams,
                1,
                setup.peerStreams,
                setup.peerIdleMillis > 0 ? 2 : 99,
                setup.peerIdleMillis,
                3,
                setup.peerWindow,
                4,
                setup.peerFrameSize,
                TestWire.EXTENSION_KEY,
                setup.peerExtensions,
                TestWire.EXTENSION_KEY + 1,
                setup.peerTerms.initialCredit(),
                TestWire.EXTENSION_KEY + 2,
                setup.peerTerms.firstFlight(),
                TestWire.EXTENSION_KEY + 3,
                setup.peerTerms.maxBidirectionalStreams());
    }

    void receive(byte[]... frames) {
        engine.receive(ByteBuffer.wrap(TestWire.join(frames)), now);
    }

    /** Everything that the engine has to send. */
    List<Raw> sent() {
        return TestWire.split(ByteBuffer.wrap(sentBytes()));
    }

    byte[] sentBytes() {
        ByteBuffer buffer = ByteBuffer.allocate((int) engine.pendingBytes() * 2 + 4096);
        while (engine.hasOutput()) {
            engine.transmit(buffer, now);
            engine.onTransmitted(now);
        }
        return Arrays.copyOf(buffer.array(), buffer.position());
    }

    List<Raw> expect(String... frames) {
        List<Raw> sent = sent();
        assertThat(sent).map(Raw::toString).containsExactly(frames);
        return sent;
    }

    void answer(Raw ping) {
        receive(frame(TestWire.PONG, ping.body()));
    }

    /** Lets time pass, with a punctual timer. */
    void pass(long nanos) {
        long end = now + nanos;
        for (long due; (due = engine.deadline(now)) <= end; ) {
            now = Math.max(now, due);
            engine.tick(now, 0);
            assertThat(engine.deadline(now)).as("the deadline after a tick").isGreaterThan(now);
        }
        now = end;
    }

    Stream open(boolean unidirectional, int bytes) {
        Stream stream = engine.open(unidirectional);
        assertThat(write(stream, bytes)).isEqualTo(bytes);
        return stream;
    }

    int write(Stream stream, int bytes) {
        return stream.output().write(Slice.of(new byte[bytes]));
    }

    int read(Stream stream, int bytes) {
        return stream.input().read(ByteBuffer.allocate(bytes), now);
    }

    Ending cause() {
        return engine.closing().cause();
    }

    @Override
    public void readable(Stream stream) {
        wakeups.add("readable");
    }

    @Override
    public void writable(Stream stream) {
        wakeups.add("writable");
    }

    @Override
    public void streamChanged(Stream stream) {
        wakeups.add("streamChanged");
    }

    @Override
    public void acceptable() {
        wakeups.add("acceptable");
    }

    @Override
    public void slotFreed(boolean unidirectional) {
        wakeups.add("slotFreed");
    }

    @Override
    public void transmittable() {
        wakeups.add("transmittable");
    }

    @Override
    public void deadlineMoved() {
        wakeups.add("deadlineMoved");
    }

    @Override
    public void probeAnswered() {
        wakeups.add("probeAnswered");
    }

    @Override
    public void connectionChanged() {
        wakeups.add("connectionChanged");
    }
}
