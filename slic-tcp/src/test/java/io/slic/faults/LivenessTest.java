package io.slic.faults;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.SlicConnection;
import io.slic.SlicException.Origin;
import io.slic.SlicException.Reason;
import io.slic.SlicOptions;
import io.slic.SlicStream;
import io.slic.testkit.DuplexPair;
import io.slic.testkit.Frame;
import io.slic.testkit.Parameters;
import io.slic.testkit.ScriptedPeer;
import io.slic.testkit.SlicPair;
import java.io.IOException;
import java.io.OutputStream;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** A dead peer is noticed, a slow one is not mistaken for it, and Pings stay few. */
class LivenessTest extends FaultTest {
    private static final Duration IDLE = ofSeconds(1);
    private static final SlicOptions IMPATIENT =
            SlicOptions.builder().idleTimeout(IDLE).build();

    @Test
    void blockedWritesStopNeitherDeliveryNorTheIdleTimeout() throws Exception {
        Script script = scriptServer(Transport.TCP, IMPATIENT, Parameters.plain());
        script.transport().stallWrites();
        script.peer().send(Frame.ping(1), Frame.stream(1, Payload.first(30_000)), Frame.streamLast(1, ""));

        assertThat(Payload.verify(script.connection().acceptStream().input())).isEqualTo(30_000);
        assertEnded(script.connection().whenEnded().get(), Reason.IDLE, Origin.LOCAL);
    }

    @Test
    void aTlsLinkThatGoesSilentMidWriteFailsEveryCallInTime() throws Exception {
        Script script = scriptServer(
                Transport.TLS, IMPATIENT, Parameters.plain().with(Parameters.INITIAL_WINDOW, Integer.MAX_VALUE));
        SlicConnection connection = script.connection();
        SlicStream stream = connection.openStream();
        List<Call<?>> calls = List.of(
                Call.run(() -> Payload.write(stream.output(), Long.MAX_VALUE)),
                Call.supply(stream.input()::read),
                Call.supply(connection::acceptStream),
                Call.supply(connection::ping));
        // The peer talks, and reads nothing, until a write is stuck inside the SSLSocket.
        awaitStandstill(() -> {
            script.peer().send(Frame.ping(0));
            return script.transport().bytesWritten();
        });
        long silentSince = System.nanoTime();

        for (Call<?> call : calls) {
            assertEnded(call.thrown(), Reason.IDLE, Origin.LOCAL);
        }
        connection.whenEnded().get();
        assertThat(Duration.ofNanos(System.nanoTime() - silentSince)).isLessThan(IDLE.plusSeconds(1));
    }

    @Test
    void aFrameThatTakesLongerThanTheIdleTimeoutKillsNothing() throws Exception {
        SlicPair up = connect(DuplexPair.shaped(ofMillis(2), 80_000), IMPATIENT);
        SlicPair down = connect(DuplexPair.shaped(ofMillis(2), 80_000), IMPATIENT);
        Call.joinAll(List.of(
                Call.run(() -> trickle(up.client(), up.server())),
                Call.run(() -> trickle(down.server(), down.client()))));
    }

    /** The one frame takes two seconds. */
    private static void trickle(SlicConnection from, SlicConnection to) throws IOException {
        finish(from.openUnidirectionalStream(), Payload.first(20_000));
        assertThat(Payload.verify(to.acceptStream().input())).isEqualTo(20_000);
        assertThat(from.ping()).isPositive();
    }

    @Test
    void keepAliveHoldsAnUnusedConnectionOpen() throws Exception {
        SlicPair pair = connect(Transport.MEMORY, IMPATIENT);
        assertThatThrownBy(() -> pair.server().acceptStream(IDLE.multipliedBy(2)))
                .isInstanceOf(SocketTimeoutException.class);
        assertThat(pair.client().isOpen()).isTrue();
    }

    @Test
    void callersOfPingShareOnePing() throws Exception {
        Script script = scriptServer(Transport.MEMORY, DEFAULTS, Parameters.plain());
        ScriptedPeer peer = script.peer().answerPings(false);
        List<Call<Duration>> callers = Stream.generate(
                        () -> Call.supply(script.connection()::ping).parked())
                .limit(20)
                .toList();
        Frame ping = peer.expect(Frame.Type.PING);
        peer.expectSilence(MOMENT);
        peer.send(Frame.pong(ping.payload()));

        for (Call<Duration> caller : callers) {
            assertThat(caller.get()).isGreaterThanOrEqualTo(MOMENT);
        }
        peer.expectSilence(MOMENT);
    }

    @Test
    void probesComeOneAtATimeAndStopOnceTheWindowIsStable() throws Exception {
        int doublings = 4;
        Script script = scriptClient(
                Transport.MEMORY,
                SlicOptions.builder()
                        .initialWindow(KIB)
                        .maxWindow(KIB << doublings)
                        .build(),
                Parameters.plain());
        serve(script.connection(), stream -> stream.input().transferTo(OutputStream.nullOutputStream()));
        ScriptedPeer peer = script.peer().answerPings(false);
        peer.send(Frame.stream(2, new byte[KIB]));
        int probes = 0;
        for (int grants = 0; grants < 500; ) {
            // Each Pong is held back for ten grants, which leaves room for a second Ping to show.
            Frame held = null;
            for (int end = grants + 10; grants < end; ) {
                Frame frame = peer.next();
                if (frame.type() == Frame.Type.PING) {
                    assertThat(held).as("an unanswered Ping").isNull();
                    held = frame;
                    probes++;
                } else {
                    peer.send(Frame.stream(2, new byte[(int) frame.increment()]));
                    grants++;
                }
            }
            if (held != null) {
                peer.send(Frame.pong(held.payload()));
            }
        }
        assertThat(probes).isBetween(1, doublings + 1);
    }
}
