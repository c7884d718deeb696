package io.slic.faults;

import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;

import io.slic.ConnectionEndedException;
import io.slic.SlicConnection;
import io.slic.SlicException;
import io.slic.SlicException.Origin;
import io.slic.SlicException.Reason;
import io.slic.SlicOptions;
import io.slic.SlicStream;
import io.slic.testkit.Frame;
import io.slic.testkit.Parameters;
import io.slic.testkit.ScriptedPeer;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** However a connection ends, every blocked call wakes with the cause. */
class WakeUpTest extends FaultTest {
    private static final Duration SHORT = ofMillis(300);

    enum Ending {
        ABORT(Reason.ABORTED, Origin.LOCAL),
        CLOSE(Reason.CLOSED, Origin.LOCAL),
        SHUTDOWN(Reason.CLOSED, Origin.LOCAL),
        CLOSE_TIMES_OUT(Reason.TIMED_OUT, Origin.LOCAL),
        PEER_CLOSES(Reason.CLOSED, Origin.PEER),
        PEER_HANGS_UP(Reason.LOST, Origin.TRANSPORT),
        PEER_BREAKS_A_RULE(Reason.PROTOCOL_ERROR, Origin.LOCAL),
        READ_FAILS(Reason.LOST, Origin.TRANSPORT),
        WRITE_FAILS(Reason.LOST, Origin.TRANSPORT),
        IDLE(Reason.IDLE, Origin.LOCAL),
        WRITE_STALLS(Reason.WRITE_STALLED, Origin.LOCAL);

        final Reason reason;
        final Origin origin;

        Ending(Reason reason, Origin origin) {
            this.reason = reason;
            this.origin = origin;
        }
    }

    static Stream<Arguments> endings() {
        return Transport.times(Ending.values());
    }

    @ParameterizedTest
    @MethodSource("endings")
    void everyBlockedCallWakes(Transport transport, Ending ending) throws Exception {
        Parameters limits = Parameters.plain()
                .with(Parameters.MAX_BIDIRECTIONAL_STREAMS, 2)
                .with(Parameters.MAX_UNIDIRECTIONAL_STREAMS, 1)
                .with(Parameters.INITIAL_WINDOW, KIB);
        Script script = scriptServer(transport, optionsFor(ending), limits);
        SlicConnection connection = script.connection();
        SlicStream reading = connection.openStream();
        SlicStream writing = connection.openStream();
        SlicStream flushing = connection.openUnidirectionalStream();
        script.transport().stallWrites();
        flushing.output().write(1);
        // The writer must be stuck on this byte, or a Close could join its batch and become the cause of the end.
        eventually(() -> connection.statistics().bytesSent() > 0 || !connection.isOpen());

        List<Call<?>> calls = List.of(
                Call.supply(reading.input()::read),
                Call.run(() -> writing.output().write(new byte[2 * KIB])),
                Call.supply(connection::acceptStream),
                Call.supply(connection::ping));
        List<Call<?>> opens =
                List.of(Call.supply(connection::openStream), Call.supply(connection::openUnidirectionalStream));
        Call<Void> flush = Call.run(flushing.output()::flush);
        Call<Void> serving = serve(connection, ECHO);
        // A timeout may strike first on a busy machine, and then the calls must fail in the same way.
        Stream.of(calls, opens, List.<Call<?>>of(flush, serving))
                .flatMap(List::stream)
                .forEach(call -> eventually(() -> call.isParked() || call.isDone()));

        end(script, ending);

        assertEnded(connection.whenEnded().get(), ending.reason, ending.origin);
        for (Call<?> call : calls) {
            assertEnded(call.thrown(), ending.reason, ending.origin);
        }
        for (Call<?> open : opens) {
            assertThat(open.thrown()).isInstanceOf(SlicException.class);
        }
        // Where the stall is lifted for a graceful end, the transport may take the flushed byte after all.
        if (flush.thrown() != null || ending.reason != Reason.CLOSED) {
            assertThat(flush.thrown()).isInstanceOf(ConnectionEndedException.class);
        }
        serving.get();
    }

    private static SlicOptions optionsFor(Ending ending) {
        return switch (ending) {
            case IDLE -> SlicOptions.builder().idleTimeout(SHORT).build();
            case WRITE_STALLS -> SlicOptions.builder().writeStallTimeout(SHORT).build();
            case CLOSE_TIMES_OUT -> SlicOptions.builder().closeTimeout(MOMENT).build();
            default -> DEFAULTS;
        };
    }

    private static void end(Script script, Ending ending) throws Exception {
        SlicConnection connection = script.connection();
        ScriptedPeer peer = script.peer();
        switch (ending) {
            case ABORT -> connection.abort();
            case CLOSE -> closeGracefully(script, connection::close);
            case SHUTDOWN ->
                closeGracefully(
                        script, () -> assertThat(connection.shutdown(MOMENT)).isFalse());
            case CLOSE_TIMES_OUT -> connection.close();
            case PEER_CLOSES -> {
                peer.send(Frame.close(0));
                peer.shutdownOutput();
                script.transport().resume();
            }
            case PEER_HANGS_UP -> peer.close();
            case PEER_BREAKS_A_RULE -> peer.sendRaw(new byte[] {99});
            case READ_FAILS -> script.transport().failReads(new IOException("reset"));
            case WRITE_FAILS -> script.transport().failWrites(new IOException("broken pipe"));
            case IDLE, WRITE_STALLS -> {}
        }
    }

    private static void closeGracefully(Script script, Call.Action close) throws Exception {
        var closing = Call.run(close).parked();
        script.transport().resume();
        script.peer().ignore(Frame.Type.STREAM, Frame.Type.PING).expect(Frame.close(0));
        script.peer().expectEnd();
        script.peer().shutdownOutput();
        closing.get();
    }
}
