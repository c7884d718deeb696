package io.slic.rpc;

import static io.slic.rpc.Fixtures.eventually;
import static io.slic.rpc.TestWire.HEX;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.slic.DuplexConnection;
import io.slic.testkit.Frame;
import io.slic.testkit.ScriptedPeer;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;
import java.util.function.UnaryOperator;

/** Plays one side of a recording. Before each frame, it waits until our side has come as far as the recorded one. */
final class Replay {
    private static final int STREAM = 7;
    private static final int LAST = 8;
    private static final int READS_CLOSED = 9;
    private static final int WRITES_CLOSED = 11;

    /** What one side has said. */
    private static final class Said {
        final Map<Long, ByteArrayOutputStream> data = new ConcurrentHashMap<>();
        final Set<Long> finished = ConcurrentHashMap.newKeySet();
        final Set<Long> aborted = ConcurrentHashMap.newKeySet();
        final Set<Long> readsClosed = ConcurrentHashMap.newKeySet();

        /** Returns the frame's stream, or -1. */
        long add(byte[] frame) {
            ByteBuffer body =
                    ByteBuffer.wrap(TestWire.sized(ByteBuffer.wrap(frame).position(1)));
            if (frame[0] < STREAM) {
                return -1;
            }
            long id = TestWire.number(body);
            if (frame[0] <= LAST) {
                data.computeIfAbsent(id, absent -> new ByteArrayOutputStream())
                        .write(body.array(), body.position(), body.remaining());
            }
            Map.of(LAST, finished, READS_CLOSED, readsClosed, WRITES_CLOSED, aborted)
                    .forEach((type, ids) -> {
                        if (type == frame[0]) {
                            ids.add(id);
                        }
                    });
            return id;
        }

        String control(long id) {
            return data.containsKey(id) ? TestWire.describeControl(data.get(id).toByteArray()) : "";
        }
    }

    private final List<String[]> lines;
    private final boolean oursIsClient;
    private final ScriptedPeer peer;
    private final Said recorded = new Said();
    private final Said ours = new Said();
    private Frame.Type ourLatest;
    private boolean closed;

    Replay(String name, UnaryOperator<String> edit, boolean oursIsClient, DuplexConnection transport)
            throws IOException {
        try (InputStream file = Replay.class.getResourceAsStream("/captures/" + name + ".txt")) {
            this.lines = edit.apply(new String(file.readAllBytes(), UTF_8))
                    .lines()
                    .skip(1)
                    .map(line -> line.split(" ", 3))
                    .toList();
        }
        this.oursIsClient = oursIsClient;
        this.peer =
                (oursIsClient ? ScriptedPeer.server(transport) : ScriptedPeer.client(transport)).timeout(Fixtures.LONG);
    }

    void play() throws IOException {
        for (String[] line : lines) {
            boolean isOurs = line[0].equals("client") == oursIsClient;
            if (line[1].equals("end") && isOurs) {
                receiveUntil(() -> closed);
                peer.ignore(Frame.Type.STREAM_READS_CLOSED, Frame.Type.STREAM_LAST, Frame.Type.CLOSE)
                        .expectEnd();
            } else if (line[1].equals("end")) {
                peer.shutdownOutput();
            } else if (isOurs) {
                awaitOurs(HEX.parseHex(line[1]));
            } else {
                closed |= line[1].startsWith("04");
                peer.sendRaw(HEX.parseHex(line[1]));
            }
        }
    }

    /** For the application's thread. */
    void awaitRequest(long id) {
        eventually().until(() -> ours.finished.contains(id));
    }

    Map<Long, String> whatWasRecorded() {
        return describe(recorded);
    }

    Map<Long, String> whatOursSaid() {
        return describe(ours);
    }

    private void awaitOurs(byte[] frame) throws IOException {
        long id = recorded.add(frame);
        boolean control = id == 2 || id == 3;
        BooleanSupplier reached = switch (frame[0]) {
            case 1, 2 -> () -> ourLatest != null;
            case 4 -> () -> true; // Ours first lets the peer read its control stream, so it is awaited at the end.
            case STREAM ->
                () -> control
                        ? ours.control(id).startsWith(recorded.control(id))
                        : ours.data.containsKey(id) || ours.aborted.contains(id);
            case LAST -> () -> ours.finished.contains(id);
            case READS_CLOSED -> () -> control || ours.readsClosed.contains(id);
            case WRITES_CLOSED -> () -> ours.aborted.contains(id);
            default -> throw new AssertionError("a recording has a frame of type " + frame[0]);
        };
        receiveUntil(reached);
    }

    private void receiveUntil(BooleanSupplier reached) throws IOException {
        while (!reached.getAsBoolean()) {
            Frame next = peer.next();
            ourLatest = next.type();
            closed |= next.equals(Frame.close(0));
            ours.add(next.encode());
        }
    }

    /** An abort drops what is unsent, so the bytes before it are not compared. */
    private Map<Long, String> describe(Said said) {
        Map<Long, String> streams = new TreeMap<>();
        said.aborted.forEach(id -> streams.put(id, "aborted"));
        for (long id : said.finished) {
            byte[] bytes = said.data.get(id).toByteArray();
            boolean request = (id % 2 == 0) == oursIsClient;
            streams.put(
                    id,
                    id == 2 || id == 3
                            ? said.control(id)
                            : request ? TestWire.describeRequest(bytes) : TestWire.describeResponse(bytes));
        }
        // The wording of NotFound and NotImplemented is each server's own.
        streams.replaceAll((id, text) -> text.replaceFirst("^([23]) '.*'", "$1"));
        return streams;
    }
}
