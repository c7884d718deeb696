package io.slic.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import io.slic.SlicConnection;
import io.slic.SlicException;
import io.slic.SlicException.Origin;
import io.slic.SlicException.Reason;
import io.slic.SlicInputStream;
import io.slic.SlicOutputStream;
import io.slic.SlicStatistics;
import io.slic.SlicStream;
import io.slic.testkit.DuplexPair;
import io.slic.testkit.SlicPair;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** Notifications, states and statistics. */
class ObservationTest extends FaultTest {
    @Test
    void aHandlerLearnsOfACancellationOutsideAnyRead(SlicPair pair) throws Exception {
        Ends ends = openBothEnds(pair);
        CompletableFuture<SlicException> cancelled = ends.acceptor().whenCancelled();
        assertThat(cancelled).isNotDone();
        ends.opener().abort(42);

        assertThat(cancelled.get()).returns(Origin.PEER, SlicException::origin);
        assertThat(cancelled.get().code()).hasValue(42);
        assertThat(ends.acceptor().whenEnded().get()).isPresent();
        assertEnded(ends.opener().whenCancelled().get(), Reason.ABORTED, Origin.LOCAL);
    }

    @Test
    void aCleanStreamGoesThroughItsStatesAndIsNeverCancelled(SlicPair pair) throws Exception {
        Ends ends = openBothEnds(pair);
        SlicOutputStream output = ends.opener().output();
        SlicInputStream input = ends.acceptor().input();
        assertThat(List.of(output.state(), input.state())).containsOnly(SlicStream.State.OPEN);
        finish(ends.opener(), new byte[1]);
        eventually(() -> input.state() == SlicStream.State.FINISHING);
        assertThat(output.state()).isEqualTo(SlicStream.State.FINISHING);

        assertThat(input.readAllBytes()).hasSize(1);
        ends.acceptor().close();
        assertThat(ends.opener().whenEnded().get()).isEmpty();
        assertThat(ends.acceptor().whenEnded().get()).isEmpty();
        assertThat(List.of(output.state(), input.state())).containsOnly(SlicStream.State.FINISHED);
        assertThat(ends.acceptor().whenCancelled()).isNotDone();
    }

    @Test
    void theEndOfTheConnectionCancelsItsStreams(SlicPair pair) throws Exception {
        Ends ends = openBothEnds(pair);
        pair.client().abort();
        assertEnded(ends.acceptor().whenCancelled().get(), Reason.LOST, Origin.TRANSPORT);
        assertThat(ends.acceptor().input().state()).isEqualTo(SlicStream.State.ABORTED);
    }

    @Test
    void aCallbackThatBlocksHoldsNothingUp(SlicPair pair) throws Exception {
        Ends ends = openBothEnds(pair);
        var entered = new CompletableFuture<Void>();
        var release = new CompletableFuture<Void>();
        var callback = ends.acceptor().whenCancelled().thenRun(() -> {
            entered.complete(null);
            release.join();
        });
        ends.opener().abort();
        entered.get();
        serve(pair.server(), ECHO);
        assertEchoes(pair.client(), 10);
        release.complete(null);
        callback.get();
    }

    @Test
    void statisticsCountStreamsBytesAndWaits() throws Exception {
        SlicPair pair = connect(
                Transport.MEMORY,
                SMALL_WINDOW.toBuilder().maxBidirectionalStreams(1).build());
        Ends ends = openBothEnds(pair);
        assertThat(pair.client().statistics().creditWaitTime()).isZero();
        assertThat(pair.client().statistics().slotWaitTime()).isZero();
        ends.opener().output().setTimeout(MOMENT);
        assertThatIOException().isThrownBy(() -> ends.opener().output().write(new byte[2 * WINDOW]));
        assertThatIOException().isThrownBy(() -> pair.client().openStream(MOMENT));
        ends.acceptor().input().skipNBytes(100);
        eventually(() -> pair.server().statistics().bytesReceived() == WINDOW);

        SlicStatistics sender = pair.client().statistics();
        assertThat(sender.bytesSent()).isEqualTo(WINDOW);
        assertThat(sender.unsentBytes()).isZero();
        assertThat(sender.creditWaitTime()).isPositive();
        assertThat(sender.slotWaitTime()).isPositive();
        assertThat(pair.server().statistics())
                .returns(1, SlicStatistics::openStreams)
                .returns(1L, SlicStatistics::totalStreams)
                .returns(WINDOW - 100L, SlicStatistics::unreadBytes)
                .returns((long) WINDOW, SlicStatistics::windowBytes);
    }

    @Test
    void pingMeasuresTheRoundTripFromEitherSide() throws IOException {
        SlicPair pair = connect(DuplexPair.shaped(MOMENT, 100_000_000), DEFAULTS);
        for (SlicConnection side : List.of(pair.client(), pair.server())) {
            long start = System.nanoTime();
            Duration roundTrip = side.ping();
            assertThat(roundTrip).isBetween(MOMENT, Duration.ofNanos(System.nanoTime() - start));
            assertThat(side.statistics().roundTripTime()).hasValue(roundTrip);
        }
    }
}
