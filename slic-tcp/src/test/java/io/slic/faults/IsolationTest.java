package io.slic.faults;

import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;

import io.slic.SlicException.Origin;
import io.slic.SlicException.Reason;
import io.slic.SlicOptions;
import io.slic.SlicStream;
import io.slic.testkit.DuplexPair;
import io.slic.testkit.FaultyConnection;
import io.slic.testkit.Frame;
import io.slic.testkit.Parameters;
import io.slic.testkit.ScriptedPeer;
import io.slic.testkit.SlicPair;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

/** What happens to one stream leaves the others alone. */
class IsolationTest extends FaultTest {
    @Test
    void theLastStreamWorksWhenTheRestAreFullAndTheBudgetIsSpent() throws Exception {
        int budget = 8 * KIB;
        SlicOptions options = SlicOptions.builder()
                .maxBidirectionalStreams(100)
                .initialWindow(WINDOW)
                .windowBudget(budget)
                .build();
        SlicPair pair = connect(DuplexPair.shaped(ofMillis(4), 1_000_000_000), options);
        List<Call<Void>> writers = new ArrayList<>();
        for (int i = 0; i < 99; i++) {
            Ends ends = openBothEnds(pair);
            writers.add(Call.run(() -> Payload.write(ends.opener().output(), Long.MAX_VALUE)));
            while (pair.server().statistics().windowGrowthBytes() < budget) {
                assertThat(ends.acceptor().input().read(new byte[WINDOW])).isPositive();
            }
        }
        eventually(() -> pair.server().statistics().unreadBytes() > 99L * WINDOW);

        serve(pair.server(), ECHO);
        assertEchoes(pair.client(), 10L * WINDOW);
        assertThat(pair.server().statistics().windowGrowthBytes()).isEqualTo(budget);
        assertThat(pair.client().ping()).isPositive();
        assertThat(pair.server().ping()).isPositive();
        pair.client().close();
        assertEnded(pair.server().whenEnded().get(), Reason.CLOSED, Origin.PEER);
        for (Call<Void> writer : writers) {
            assertEnded(writer.thrown(), Reason.CLOSED, Origin.LOCAL);
        }
    }

    @OverEachTransport
    void interruptingAWriterOnAFullSocketHarmsNobody(Transport transport) throws Exception {
        DuplexPair link = transport.connect();
        var serverEnd = FaultyConnection.of(link.server());
        SlicPair pair = connect(
                DuplexPair.of(link.client(), serverEnd),
                SlicOptions.builder().initialWindow(1 << 30).build());
        Ends victim = openBothEnds(pair);
        Ends bystander = openBothEnds(pair);
        serverEnd.stallReads();
        var written = new AtomicLong();
        var writer = Call.run(() -> {
            while (written.get() < 1 << 29) {
                victim.opener().output().write(Payload.at(written.get(), 100_000));
                written.addAndGet(100_000);
            }
        });
        awaitStandstill(written::get);
        writer.parked().interrupt();
        assertThat(writer.thrown()).isInstanceOf(InterruptedIOException.class);
        serverEnd.resume();

        finish(bystander.opener(), Payload.first(1000));
        assertThat(Payload.verify(bystander.acceptor().input())).isEqualTo(1000);
        victim.opener().output().close();
        assertThat(Payload.verify(victim.acceptor().input()))
                .isEqualTo(written.get() + ((InterruptedIOException) writer.thrown()).bytesTransferred);
    }

    @Test
    void lateFramesAreDroppedButAnUnknownIdIsAnError() throws Exception {
        Script script = scriptServer(Transport.MEMORY, DEFAULTS, Parameters.plain());
        ScriptedPeer peer = script.peer();
        long firstUnused = 4 * 10_000;
        for (long first = 0; first < firstUnused; first += 400) {
            List<SlicStream> streams = new ArrayList<>();
            for (int i = 0; i < 100; i++) {
                streams.add(script.connection().openStream());
                streams.getLast().output().write(1);
            }
            streams.getLast().output().flush();
            streams.forEach(SlicStream::abort);
            for (int i = 0; i < 300; i++) {
                peer.next();
            }
        }
        for (long id = 0; id < firstUnused; id += 4) {
            peer.send(
                    Frame.stream(id, "late"),
                    Frame.windowUpdate(id, 1),
                    Frame.readsClosed(id),
                    id % 8 == 0 ? Frame.streamLast(id, "") : Frame.writesClosed(id));
        }
        peer.send(Frame.ping(1));
        peer.expect(Frame.pong(1));
        assertThat(script.connection().statistics().unreadBytes()).isZero();

        peer.send(Frame.windowUpdate(firstUnused, 1));
        assertThat(assertEnded(script.connection().whenEnded().get(), Reason.PROTOCOL_ERROR, Origin.LOCAL))
                .hasMessageContaining("never opened");
    }

    @Test
    void aSaturatedLinkDoesNotInflateTheWindowOrHoldSmallCallsUp() throws Exception {
        int bandwidthDelayProduct = 100_000;
        SlicPair pair = connect(DuplexPair.shaped(ofMillis(20), 40_000_000), DEFAULTS);
        pair.server().ping();
        Ends bulk = openBothEnds(pair);
        var checker = new Payload.Checker();
        Call.run(() -> Payload.write(bulk.opener().output(), Long.MAX_VALUE));
        Call.run(() -> bulk.acceptor().input().transferTo(checker));
        serve(pair.server(), ECHO);

        // A call's delay is counted in the bulk bytes that passed meanwhile. The link's queue alone holds 42 products.
        List<Long> delays = new ArrayList<>();
        while (checker.count() < count(5, 100) * (long) MIB || delays.size() < 20) {
            long before = checker.count();
            assertEchoes(pair.client(), 64);
            delays.add(checker.count() - before);
            assertThat(pair.server().statistics().windowGrowthBytes()).isLessThan(6L * bandwidthDelayProduct);
        }
        // A standing queue would delay every call once the window has grown. A busy machine delays only some.
        List<Long> later = delays.subList(delays.size() / 2, delays.size());
        assertThat(Collections.min(later)).isLessThan(4L * bandwidthDelayProduct);
    }
}
