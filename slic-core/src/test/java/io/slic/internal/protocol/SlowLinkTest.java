package io.slic.internal.protocol;

import static io.slic.internal.protocol.Rig.MS;
import static org.assertj.core.api.Assertions.assertThat;

import io.slic.internal.support.Slice;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Endless downloads between two engines on a fake clock, through a bottleneck whose queue has no limit. */
class SlowLinkTest {
    private static final int FLIGHT = (4 << 20) + (64 << 10);
    private static final int CREDIT = FLIGHT / 4 * 5;
    private static final long STEP = MS / 2;

    private final ByteBuffer scratch = ByteBuffer.allocate(64 * 1024);

    /** One direction of the link. */
    private static final class Pipe {
        private record Packet(long arrival, ByteBuffer bytes) {}

        private final Queue<Packet> packets = new ArrayDeque<>();
        private final Rig from;
        private final Rig to;
        private final long delay;
        private final long bytesPerSecond;
        private long freeAt;

        Pipe(Rig from, Rig to, long delay, long bytesPerSecond) {
            this.from = from;
            this.to = to;
            this.delay = delay;
            this.bytesPerSecond = bytesPerSecond;
        }

        void move(long now) {
            while (!packets.isEmpty() && packets.element().arrival <= now) {
                to.engine.receive(packets.remove().bytes, now);
            }
            while (from.engine.hasOutput()) {
                ByteBuffer bytes = ByteBuffer.allocate((int) Math.min(16 * 1024, from.engine.pendingBytes() + 256));
                from.engine.transmit(bytes, now);
                from.engine.onTransmitted(now);
                freeAt = Math.max(freeAt, now) + bytes.position() * Rig.SECOND / bytesPerSecond;
                packets.add(new Packet(freeAt + delay, bytes.flip()));
            }
        }
    }

    /** The first flights queue before anything is known of the link. What counts is that the queue then goes. */
    @ParameterizedTest
    @CsvSource({"1, 20, 100", "4, 20, 100", "16, 20, 100", "4, 100, 100", "4, 20, 20", "4, 5, 400"})
    void theQueueDrainsAndTheLinkStaysFull(int downloads, int roundTripMillis, int megabits) {
        long roundTrip = roundTripMillis * MS;
        long rate = megabits * 1_000_000L / 8;
        var client = new Rig(true, SlowLinkTest::defaults);
        var server = new Rig(false, SlowLinkTest::defaults);
        var up = new Pipe(client, server, roundTrip / 2, rate);
        var down = new Pipe(server, client, roundTrip / 2, rate);
        List<Stream> readers = new ArrayList<>();
        List<Stream> writers = new ArrayList<>();
        long settled = 3 * (CREDIT * Rig.SECOND / rate) / 2 + 16 * roundTrip;
        long longestQueue = 0;
        long received = 0;

        for (long now = 0; now < 2 * settled; now += STEP) {
            for (Rig side : List.of(client, server)) {
                side.pass(now - side.now);
                side.wakeups.clear();
            }
            while (client.engine.isEstablished() && readers.size() < downloads) {
                readers.add(client.open(false, 1));
            }
            while (server.engine.hasUnaccepted()) {
                writers.add(server.engine.accept());
            }
            for (int round = 0; round < 4; round++) {
                writers.forEach(stream -> stream.output().write(Slice.of(scratch.clear())));
                down.move(now);
            }
            up.move(now);
            for (Stream stream : readers) {
                while (stream.input().available() > 0) {
                    int count = stream.input().read(scratch.clear(), now);
                    received += now >= settled ? count : 0;
                }
                stream.input().onApplicationWaits();
            }
            if (now >= settled) {
                longestQueue = Math.max(longestQueue, down.freeAt - now);
            }
        }

        long smallestWindows = 64L * 1024 * downloads * Rig.SECOND / rate;
        assertThat(longestQueue).isLessThan(3 * roundTrip + smallestWindows);
        assertThat(received).isGreaterThan(settled * rate / Rig.SECOND * 95 / 100);
    }

    private static void defaults(Rig.Setup setup) {
        setup.streams = 16;
        setup.window = 64 * 1024;
        setup.frameSize = 64 * 1024;
        Rig.withCredit(setup, CREDIT, FLIGHT);
    }
}
