package io.slic.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.slic.SlicConnection;
import io.slic.SlicException;
import io.slic.SlicStream;
import io.slic.testkit.SlicPair;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.locks.LockSupport;

/** Every operation on one stream at once. */
class RaceTest extends FaultTest {
    private static final int SIZE = 3 * WINDOW;

    @OverEachTransport
    void readWriteCloseAndAbortRace(Transport transport) throws Exception {
        Random random = seededRandom();
        for (int rounds = 0; rounds < count(600, 100_000); ) {
            try (var pair = SlicPair.over(transport.connect(), SMALL_WINDOW)) {
                for (int left = random.nextInt(40); left > 0; left--, rounds++) {
                    race(openBothEnds(pair), random, () -> {});
                }
                awaitNoStreams(pair);
                SlicConnection victim = random.nextBoolean() ? pair.client() : pair.server();
                race(openBothEnds(pair), random, victim::abort);
                rounds++;
                awaitNoStreams(pair);
            }
        }
    }

    private static void race(Ends ends, Random random, Call.Action extra) throws Exception {
        List<Call.Action> disturbances = new ArrayList<>(List.of(extra));
        for (SlicStream end : List.of(ends.opener(), ends.acceptor())) {
            List<Call.Action> choices = List.of(
                    end::close,
                    end::abort,
                    end.input()::close,
                    end.output()::close,
                    end.output()::abort,
                    end.output()::flush);
            choices.stream().filter(choice -> random.nextInt(6) == 0).forEach(disturbances::add);
        }
        var there = new Transfer(ends.opener(), ends.acceptor());
        var back = new Transfer(ends.acceptor(), ends.opener());
        List<Call<Void>> calls = new ArrayList<>();
        for (Call.Action disturbance : disturbances) {
            int turns = random.nextInt(30);
            calls.add(Call.run(() -> {
                for (int i = 0; i < turns; i++) {
                    LockSupport.parkNanos(1);
                }
                disturbance.run();
            }));
        }
        for (Call<Void> call : calls) {
            returned(call);
        }
        there.check();
        back.check();
        ends.opener().close();
        ends.acceptor().close();
    }

    /** Waits for the call, which may only return or throw a SlicException. */
    private static boolean returned(Call<?> call) throws InterruptedException {
        Throwable thrown = call.thrown();
        if (thrown != null && !(thrown instanceof SlicException)) {
            throw new AssertionError(thrown);
        }
        return thrown == null;
    }

    private static final class Transfer {
        private final Call<Void> writer;
        private final Call<Long> reader;

        Transfer(SlicStream from, SlicStream to) {
            writer = Call.run(() -> finish(from, Payload.first(SIZE)));
            reader = Call.supply(() -> Payload.verify(to.input()));
        }

        /** As with a socket, a close from another thread may end a failed write early, but never a successful one. */
        void check() throws Exception {
            boolean written = returned(writer);
            if (returned(reader) && written) {
                assertThat(reader.get()).isEqualTo(SIZE);
            }
        }
    }
}
