package io.slic.faults;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import io.slic.DuplexConnection;
import io.slic.SlicConnection;
import io.slic.SlicOptions;
import io.slic.testkit.Frame;
import io.slic.testkit.Parameters;
import io.slic.testkit.ScriptedPeer;
import io.slic.testkit.SlicPair;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** Too few carrier threads cause no deadlock, and no live peer is declared dead. Each case has a JVM of its own. */
class CarrierTest {
    @Test
    void theThreadedTestsPassOnOneCarrier() throws Exception {
        ChildJvm.assertPasses(OnOneCarrier.class, ChildJvm.carriers(1));
    }

    @Test
    void connectionsSurviveEveryCarrierBeingBusyForLongerThanTheIdleTimeout() throws Exception {
        ChildJvm.assertPasses(WithCarriersBusy.class, ChildJvm.carriers(2));
    }

    @Test
    void aFloodOfDroppedFramesLeavesTheCarrierToOthers() throws Exception {
        ChildJvm.assertPasses(UnderFlood.class, ChildJvm.carriers(1));
    }

    @SuppressWarnings("JUnitMethodInvoked") // Running these very tests under another scheduler is the point.
    static final class OnOneCarrier {
        private OnOneCarrier() {}

        public static void main(String[] args) throws Exception {
            new HangTest().fiftyStreamsEchoBothWaysThroughAOneBytePipe();
            new LostDataTest().theEndNeverPassesData(Transport.TCP);
            new RaceTest().readWriteCloseAndAbortRace(Transport.TCP);
            new IsolationTest().interruptingAWriterOnAFullSocketHarmsNobody(Transport.TLS);
            new TlsQuirkTest().oneKeyUpdatePassesWhileBothDirectionsAreFull();
            new TlsQuirkTest().closeDeliversFromEitherSide("TLSv1.2", true);
            for (WakeUpTest.Ending ending : WakeUpTest.Ending.values()) {
                new WakeUpTest().everyBlockedCallWakes(Transport.TLS, ending);
            }
        }
    }

    static final class UnderFlood {
        /** Initialize, one byte on stream 0, and that stream's abort. */
        private static final byte[] HELLO_AND_ABORTED_STREAM =
                HexFormat.of().parseHex("0134040c0004040c08011010080110" + "07080000" + "0b0400");

        private static final byte[] LATE_FRAME = HexFormat.of().parseHex("0b0400");

        private UnderFlood() {}

        /** The input never runs dry, so the reader never has to wait. */
        public static void main(String[] args) throws Exception {
            var greeted = new AtomicBoolean();
            var flood = new DuplexConnection() {
                @Override
                public int read(ByteBuffer target) {
                    int start = target.position();
                    if (!greeted.getAndSet(true)) {
                        target.put(HELLO_AND_ABORTED_STREAM);
                    }
                    while (target.remaining() >= LATE_FRAME.length) {
                        target.put(LATE_FRAME);
                    }
                    return target.position() - start;
                }

                @Override
                public void write(ByteBuffer source) {
                    source.position(source.limit());
                }

                @Override
                public void close() {}
            };
            SlicConnection connection = SlicConnection.server(
                    flood,
                    SlicOptions.builder()
                            .threadFactory(Thread.ofVirtual().factory())
                            .build());
            for (int i = 0; i < 20; i++) {
                Call.run(() -> {}).get();
            }
            assertThat(connection.isOpen()).isTrue();
        }
    }

    static final class WithCarriersBusy extends FaultTest {
        private static final Duration IDLE = ofSeconds(1);

        public static void main(String[] args) throws Exception {
            new WithCarriersBusy().run();
        }

        private void run() throws Exception {
            SlicOptions options = SlicOptions.builder()
                    .idleTimeout(IDLE)
                    .writeStallTimeout(IDLE)
                    .build();
            // Loading TLS takes a while, so it is done before any timer runs.
            Transport.TLS.connect().close();
            List<SlicPair> pairs = new ArrayList<>();
            for (Transport transport : Transport.values()) {
                pairs.add(connect(transport, options));
                serve(pairs.getLast().server(), ECHO);
            }
            // In a pair both sides stand still. This peer is on a platform thread, and goes on talking.
            Script script = scriptClient(Transport.TCP, options, Parameters.plain());
            spin(script.peer());
            talkFor(IDLE, script.peer());
            handOff(script.peer());
            talkFor(IDLE, script.peer());

            assertThat(script.connection().whenEnded()).isNotDone();
            for (SlicPair pair : pairs) {
                assertEchoes(pair.client(), 100_000);
            }
        }

        private static void spin(ScriptedPeer peer) throws Exception {
            var spinning = new AtomicInteger();
            var stop = new AtomicBoolean();
            for (int i = 0; i < 2; i++) {
                Thread.startVirtualThread(() -> {
                    spinning.incrementAndGet();
                    while (!stop.get()) {
                        Thread.onSpinWait();
                    }
                });
            }
            eventually(() -> spinning.get() == 2);
            var starved = Call.run(() -> {});
            talkFor(IDLE.multipliedBy(2), peer);
            assertThat(starved.isDone())
                    .as("a virtual thread ran while every carrier was busy")
                    .isFalse();
            stop.set(true);
        }

        /** Threads that wake each other are favoured by the scheduler, which may then run our timer and not our reader. */
        private static void handOff(ScriptedPeer peer) throws Exception {
            var stop = new AtomicBoolean();
            for (int i = 0; i < 4; i++) {
                List<Semaphore> turns = List.of(new Semaphore(1), new Semaphore(0));
                for (List<Semaphore> order : List.of(turns, turns.reversed())) {
                    Call.run(() -> {
                        while (!stop.get()) {
                            order.getFirst().acquire();
                            order.getLast().release();
                        }
                    });
                }
            }
            talkFor(IDLE.multipliedBy(2), peer);
            stop.set(true);
        }

        private static void talkFor(Duration period, ScriptedPeer peer) throws Exception {
            for (int i = 0; i < 20; i++) {
                peer.send(Frame.ping(i));
                Thread.sleep(period.dividedBy(20));
            }
        }
    }
}
