package io.slic.internal.protocol;

import static io.slic.internal.protocol.Simulation.require;

import io.slic.internal.wire.Frame;
import io.slic.internal.wire.TestWire;
import java.io.ByteArrayInputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * A Jazzer target: the input scripts a peer that may send anything, and an application. The engine must not throw, must
 * hold no more than its limits allow, and must give everything back in the end.
 */
public final class EngineFuzzer {
    private static final int STREAMS = 4;
    private static final int MAX_WINDOW = 16_384;
    private static final int FIRST_FLIGHT = 8192;

    private final ByteArrayInputStream script;
    private final Rig rig;
    private final Engine engine;
    private final List<Stream> streams = new ArrayList<>();

    private EngineFuzzer(byte[] input) {
        script = new ByteArrayInputStream(input);
        int flags = next();
        rig = new Rig((flags & 1) == 0, setup -> {
            setup.streams = STREAMS;
            setup.maxWindow = MAX_WINDOW;
            setup.halfClose = (flags & 2) == 0;
            setup.peerExtensions = (flags >> 4) | (flags >> 6 << 4);
            setup.idleMillis = (flags & 4) * 1000;
            int credit = next();
            if ((credit & 1) != 0) {
                Rig.withCredit(setup, (credit & 2) == 0 ? 3000 : ConnectionCredit.RESERVE + 9000, FIRST_FLIGHT);
            }
            if ((credit & 4) != 0) {
                setup.heap = new HeapAccount(32_768);
                setup.shedsLoad = true;
            }
        });
        engine = rig.engine;
        if ((flags & 8) == 0) {
            rig.receive(
                    (flags & 1) == 0
                            ? TestWire.frame(TestWire.ACK, rig.peerParameters())
                            : TestWire.frame(TestWire.INITIALIZE, TestWire.number(1), rig.peerParameters()));
        }
    }

    public static void fuzzerTestOneInput(byte[] input) {
        new EngineFuzzer(input).run();
    }

    private void run() {
        while (script.available() > 0 && !engine.isEnded()) {
            int choice = next() % 24;
            if (choice < 10) {
                playPeer(choice);
            } else if (engine.isEstablished()) {
                playApplication(choice);
            }
            checkBounds();
        }
        engine.closing().abort();
        engine.onTransportReleased();
        while (engine.hasUnaccepted()) {
            streams.add(engine.accept());
        }
        streams.forEach(Stream::close);
        Counters counters = engine.counters();
        require(counters.openStreams == 0 && counters.queuedBytes == 0 && counters.bufferedBytes == 0, "a leak");
        require(counters.windowBytes == 0 && engine.budget().used() == 0, "credit leaked");
        require(counters.chunkBytes == 0 && counters.promisedBytes == 0, "memory is miscounted");
    }

    private void playPeer(int choice) {
        int id = next() % 24;
        switch (choice) {
            case 0 -> rig.receive(TestWire.data(id, next() * 9));
            case 1 -> rig.receive(id < 18 ? TestWire.draw(id, next() * 9) : TestWire.drawLast(id - 18, next() * 9));
            case 2 -> rig.receive(TestWire.last(id, next() * 9));
            case 3 -> rig.receive(TestWire.numbers(TestWire.READS_CLOSED, id));
            case 4 ->
                rig.receive(
                        switch (next() % 7) {
                            case 0 -> TestWire.numbers(TestWire.RECEIPT, id);
                            case 1 -> TestWire.numbers(TestWire.CREDIT_RETURN, id, next() * 32L);
                            case 2 -> TestWire.numbers(TestWire.CONNECTION_WINDOW, (long) next() << id);
                            case 3 -> TestWire.numbers(TestWire.CONNECTION_RETURN, next() * 32L);
                            case 4 -> TestWire.numbers(TestWire.REFUSED, id);
                            default -> TestWire.numbers(TestWire.WRITES_CLOSED, id);
                        });
            case 5 -> rig.receive(TestWire.numbers(TestWire.WINDOW, id, (long) next() << (next() % 32)));
            case 6 -> rig.receive(TestWire.numbers(TestWire.GO_AWAY, id, next() % 24));
            case 7 ->
                rig.receive(TestWire.frame(
                        TestWire.PONG, ByteBuffer.allocate(8).putLong(id).array()));
            case 8 -> {
                byte[] raw = new byte[id];
                rig.receive(Arrays.copyOf(raw, Math.max(0, script.read(raw, 0, id))));
            }
            default -> rig.pass((long) id << (next() % 32));
        }
    }

    private void playApplication(int choice) {
        boolean unidirectional = choice % 2 == 0;
        switch (choice) {
            case 10, 11 -> {
                if (engine.openRefusal(unidirectional) == null && engine.freeSlots(unidirectional) > 0) {
                    streams.add(engine.open(unidirectional));
                }
            }
            case 12 -> {
                if (engine.hasUnaccepted()) {
                    streams.add(engine.accept());
                }
            }
            case 13, 14 -> {
                if (engine.hasOutput()) {
                    engine.transmit(ByteBuffer.allocate(16 + next() * 16), rig.now);
                    engine.onTransmitted(rig.now);
                }
            }
            case 15 -> {
                switch (next() % 8) {
                    case 0 -> engine.closing().close(0, rig.now);
                    case 1 -> engine.closing().drain(rig.now + Rig.SECOND);
                    case 2 -> engine.closing().onInputEnded();
                    default -> engine.pings().probe(rig.now);
                }
            }
            default -> {
                if (!streams.isEmpty()) {
                    useStream(streams.get(next() % streams.size()), choice);
                }
            }
        }
    }

    private void useStream(Stream stream, int choice) {
        if (choice == 16) {
            stream.close();
        } else if (choice == 17) {
            stream.abort(next());
        } else if (choice == 18) {
            stream.output().setUrgency(next() % Stream.URGENCIES);
        } else if (choice < 21 && stream.hasInput()) {
            stream.input().onApplicationWaits();
            rig.read(stream, next() * 32);
        } else if (choice == 21 && stream.hasInput()) {
            stream.input().close(Frame.NO_CODE);
        } else if (choice == 22 && stream.hasOutput()) {
            stream.output().finish();
        } else if (stream.hasOutput()) {
            rig.write(stream, next() * 32);
            stream.output().announce();
        }
    }

    private void checkBounds() {
        rig.wakeups.clear();
        long held = streams.stream().mapToLong(each -> each.input().available()).sum();
        require(engine.counters().openStreams <= 4 * STREAMS, "more streams than the limits allow");
        require(engine.counters().bufferedBytes - held <= 2L * STREAMS * FIRST_FLIGHT, "the accept queue grew");
        require(streams.stream().allMatch(each -> each.input().available() <= MAX_WINDOW), "a window burst");
    }

    private int next() {
        return Math.max(0, script.read());
    }
}
