package io.slic.faults;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import io.slic.SlicException.Origin;
import io.slic.SlicException.Reason;
import io.slic.SlicStream;
import io.slic.testkit.Frame;
import io.slic.testkit.Parameters;
import io.slic.testkit.ScriptedPeer;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Each extension on the wire, and its fallback with a peer that lacks it. */
class ExtensionTest extends FaultTest {
    @Test
    void theOfferCanBeTurnedOff() throws Exception {
        Script offering = scriptServer(Transport.MEMORY, DEFAULTS, Parameters.plain());
        assertThat(offering.peer().otherParameters().get(Parameters.EXTENSIONS)).hasValue(0b111_1111);
        Script plain = scriptServer(Transport.MEMORY, PLAIN, Parameters.extended());
        assertThat(plain.peer().otherParameters().get(Parameters.EXTENSIONS)).isEmpty();
    }

    @Test
    void aStreamThatCrossesOurCloseIsKept() throws Exception {
        Script script = scriptServer(Transport.MEMORY, DEFAULTS, only(0));
        var closing = Call.run(script.connection()::close);
        script.peer().expect(Frame.close(0));
        script.peer().send(Frame.streamLast(3, "crossed"), Frame.close(0));
        script.peer().shutdownOutput();
        closing.get();
        assertThat(script.connection().acceptStream().input().readAllBytes())
                .asString()
                .isEqualTo("crossed");
    }

    @Test
    void abortCodesTravelBothWays() throws Exception {
        Script script = scriptClient(Transport.MEMORY, DEFAULTS, only(1));
        script.peer().send(Frame.stream(0, "a"), Frame.stream(4, "b"));
        abortWithCodes(script.connection().acceptStream());
        script.peer().expect(Frame.writesClosed(0, 0), Frame.readsClosed(0, 1L << 61));

        SlicStream second = script.connection().acceptStream();
        script.peer().send(Frame.readsClosed(4, 7), Frame.writesClosed(4, 8));
        assertThat(assertFails(second.input()::readAllBytes, Reason.ABORTED, Origin.PEER)
                        .code())
                .hasValue(8);
        assertThat(assertFails(() -> second.output().write(1), Reason.STOPPED, Origin.PEER)
                        .code())
                .hasValue(7);
    }

    @Test
    void aPlainPeerGetsAndGivesNoCode() throws Exception {
        Script script = scriptClient(Transport.MEMORY, DEFAULTS, Parameters.plain());
        script.peer().send(Frame.stream(0, "a"), Frame.stream(4, "b"));
        abortWithCodes(script.connection().acceptStream());
        script.peer().expect(Frame.writesClosed(0), Frame.readsClosed(0));

        SlicStream second = script.connection().acceptStream();
        script.peer().send(Frame.writesClosed(4));
        assertThat(assertFails(second.input()::readAllBytes, Reason.ABORTED, Origin.PEER)
                        .code())
                .isEmpty();
    }

    private static void abortWithCodes(SlicStream stream) {
        stream.output().abort(0);
        stream.input().close(1L << 61);
    }

    @Test
    void flushOrCloseAnnouncesAnEmptyStream() throws Exception {
        Script script = scriptServer(Transport.MEMORY, DEFAULTS, only(2));
        SlicStream listening = script.connection().openStream();
        listening.output().flush();
        listening.output().flush();
        script.connection().openStream().output().close();
        script.peer().expect(Frame.stream(0, ""), Frame.streamLast(4, ""));

        script.peer().send(Frame.streamLast(0, "220 ready"), Frame.streamLast(3, ""));
        assertThat(listening.input().readAllBytes()).asString().isEqualTo("220 ready");
        assertThat(script.connection().acceptStream().input().read()).isEqualTo(-1);
    }

    @Test
    void aPlainPeerCannotBeToldOfAnEmptyStream() throws Exception {
        Script script = scriptServer(
                Transport.MEMORY, DEFAULTS, Parameters.plain().with(Parameters.MAX_BIDIRECTIONAL_STREAMS, 1));
        SlicStream stream = script.connection().openStream();
        stream.output().flush();
        assertFails(stream.output()::close, Reason.UNANNOUNCED, Origin.LOCAL);

        script.connection().openStream(Duration.ZERO).output().write('a');
        script.peer().expect(Frame.stream(0, "a"));
    }

    @Test
    void shutdownSendsGoAwayAndDropsLaterStreams() throws Exception {
        Script script = scriptClient(Transport.MEMORY, DEFAULTS, only(3));
        ScriptedPeer peer = script.peer();
        peer.send(Frame.stream(0, "a"));
        SlicStream served = script.connection().acceptStream();
        var shutdown = Call.supply(() -> script.connection().shutdown(ofSeconds(30)));
        peer.expect(Frame.goAway(4, 2));
        peer.send(Frame.streamLast(4, "crossed"), Frame.streamLast(2, "crossed"), Frame.ping(1));
        peer.expect(Frame.pong(1));

        served.close();
        peer.ignore(Frame.Type.STREAM_READS_CLOSED).expect(Frame.streamLast(0, ""), Frame.close(0));
        peer.shutdownOutput();
        assertThat(shutdown.get()).isTrue();
        assertFails(script.connection()::acceptStream, Reason.CLOSED, Origin.LOCAL);
    }

    @Test
    void goAwayFailsOnlyTheStreamsThatWereNeverProcessed() throws Exception {
        Script script = scriptServer(Transport.MEMORY, DEFAULTS, only(3));
        SlicStream taken = script.connection().openStream();
        finish(taken, new byte[1]);
        script.peer().expectFinished(0);
        SlicStream crossed = script.connection().openStream();
        finish(crossed, new byte[1]);
        script.peer().expectFinished(4);
        SlicStream unsent = script.connection().openStream();
        script.peer().send(Frame.goAway(4, 2), Frame.streamLast(0, "reply"));

        assertThat(taken.input().readAllBytes()).asString().isEqualTo("reply");
        for (Call.Action call : List.<Call.Action>of(
                crossed.input()::read, () -> unsent.output().write(1), script.connection()::openStream)) {
            assertThat(assertFails(call, Reason.REFUSED, Origin.PEER).neverProcessed())
                    .isTrue();
        }
        assertThat(script.connection().isOpen()).isFalse();
    }

    @Test
    void closeReportsAOneWayStreamThatGoAwayRefused() throws Exception {
        Script script = scriptServer(Transport.MEMORY, DEFAULTS, Parameters.extended());
        finish(script.connection().openUnidirectionalStream(), new byte[1]);
        script.peer().expectFinished(2);
        script.peer().send(Frame.goAway(0, 2), Frame.close(0));
        script.peer().shutdownOutput();
        script.connection().whenEnded().get();
        assertThat(assertFails(script.connection()::close, Reason.REFUSED, Origin.PEER))
                .hasMessageContaining("one-way");
    }

    @Test
    void aDrainAbortsTheNewStreamsOfAPlainPeer() throws Exception {
        Script script = scriptClient(Transport.MEMORY, DEFAULTS, Parameters.plain());
        ScriptedPeer peer = script.peer();
        peer.send(Frame.stream(0, "a"));
        script.connection().acceptStream();
        Call.supply(() -> script.connection().shutdown(ofSeconds(30))).parked();

        peer.send(Frame.stream(4, "late"));
        assertThat(List.of(peer.next(), peer.next()))
                .containsExactlyInAnyOrder(Frame.readsClosed(4), Frame.writesClosed(4));
        // StreamReadsClosed would pass for proof that the one-way stream was delivered.
        peer.send(Frame.streamLast(2, "late"));
        peer.expectSilence(MOMENT);
    }

    /** One extension, beside a bit that nobody knows. */
    private static Parameters only(int bit) {
        return Parameters.plain().with(Parameters.EXTENSIONS, (1L << bit) | (1L << 20));
    }
}
