package io.slic.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.slic.SlicOptions;
import io.slic.SlicStream;
import io.slic.tcp.SlicServer;
import io.slic.tcp.SlicTcp;
import io.slic.testkit.DuplexPair;
import io.slic.testkit.FaultyConnection;
import io.slic.testkit.SlicPair;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.Test;

/** What connection credit gives an application. */
class FirstFlightTest extends FaultTest {
    @OverEachTransport
    void aLargeMessageArrivesWithNoWordFromItsReceiver(Transport transport) throws Exception {
        DuplexPair link = transport.connect();
        var receivers = FaultyConnection.of(link.server());
        SlicPair pair = connect(DuplexPair.of(link.client(), receivers), DEFAULTS);
        receivers.stallWrites();

        finish(pair.client().openStream(), Payload.first(3 * MIB));

        assertThat(Payload.verify(pair.server().acceptStream().input())).isEqualTo(3 * MIB);
        receivers.resume();
    }

    @Test
    void unreadFlightsHoldUpNoOtherStream() throws Exception {
        SlicPair pair = connect(
                Transport.TCP, SlicOptions.builder().windowBudget(2 * MIB).build());
        for (int i = 0; i < 8; i++) {
            SlicStream stalled = pair.client().openUnidirectionalStream();
            stalled.output().flush();
            pair.server().acceptStream();
            Call.run(() -> Payload.write(stalled.output(), 8 * MIB));
        }
        awaitStandstill(() -> pair.server().statistics().unreadBytes());
        assertThat(pair.server().statistics().unreadBytes()).isLessThan(3 * MIB);

        serve(pair.server(), ECHO);
        assertEchoes(pair.client(), 4 * MIB);
    }

    @Test
    void tenThousandStreamsMayBeOpenByDefault() throws Exception {
        SlicPair pair = connect(Transport.TCP, DEFAULTS);
        for (int i = 0; i < 10_000; i++) {
            pair.client().openStream(Duration.ZERO).output().write(1);
        }

        eventually(() -> pair.server().statistics().openStreams() == 10_000);
        pair.client().abort();
    }

    @Test
    void platformThreadsThatWriteKeepNoDirectMemory() throws Exception {
        ChildJvm.assertPasses(PlatformWriters.class, List.of("-XX:MaxDirectMemorySize=1m"));
    }

    /** So little direct memory leaves the pool with heap buffers, for which JDK 21 keeps a copy in each thread. */
    static final class PlatformWriters {
        private PlatformWriters() {}

        public static void main(String[] args) throws Exception {
            var server = SlicServer.builder().start(ECHO);
            var client = SlicTcp.connect(server.address());
            var pool = Executors.newFixedThreadPool(
                    200, Thread.ofPlatform().daemon().factory());
            for (int i = 0; i < 200; i++) {
                pool.submit(() -> {
                            SlicStream stream = client.openStream();
                            finish(stream, Payload.first(30 * KIB));
                            assertThat(Payload.verify(stream.input())).isEqualTo(30 * KIB);
                            return true;
                        })
                        .get();
            }
            System.exit(0);
        }
    }
}
