package io.slic.internal.protocol;

import static io.slic.internal.wire.Frame.NO_CODE;
import static io.slic.internal.wire.TestWire.READS_CLOSED;
import static io.slic.internal.wire.TestWire.WINDOW;
import static io.slic.internal.wire.TestWire.WRITES_CLOSED;
import static io.slic.internal.wire.TestWire.data;
import static io.slic.internal.wire.TestWire.frame;
import static io.slic.internal.wire.TestWire.last;
import static io.slic.internal.wire.TestWire.numbers;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import io.slic.internal.protocol.Ending.Kind;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Every state of the four machines against every stream frame and every command. */
class StateMachineTest {
    private static final List<String> FRAMES = List.of("Stream", "Last", "ReadsClosed", "Window", "WritesClosed");

    /** Each row: a role, a state, and what each of {@link #FRAMES} leads to. */
    private static final String WRITING = """
            opener   READY                      error                      error                      error  error                      error
            opener   WRITE                      WRITE                      WRITE                      CLOSED WRITE                      WRITE
            opener   WAIT_FOR_PEER_READS_CLOSED WAIT_FOR_PEER_READS_CLOSED WAIT_FOR_PEER_READS_CLOSED CLOSED WAIT_FOR_PEER_READS_CLOSED WAIT_FOR_PEER_READS_CLOSED
            opener   CLOSED                     CLOSED                     CLOSED                     CLOSED CLOSED                     CLOSED
            acceptor READY                      READY                      READY                      CLOSED READY                      READY
            acceptor WRITE                      WRITE                      WRITE                      CLOSED WRITE                      WRITE
            acceptor CLOSED                     CLOSED                     CLOSED                     CLOSED CLOSED                     CLOSED
            """;

    /** CLOSED is reached in three ways, and after StreamLast more data is an error. */
    private static final String READING = """
            opener   READ                 READ   CLOSED               READ                 READ                 CLOSED
            opener   finished             error  error                CLOSED               CLOSED               CLOSED
            opener   stopped              CLOSED CLOSED               CLOSED               CLOSED               CLOSED
            opener   aborted              CLOSED CLOSED               CLOSED               CLOSED               CLOSED
            acceptor READ                 READ   WAIT_FOR_APP_CONSUME READ                 READ                 CLOSED
            acceptor WAIT_FOR_APP_CONSUME error  error                WAIT_FOR_APP_CONSUME WAIT_FOR_APP_CONSUME CLOSED
            acceptor finished             error  error                CLOSED               CLOSED               CLOSED
            acceptor stopped              CLOSED CLOSED               CLOSED               CLOSED               CLOSED
            acceptor aborted              CLOSED CLOSED               CLOSED               CLOSED               CLOSED
            """;

    private Rig rig;
    private Stream stream;

    static List<Arguments> writing() {
        return cells(WRITING);
    }

    static List<Arguments> reading() {
        return cells(READING);
    }

    @ParameterizedTest(name = "{0} in {1} gets {2}: {3}")
    @MethodSource
    void writing(String role, String state, String frame, String expected) {
        reachWriting(role, state);
        rig.receive(encode(frame));
        assertThat(outcome(stream.output().state())).isEqualTo(expected);
    }

    @ParameterizedTest(name = "{0} in {1} gets {2}: {3}")
    @MethodSource
    void reading(String role, String state, String frame, String expected) {
        reachReading(role, state);
        rig.receive(encode(frame));
        assertThat(outcome(stream.input().state())).isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource({
        "opener,   READY,  write,  WRITE,  Stream 0 1",
        "opener,   READY,  finish, CLOSED, ",
        "opener,   READY,  abort,  CLOSED, ",
        "opener,   WRITE,  write,  WRITE,  Stream 0 1",
        "opener,   WRITE,  finish, WAIT_FOR_PEER_READS_CLOSED, Last 0 0",
        "opener,   WRITE,  abort,  CLOSED, WritesClosed 0",
        "opener,   WAIT_FOR_PEER_READS_CLOSED, write,  WAIT_FOR_PEER_READS_CLOSED, ",
        "opener,   WAIT_FOR_PEER_READS_CLOSED, finish, WAIT_FOR_PEER_READS_CLOSED, ",
        "opener,   WAIT_FOR_PEER_READS_CLOSED, abort,  WAIT_FOR_PEER_READS_CLOSED, ",
        "opener,   CLOSED, write,  CLOSED, ",
        "opener,   CLOSED, finish, CLOSED, ",
        "opener,   CLOSED, abort,  CLOSED, ",
        "acceptor, READY,  write,  WRITE,  Stream 0 1",
        "acceptor, READY,  finish, CLOSED, Last 0 0",
        "acceptor, READY,  abort,  CLOSED, WritesClosed 0",
        "acceptor, WRITE,  write,  WRITE,  Stream 0 1",
        "acceptor, WRITE,  finish, CLOSED, Last 0 0",
        "acceptor, WRITE,  abort,  CLOSED, WritesClosed 0",
        "acceptor, CLOSED, write,  CLOSED, ",
        "acceptor, CLOSED, finish, CLOSED, ",
        "acceptor, CLOSED, abort,  CLOSED, "
    })
    void writerCommands(String role, String state, String command, SendSide.State expected, String frame) {
        reachWriting(role, state);
        switch (command) {
            case "write" -> rig.write(stream, 1);
            case "finish" -> stream.output().finish();
            default -> stream.output().abort(NO_CODE);
        }
        rig.expect(frame == null ? new String[0] : new String[] {frame});
        assertThat(stream.output().state()).isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource({
        "opener,   READ,     read,  READ,   ",
        "opener,   READ,     close, CLOSED, ReadsClosed 0",
        "opener,   finished, close, CLOSED, ",
        "opener,   stopped,  close, CLOSED, ",
        "opener,   aborted,  close, CLOSED, ",
        "acceptor, READ,     read,  READ,   ",
        "acceptor, READ,     close, CLOSED, ReadsClosed 0",
        "acceptor, WAIT_FOR_APP_CONSUME, read,  CLOSED, ReadsClosed 0",
        "acceptor, WAIT_FOR_APP_CONSUME, close, CLOSED, ReadsClosed 0",
        "acceptor, finished, close, CLOSED, ",
        "acceptor, stopped,  close, CLOSED, ",
        "acceptor, aborted,  close, CLOSED, "
    })
    void readerCommands(String role, String state, String command, ReceiveSide.State expected, String frame) {
        reachReading(role, state);
        if (command.equals("read")) {
            rig.read(stream, 100);
        } else {
            stream.input().close(NO_CODE);
        }
        rig.expect(frame == null ? new String[0] : new String[] {frame});
        assertThat(stream.input().state()).isEqualTo(expected);
    }

    private static List<Arguments> cells(String table) {
        List<Arguments> cells = new ArrayList<>();
        for (String line : table.lines().toList()) {
            String[] row = line.split(" +", -1);
            for (int i = 0; i < FRAMES.size(); i++) {
                cells.add(arguments(row[0], row[1], FRAMES.get(i), row[2 + i]));
            }
        }
        return cells;
    }

    private void start(String role) {
        if (role.equals("opener")) {
            rig = Rig.client();
            stream = rig.engine.open(false);
        } else {
            rig = Rig.server();
            rig.receive(data(0, 1));
            stream = rig.engine.accept();
        }
    }

    private void reachWriting(String role, String state) {
        start(role);
        if (!state.equals("READY")) {
            rig.write(stream, 1);
            rig.sent();
        }
        if (state.startsWith("WAIT")) {
            stream.output().finish();
        } else if (state.equals("CLOSED")) {
            stream.output().abort(NO_CODE);
        }
        rig.sent();
        assertThat(stream.output().state()).hasToString(state);
    }

    private void reachReading(String role, String state) {
        reachWriting(role, "WRITE");
        switch (state) {
            case "WAIT_FOR_APP_CONSUME" -> rig.receive(last(0, 1));
            case "finished" -> {
                rig.receive(last(0, 1));
                rig.read(stream, 100);
            }
            case "stopped" -> stream.input().close(NO_CODE);
            case "aborted" -> rig.receive(numbers(WRITES_CLOSED, 0));
            default -> {}
        }
        rig.sent();
        assertThat(stream.input().state()).hasToString(Character.isUpperCase(state.charAt(0)) ? state : "CLOSED");
    }

    private static byte[] encode(String frame) {
        return switch (frame) {
            case "Stream" -> data(0, 1);
            case "Last" -> last(0, 1);
            case "ReadsClosed" -> numbers(READS_CLOSED, 0);
            case "Window" -> numbers(WINDOW, 0, 1);
            default -> numbers(WRITES_CLOSED, 0);
        };
    }

    private String outcome(Enum<?> state) {
        return rig.engine.isEnded() && rig.cause().kind() == Kind.PROTOCOL_ERROR ? "error" : state.name();
    }
}
