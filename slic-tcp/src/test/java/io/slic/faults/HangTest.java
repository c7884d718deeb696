package io.slic.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.slic.SlicConnection;
import io.slic.SlicException.Origin;
import io.slic.SlicException.Reason;
import io.slic.SlicInputStream;
import io.slic.SlicOptions;
import io.slic.SlicStream;
import io.slic.testkit.DuplexPair;
import io.slic.testkit.Frame;
import io.slic.testkit.Parameters;
import io.slic.testkit.SlicPair;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Whatever a call waits for either comes or fails it. */
class HangTest extends FaultTest {
    @Test
    void fiftyStreamsEchoBothWaysThroughAOneBytePipe() throws Exception {
        SlicPair pair = connect(
                DuplexPair.inMemory(1),
                SlicOptions.builder().initialWindow(KIB).maxWindow(KIB).build());
        var done = new AtomicBoolean();
        List<Call<Void>> echoes = new ArrayList<>();
        List<Call<Void>> pings = new ArrayList<>();
        for (SlicConnection side : List.of(pair.client(), pair.server())) {
            serve(side, ECHO);
            pings.add(Call.run(() -> {
                do {
                    side.ping();
                    // The JDK starts no new virtual thread on a carrier whose threads wake each other with no pause.
                    LockSupport.parkNanos(1_000_000);
                } while (!done.get());
            }));
            for (int i = 0; i < 25; i++) {
                echoes.add(Call.run(() -> assertEchoes(side, count(1_200, 20_000))));
            }
        }
        Call.joinAll(echoes);
        done.set(true);
        Call.joinAll(pings);
        pair.client().close();
        assertEnded(pair.server().whenEnded().get(), Reason.CLOSED, Origin.PEER);
    }

    @OverEachTransport
    void aWriterWaitingForCreditFailsWithinARoundTripOfTheStop(Transport transport) throws Exception {
        SlicPair pair = connect(transport, SMALL_WINDOW);
        Ends ends = openBothEnds(pair);
        var writer = Call.run(() -> ends.opener().output().write(new byte[2 * WINDOW]))
                .parked();
        ends.acceptor().input().close();
        pair.client().ping();

        assertThat(ends.opener().output().state()).isEqualTo(SlicStream.State.ABORTED);
        assertEnded(writer.thrown(), Reason.STOPPED, Origin.PEER);
    }

    @OverEachTransport
    void anEndWithNoDataWakesAReader(Transport transport) throws Exception {
        Script script = scriptClient(transport, DEFAULTS, Parameters.plain());
        script.peer().send(Frame.stream(0, "a"), Frame.stream(4, "b"));
        SlicStream first = script.connection().acceptStream();
        SlicStream second = script.connection().acceptStream();
        assertThat(first.input().read()).isEqualTo('a');
        assertThat(second.input().read()).isEqualTo('b');
        var finished = Call.supply(first.input()::read).parked();
        var aborted = Call.supply(second.input()::read).parked();

        script.peer().send(Frame.streamLast(0, ""));
        assertThat(finished.get()).isEqualTo(-1);
        script.peer().send(Frame.writesClosed(4));
        assertEnded(aborted.thrown(), Reason.ABORTED, Origin.PEER);
    }

    enum Reading {
        ONE_BYTE,
        ARRAY,
        BUFFER,
        SKIP,
        N_BYTES,
        ALL_BYTES,
        TRANSFER
    }

    static Stream<Arguments> readings() {
        return Transport.times(Reading.values());
    }

    @ParameterizedTest
    @MethodSource("readings")
    void everyWayOfReadingGivesCreditBack(Transport transport, Reading reading) throws Exception {
        Ends ends = openBothEnds(connect(transport, SMALL_WINDOW));
        int size = 10 * WINDOW;
        var writer = Call.run(() -> finish(ends.opener(), Payload.first(size)));
        SlicInputStream input = ends.acceptor().input();
        var checker = new Payload.Checker();
        byte[] array = new byte[1000];
        switch (reading) {
            case ONE_BYTE -> {
                for (int next; (next = input.read()) >= 0; ) {
                    checker.write(next);
                }
            }
            case ARRAY -> {
                for (int count; (count = input.read(array)) >= 0; ) {
                    checker.write(array, 0, count);
                }
            }
            case BUFFER -> {
                for (int count; (count = input.read(ByteBuffer.wrap(array))) >= 0; ) {
                    checker.write(array, 0, count);
                }
            }
            case SKIP -> {
                input.skipNBytes(size - 10);
                checker.write(Payload.first(size - 10));
                checker.write(input.readNBytes(10));
            }
            case N_BYTES -> checker.write(input.readNBytes(size));
            case ALL_BYTES -> checker.write(input.readAllBytes());
            case TRANSFER -> input.transferTo(checker);
        }
        assertThat(checker.count()).isEqualTo(size);
        assertThat(input.read()).isEqualTo(-1);
        writer.get();
    }

    @OverEachTransport
    void theExtremesOfEveryOptionCompleteATransfer(Transport transport) throws Exception {
        for (int window : List.of(KIB, KIB + 1, Integer.MAX_VALUE)) {
            for (int maxWindow : Set.copyOf(List.of(window, Integer.MAX_VALUE))) {
                for (int frame : List.of(KIB, 16_777_215)) {
                    for (long budget : List.of(0L, 1L, 1L << 60)) {
                        SlicOptions options = SlicOptions.builder()
                                .initialWindow(window)
                                .maxWindow(maxWindow)
                                .maxFrameSize(frame)
                                .windowBudget(budget)
                                .build();
                        try (var pair = SlicPair.over(transport.connect(), options)) {
                            serve(pair.server(), ECHO);
                            assertEchoes(pair.client(), count(40_000, 20 * MIB));
                        }
                    }
                }
            }
        }
    }
}
