package io.slic.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.slic.SlicConnection;
import io.slic.SlicException.Origin;
import io.slic.SlicException.Reason;
import io.slic.SlicInputStream;
import io.slic.SlicOptions;
import io.slic.SlicOutputStream;
import io.slic.SlicStream;
import io.slic.testkit.DuplexPair;
import io.slic.testkit.FaultyConnection;
import io.slic.testkit.Frame;
import io.slic.testkit.Parameters;
import io.slic.testkit.ScriptedPeer;
import io.slic.testkit.SlicPair;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.time.Duration;
import org.junit.jupiter.api.Test;

/** A timeout or an interrupt affects one call and nothing else. */
class TimeoutTest extends FaultTest {
    @Test
    void aReadThatTimedOutMayBeRepeated(SlicPair pair) throws IOException {
        Ends ends = openBothEnds(pair);
        SlicInputStream input = ends.acceptor().input();
        input.setTimeout(MOMENT);
        assertTimesOut(input::read);

        input.clearTimeout();
        finish(ends.opener(), Payload.first(10));
        assertThat(Payload.verify(input)).isEqualTo(10);
        ends.acceptor().close();
    }

    @Test
    void anOpenThatTimedOutTakesNoSlot() throws Exception {
        SlicPair pair = connect(
                Transport.MEMORY,
                SlicOptions.builder().maxBidirectionalStreams(1).build());
        SlicStream holder = pair.client().openStream();
        assertTimesOut(() -> pair.client().openStream(MOMENT));
        holder.close();
        assertThat(pair.client().openStream(Duration.ZERO).id()).isEmpty();
    }

    @Test
    void anAcceptThatTimedOutLosesNoStream(SlicPair pair) throws Exception {
        assertTimesOut(() -> pair.server().acceptStream(MOMENT));
        serve(pair.server(), ECHO);
        assertEchoes(pair.client(), 10);
    }

    @Test
    void theLateAnswerToAPingThatTimedOutIsNoError() throws Exception {
        Script script = scriptServer(Transport.MEMORY, DEFAULTS, Parameters.plain());
        assertTimesOut(() -> script.connection().ping(MOMENT));
        script.peer().send(Frame.pong(script.peer().expect(Frame.Type.PING).payload()), Frame.ping(5));
        script.peer().expect(Frame.pong(5));
    }

    @Test
    void flushWaitsForTheTransportAndMayBeRepeated() throws Exception {
        Script script = scriptServer(Transport.MEMORY, DEFAULTS, Parameters.plain());
        script.transport().stallWrites();
        SlicOutputStream output = script.connection().openStream().output();
        output.write('a');
        output.setTimeout(MOMENT);
        assertTimesOut(output::flush);

        output.clearTimeout();
        long before = script.transport().bytesWritten();
        script.transport().resume();
        output.flush();
        assertThat(script.transport().bytesWritten()).isGreaterThan(before);
        script.peer().expect(Frame.stream(0, "a"));
    }

    @Test
    void aHandshakeTimesOutAndClosesTheTransport() throws IOException {
        DuplexPair link = closeLater(DuplexPair.inMemory());
        SlicOptions options = SlicOptions.builder().handshakeTimeout(MOMENT).build();
        assertFails(() -> SlicConnection.server(link.server(), options), Reason.TIMED_OUT, Origin.LOCAL);
        ScriptedPeer.client(link.client()).expectEnd();
    }

    @OverEachTransport
    void anInterruptEndsOneCallAndLeavesTheFlagSet(Transport transport) throws Exception {
        DuplexPair link = transport.connect();
        var clientEnd = FaultyConnection.of(link.client());
        SlicPair pair = connect(
                DuplexPair.of(clientEnd, link.server()),
                SMALL_WINDOW.toBuilder().maxBidirectionalStreams(1).build());
        Ends ends = openBothEnds(pair);
        SlicStream stream = ends.opener();
        clientEnd.stallWrites();

        interrupt(stream.input()::read);
        interrupt(() -> stream.input().read(ByteBuffer.allocate(1)));
        assertThat(interrupt(() -> stream.output().write(Payload.first(2 * WINDOW))).bytesTransferred)
                .isEqualTo(WINDOW);
        interrupt(stream.output()::flush);
        interrupt(pair.client()::openStream);
        interrupt(pair.client()::acceptStream);
        interrupt(pair.client()::ping);
        interrupt(() -> pair.client().serve(ECHO));

        clientEnd.resume();
        stream.output().close();
        assertThat(Payload.verify(ends.acceptor().input())).isEqualTo(WINDOW);
        finish(ends.acceptor(), Payload.first(10));
        assertThat(Payload.verify(stream.input())).isEqualTo(10);
        serve(pair.server(), ECHO);
        assertEchoes(pair.client(), 10);
    }

    private static InterruptedIOException interrupt(Call.Action blocking) throws Exception {
        var call = Call.supply(() -> {
            var thrown = catchThrowableOfType(InterruptedIOException.class, blocking::run);
            assertThat(thrown).isExactlyInstanceOf(InterruptedIOException.class);
            assertThat(Thread.currentThread().isInterrupted()).isTrue();
            return thrown;
        });
        call.parked().interrupt();
        return call.get();
    }

    private static void assertTimesOut(Call.Action call) {
        long start = System.nanoTime();
        assertThatThrownBy(call::run).isInstanceOf(SocketTimeoutException.class);
        assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThanOrEqualTo(MOMENT);
    }
}
