package io.slic.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.SlicException;
import io.slic.SlicInputStream;
import io.slic.testkit.SlicPair;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Reads that must wait, and are interrupted, time out or compete. */
class WaitingReadTest extends FaultTest {
    private static final Duration LONG_TIMEOUT = Duration.ofMillis(100);

    @Test
    void aBufferIsLeftAloneAfterItsReadWasInterrupted() throws Exception {
        Ends ends = openStream();
        byte[] abandoned = new byte[10];
        var read = Call.supply(() -> ends.acceptor().input().read(abandoned));
        read.parked().interrupt();
        assertThat(read.thrown()).isExactlyInstanceOf(InterruptedIOException.class);

        assertLaterBytesMiss(abandoned, ends);
    }

    @Test
    void aBufferIsLeftAloneAfterItsReadTimedOut() throws Exception {
        Ends ends = openStream();
        byte[] abandoned = new byte[10];
        ends.acceptor().input().setTimeout(LONG_TIMEOUT);
        long start = System.nanoTime();
        assertThatThrownBy(() -> ends.acceptor().input().read(abandoned)).isInstanceOf(SocketTimeoutException.class);
        assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThanOrEqualTo(LONG_TIMEOUT);

        ends.acceptor().input().clearTimeout();
        assertLaterBytesMiss(abandoned, ends);
    }

    private static void assertLaterBytesMiss(byte[] abandoned, Ends ends) throws IOException {
        finish(ends.opener(), Payload.first(10));
        assertThat(Payload.verify(ends.acceptor().input())).isEqualTo(10);
        assertThat(abandoned).containsOnly(0);
    }

    @Test
    void anInterruptThatRacesWithDataLosesNoByte() throws Exception {
        Ends ends = openStream();
        var checker = new Payload.Checker();
        var reader = Call.run(() -> {
            byte[] buffer = new byte[100];
            for (int count = 0; count >= 0; ) {
                try {
                    count = ends.acceptor().input().read(buffer);
                    checker.write(buffer, 0, Math.max(0, count));
                } catch (InterruptedIOException interrupt) {
                    assertThat(Thread.interrupted()).isTrue();
                }
            }
        });
        Random random = seededRandom();
        long sent = 0;
        for (int i = 0; i < count(5_000, 500_000); i++) {
            int size = 1 + random.nextInt(150);
            ends.opener().output().write(Payload.at(sent, size));
            sent += size;
            if (random.nextBoolean()) {
                ends.opener().output().flush();
            }
            reader.interrupt();
        }
        ends.opener().output().close();
        reader.get();
        assertThat(checker.count()).isEqualTo(sent);
    }

    @Test
    void readsThatWaitTogetherShareTheBytesAndAllSeeTheEnd() throws Exception {
        Ends ends = openStream();
        SlicInputStream input = ends.acceptor().input();
        List<Call<Integer>> reads = List.of(
                Call.supply(input::read).parked(),
                Call.supply(input::read).parked(),
                Call.supply(input::read).parked());
        finish(ends.opener(), new byte[] {1, 2});

        assertThat(reads).map(Call::get).containsExactlyInAnyOrder(1, 2, -1);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void onlyTheRemainingPartOfABufferIsFilled(boolean direct) throws Exception {
        Ends ends = openStream();
        ByteBuffer buffer = direct ? ByteBuffer.allocateDirect(6) : ByteBuffer.allocate(6);
        var read = Call.supply(
                        () -> ends.acceptor().input().read(buffer.position(2).limit(5)))
                .parked();
        finish(ends.opener(), new byte[] {1, 2, 3, 4});

        assertThat(read.get()).isEqualTo(3);
        assertThat(buffer.position()).isEqualTo(5);
        assertThat(buffer.clear()).isEqualTo(ByteBuffer.wrap(new byte[] {0, 0, 1, 2, 3, 0}));
        assertThat(ends.acceptor().input().readAllBytes()).containsExactly(4);
    }

    @Test
    void anInputThatWasReadToItsEndFailsOnceClosed() throws Exception {
        Ends ends = openStream();
        SlicInputStream input = ends.acceptor().input();
        finish(ends.opener(), Payload.first(10));
        assertThat(input.readAllBytes()).hasSize(10);
        assertThat(input.read()).isEqualTo(-1);

        input.close();
        assertThatThrownBy(input::read).isInstanceOf(SlicException.class);
        assertThatThrownBy(input::readAllBytes).isInstanceOf(SlicException.class);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 255, 256, 257, 512, 513, 50_000})
    void readAllBytesGivesAMessageOfAnySizeAndNeverAnAbortedOne(int size) throws Exception {
        Ends whole = openStream();
        var read = Call.supply(whole.acceptor().input()::readAllBytes).parked();
        finish(whole.opener(), Payload.first(size));
        assertThat(read.get()).isEqualTo(Payload.first(size));

        Ends aborted = openStream();
        read = Call.supply(aborted.acceptor().input()::readAllBytes).parked();
        aborted.opener().output().write(Payload.first(size));
        aborted.opener().output().flush();
        aborted.opener().abort();
        assertThat(read.thrown()).isInstanceOf(SlicException.class);
    }

    private Ends openStream() throws Exception {
        SlicPair pair = connect(Transport.MEMORY, DEFAULTS);
        closeLater(pair.client()::abort);
        closeLater(pair.server()::abort);
        return openBothEnds(pair);
    }
}
