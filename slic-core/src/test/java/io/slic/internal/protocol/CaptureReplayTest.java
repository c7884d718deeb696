package io.slic.internal.protocol;

import static io.slic.internal.protocol.Rig.MS;
import static io.slic.internal.wire.Frame.NO_CODE;
import static io.slic.internal.wire.TestWire.CLOSE;
import static io.slic.internal.wire.TestWire.LAST;
import static io.slic.internal.wire.TestWire.PING;
import static io.slic.internal.wire.TestWire.PONG;
import static io.slic.internal.wire.TestWire.READS_CLOSED;
import static io.slic.internal.wire.TestWire.STREAM;
import static io.slic.internal.wire.TestWire.WINDOW;
import static io.slic.internal.wire.TestWire.WRITES_CLOSED;
import static io.slic.internal.wire.TestWire.frame;
import static io.slic.internal.wire.TestWire.hex;
import static org.assertj.core.api.Assertions.assertThat;

import io.slic.internal.protocol.Ending.Kind;
import io.slic.internal.support.Slice;
import io.slic.internal.wire.TestWire;
import io.slic.internal.wire.TestWire.Raw;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Plays one side of each recorded IceRPC conversation at the engine, which must say what the other side said. */
class CaptureReplayTest {
    private record Line(boolean fromClient, String hex) {
        Raw frame() {
            return TestWire.split(ByteBuffer.wrap(TestWire.hex(hex))).getFirst();
        }

        boolean isEnd() {
            return hex.equals("end");
        }
    }

    /** What one side said, without what the protocol leaves free: splits, padding, credit and keep-alive. */
    private static Map<String, String> meaning(List<Raw> frames) {
        Map<String, String> said = new TreeMap<>();
        for (Raw frame : frames) {
            if (frame.isData()) {
                String text = new String(frame.rest(), StandardCharsets.ISO_8859_1);
                said.merge("data " + frame.firstNumber(), text + (frame.type() == LAST ? "<end>" : ""), String::concat);
            } else if (frame.type() == PONG) {
                said.merge("pongs", Arrays.toString(frame.body()), String::concat);
            } else if (frame.type() != WINDOW && frame.type() != PING) {
                said.merge(frame.toString(), "sent", String::concat);
            }
        }
        return said;
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "abort",
                "call",
                "close-busy",
                "flow-control",
                "keep-alive",
                "many-calls",
                "one-way",
                "stop-sending",
                "version-and-extension"
            })
    void asTheEchoServer(String name) throws IOException {
        List<Line> lines = load(name);
        Rig rig = new Rig(false, setup -> limits(setup, name));
        Map<Stream, Stream> copies = new HashMap<>();
        List<Raw> sent = new ArrayList<>();
        for (Line line : lines.stream().filter(Line::fromClient).toList()) {
            play(rig, line);
            while (rig.engine.hasUnaccepted()) {
                Stream stream = rig.engine.accept();
                copies.put(stream, stream.isUnidirectional() ? rig.engine.open(true) : stream);
            }
            copies.forEach((from, to) -> echo(rig, from, to));
            sent.addAll(rig.sent());
        }
        assertEndsAsRecorded(rig, sent, lines, false);
    }

    /** The application does whatever the recorded client's next frame shows that it did. */
    @ParameterizedTest
    @ValueSource(strings = {"abort", "call", "close-busy", "flow-control", "many-calls", "one-way", "stop-sending"})
    void asTheClient(String name) throws IOException {
        List<Line> lines = load(name);
        Rig rig = new Rig(true, setup -> limits(setup, name));
        Map<Long, Stream> streams = new HashMap<>();
        Map<Long, String> received = new TreeMap<>();
        List<Raw> sent = new ArrayList<>();
        for (Line line : lines) {
            if (!line.fromClient()) {
                play(rig, line);
            } else if (!line.isEnd()) {
                act(rig, line.frame(), streams);
            }
            while (rig.engine.hasUnaccepted()) {
                Stream stream = rig.engine.accept();
                streams.put(stream.id(), stream);
            }
            streams.forEach((id, stream) -> {
                ByteBuffer bytes = ByteBuffer.allocate(stream.input().available());
                if (bytes.hasRemaining()) {
                    stream.input().read(bytes, rig.now);
                    received.merge(id, new String(bytes.array(), StandardCharsets.ISO_8859_1), String::concat);
                }
            });
            sent.addAll(rig.sent());
        }
        assertEndsAsRecorded(rig, sent, lines, true);
        Map<Long, String> expected = new TreeMap<>();
        framesOf(lines, false).stream()
                .filter(Raw::isData)
                .forEach(frame -> expected.merge(
                        frame.firstNumber(), new String(frame.rest(), StandardCharsets.ISO_8859_1), String::concat));
        assertThat(received).isEqualTo(expected);
    }

    /** Our Pings carry other bytes than the recorded ones, so the recorded Pongs are checked by their count. */
    @Test
    void keepsAliveAsOftenAsIceRpc() throws IOException {
        List<Line> lines = load("keep-alive");
        Rig rig = new Rig(true, setup -> setup.idleMillis = 30_000);
        rig.sent();
        play(rig, lines.get(1));
        int pings = 0;
        for (int i = 0; i < 13; i++) {
            rig.pass(100 * MS);
            for (Raw ping : rig.sent()) {
                pings++;
                rig.answer(ping);
            }
        }
        assertThat(framesOf(lines, true))
                .filteredOn(frame -> frame.type() == PING)
                .hasSize(pings);
    }

    private static void limits(Rig.Setup setup, String name) {
        setup.streams = 100;
        setup.window = name.equals("flow-control") ? 1024 : 65_536;
    }

    private static void play(Rig rig, Line line) {
        if (line.isEnd()) {
            rig.engine.closing().onInputEnded();
            return;
        }
        for (byte next : hex(line.hex())) {
            rig.receive(new byte[] {next});
        }
    }

    private static void echo(Rig rig, Stream from, Stream to) {
        if (from.input().failure() != null) {
            to.output().abort(NO_CODE);
        } else if (to.output().failure() != null && from.input().available() > 0) {
            from.input().close(NO_CODE);
        } else {
            ByteBuffer bytes = ByteBuffer.allocate(
                    Math.min(from.input().available(), to.output().room()));
            from.input().read(bytes, rig.now);
            to.output().write(Slice.of(bytes.flip()));
            if (from.input().lastReceived() && from.input().available() == 0) {
                to.output().finish();
            }
        }
    }

    private static void act(Rig rig, Raw frame, Map<Long, Stream> streams) {
        switch (frame.type()) {
            case STREAM, LAST -> {
                Stream stream = streams.computeIfAbsent(frame.firstNumber(), id -> rig.engine.open(id % 4 == 2));
                assertThat(stream.output().write(Slice.of(frame.rest()))).isEqualTo(frame.rest().length);
                if (frame.type() == LAST) {
                    stream.output().finish();
                }
            }
            case READS_CLOSED -> streams.get(frame.firstNumber()).input().close(NO_CODE);
            case WRITES_CLOSED -> streams.get(frame.firstNumber()).output().abort(NO_CODE);
            case CLOSE -> rig.engine.closing().close(frame.firstNumber(), rig.now);
            default -> {}
        }
    }

    private static void assertEndsAsRecorded(Rig rig, List<Raw> sent, List<Line> lines, boolean client) {
        assertThat(meaning(sent)).isEqualTo(meaning(framesOf(lines, client)));
        assertThat(rig.engine.closing().wantsOutputShutDown()).isTrue();
        rig.engine.closing().onOutputShutDown();
        assertThat(rig.engine.isEnded()).isTrue();
        assertThat(rig.cause().kind()).isEqualTo(Kind.CLOSED);
        assertThat(rig.engine.takeLoss()).isNull();
    }

    private static List<Raw> framesOf(List<Line> lines, boolean client) {
        return lines.stream()
                .filter(line -> line.fromClient() == client && !line.isEnd())
                .map(Line::frame)
                .toList();
    }

    private static List<Line> load(String name) throws IOException {
        try (InputStream file = CaptureReplayTest.class.getResourceAsStream("/captures/" + name + ".txt")) {
            return new String(file.readAllBytes(), StandardCharsets.UTF_8)
                    .lines()
                    .filter(line -> !line.startsWith("#"))
                    .map(line -> line.split(" ", 3))
                    .map(words -> new Line(words[0].equals("client"), words[1]))
                    .toList();
        }
    }
}
