package io.slic.faults;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import io.slic.DuplexConnection;
import io.slic.SlicConnection;
import io.slic.SlicException.Origin;
import io.slic.SlicException.Reason;
import io.slic.SlicOptions;
import io.slic.SlicStream;
import io.slic.testkit.DuplexPair;
import io.slic.testkit.FaultyConnection;
import io.slic.testkit.Frame;
import io.slic.testkit.Parameters;
import io.slic.testkit.ScriptedPeer;
import io.slic.testkit.ShapedConnection;
import io.slic.testkit.SlicPair;
import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Closing a connection delivers what was finished, or says that it could not. */
class CloseTest extends FaultTest {
    enum Peer {
        EXTENDED(true, true),
        PLAIN(false, true),
        EXTENDED_WITH_NO_HALF_CLOSE(true, false),
        PLAIN_WITH_NO_HALF_CLOSE(false, false);

        final boolean extensions;
        final boolean halfClose;

        Peer(boolean extensions, boolean halfClose) {
            this.extensions = extensions;
            this.halfClose = halfClose;
        }
    }

    static Stream<Arguments> peers() {
        return Transport.times(Peer.values());
    }

    @ParameterizedTest
    @MethodSource("peers")
    void closeDeliversRequestsAndRepliesFromEitherSide(Transport transport, Peer peer) throws Exception {
        for (boolean clientCloses : List.of(true, false)) {
            SlicPair pair = connect(transport, peer);
            SlicConnection closer = clientCloses ? pair.client() : pair.server();
            SlicConnection other = clientCloses ? pair.server() : pair.client();
            SlicStream call = other.openStream();
            finish(call, new byte[1]);
            SlicStream answered = closer.acceptStream();
            answered.input().readAllBytes();
            var reader = Call.supply(() -> Payload.verify(other.acceptStream().input()));

            finish(answered, Payload.first(50_000));
            finish(closer.openUnidirectionalStream(), Payload.first(60_000));
            closer.close();

            assertThat(reader.get()).isEqualTo(60_000);
            assertThat(Payload.verify(call.input())).isEqualTo(50_000);
            // A client with no half-close drops its transport right after Close, and may drop that frame with it.
            Reason seen = other.whenEnded().get().reason();
            assertThat(seen).isIn(Reason.CLOSED, clientCloses && !peer.halfClose ? Reason.LOST : Reason.CLOSED);
            other.close();
        }
    }

    @OverEachTransport
    void twoClosesAtOnceLoseNothingUnreported(Transport transport) throws Exception {
        for (int round = 0; round < count(10, 1_000); round++) {
            try (var pair = SlicPair.over(transport.connect())) {
                var up = Call.run(() -> finishAndClose(pair.client()));
                var down = Call.run(() -> finishAndClose(pair.server()));
                assertDeliveredOrReported(up, pair.server());
                assertDeliveredOrReported(down, pair.client());
            }
        }
    }

    private static void finishAndClose(SlicConnection connection) throws IOException {
        finish(connection.openUnidirectionalStream(), Payload.first(50_000));
        connection.close();
    }

    private static void assertDeliveredOrReported(Call<Void> sender, SlicConnection receiver) throws Exception {
        if (sender.thrown() == null) {
            assertThat(Payload.verify(receiver.acceptStream().input())).isEqualTo(50_000);
        } else {
            assertEnded(sender.thrown(), Reason.CLOSED, Origin.PEER);
        }
    }

    @Test
    void withAPlainPeerCloseWaitsUntilFinishedStreamsAreRead() throws Exception {
        Script script = scriptServer(Transport.MEMORY, DEFAULTS, Parameters.plain());
        ScriptedPeer peer = script.peer();
        finish(script.connection().openUnidirectionalStream(), new byte[1]);
        var closing = Call.run(script.connection()::close);
        peer.expectFinished(2);
        peer.expectSilence(MOMENT);

        peer.send(Frame.readsClosed(2));
        peer.expect(Frame.close(0));
        peer.expectEnd();
        peer.shutdownOutput();
        closing.get();
    }

    @Test
    void closeReportsAStreamThatWasNeverConfirmedOnce() throws Exception {
        Script script = scriptServer(
                Transport.MEMORY, SlicOptions.builder().closeTimeout(MOMENT).build(), Parameters.plain());
        SlicStream stream = script.connection().openUnidirectionalStream();
        finish(stream, new byte[1]);
        stream.output().flush();
        assertThat(assertFails(script.connection()::close, Reason.TIMED_OUT, Origin.LOCAL))
                .hasMessageContaining("unconfirmed");
        script.connection().close();
    }

    @Test
    void theServerShutsItsOutputDownOnlyAfterTheClient() throws Exception {
        Script script = scriptClient(Transport.MEMORY, DEFAULTS, Parameters.plain());
        var closing = Call.run(() -> script.connection().close(77));
        script.peer().expect(Frame.close(77));
        script.peer().expectSilence(MOMENT);
        script.peer().shutdownOutput();
        script.peer().expectEnd();
        closing.get();
    }

    @Test
    void closeCutsAnUnfinishedStreamShort(SlicPair pair) throws IOException {
        Ends ends = openBothEnds(pair);
        ends.opener().output().write(1);
        pair.client().close(77);
        assertThat(assertFails(ends.acceptor().input()::readAllBytes, Reason.CLOSED, Origin.PEER)
                        .code())
                .hasValue(77);
    }

    @ParameterizedTest
    @EnumSource(Peer.class)
    void shutdownLetsOpenStreamsFinish(Peer peer) throws Exception {
        SlicPair pair = connect(Transport.MEMORY, peer);
        SlicStream call = pair.client().openStream();
        call.output().write(Payload.first(1));
        SlicStream served = pair.server().acceptStream();
        var shutdown = Call.supply(() -> pair.server().shutdown(ofSeconds(30))).parked();
        assertFails(pair.server()::openStream, Reason.REFUSED, Origin.LOCAL);

        finish(call, Payload.at(1, 99));
        ECHO.handle(served);
        served.close();
        assertThat(Payload.verify(call.input())).isEqualTo(100);
        assertThat(shutdown.get()).isTrue();
    }

    @OverEachTransport
    void thePeerSeesAnAbortAsALostConnection(Transport transport) throws Exception {
        SlicPair pair = connect(transport, DEFAULTS);
        Ends ends = openBothEnds(pair);
        pair.client().abort();
        assertFails(ends.acceptor().input()::read, Reason.LOST, Origin.TRANSPORT);
        assertFails(pair.client()::openStream, Reason.ABORTED, Origin.LOCAL);
    }

    private SlicPair connect(Transport transport, Peer peer) throws Exception {
        DuplexPair link = transport.connect();
        if (!peer.halfClose) {
            link = DuplexPair.of(withNoHalfClose(link.client()), withNoHalfClose(link.server()));
        }
        return connect(link, peer.extensions ? DEFAULTS : PLAIN);
    }

    /** The delay makes it the worst of its kind: closing it discards what was just written. */
    private static DuplexConnection withNoHalfClose(DuplexConnection end) {
        return FaultyConnection.of(ShapedConnection.of(end, ofMillis(2), 1_000_000_000, MIB))
                .hideHalfClose();
    }
}
