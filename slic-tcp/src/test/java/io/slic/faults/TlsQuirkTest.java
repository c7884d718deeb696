package io.slic.faults;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import io.slic.ConnectionEndedException;
import io.slic.SlicConnection;
import io.slic.SlicException.Origin;
import io.slic.SlicException.Reason;
import io.slic.SlicOptions;
import io.slic.SlicStream;
import io.slic.tcp.SlicTcp;
import io.slic.testkit.DuplexPair;
import io.slic.testkit.FaultyConnection;
import io.slic.testkit.SlicPair;
import java.io.IOException;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What is peculiar to {@link SSLSocket}. */
class TlsQuirkTest extends FaultTest {
    private static final SlicOptions WIDE_OPEN =
            SlicOptions.builder().initialWindow(1 << 30).build();

    @ParameterizedTest
    @CsvSource({"TLSv1.2, true", "TLSv1.2, false", "TLSv1.3, true", "TLSv1.3, false"})
    void closeDeliversFromEitherSide(String version, boolean extensions) throws Exception {
        for (boolean clientCloses : List.of(true, false)) {
            DuplexPair link = SocketPair.tls(version).wrap();
            assertThat(link.client().supportsHalfClose()).isEqualTo(version.equals("TLSv1.3"));
            assertCloseDelivers(connect(link, extensions ? DEFAULTS : PLAIN), clientCloses);
        }
    }

    static void assertCloseDelivers(SlicPair pair, boolean clientCloses) throws Exception {
        SlicConnection closer = clientCloses ? pair.client() : pair.server();
        SlicConnection other = clientCloses ? pair.server() : pair.client();
        var reader = Call.supply(() -> Payload.verify(other.acceptStream().input()));
        finish(closer.openUnidirectionalStream(), Payload.first(500_000));
        closer.close();

        assertThat(reader.get()).isEqualTo(500_000);
        assertEnded(other.whenEnded().get(), Reason.CLOSED, Origin.PEER);
        other.close();
    }

    @Test
    void oneKeyUpdatePassesWhileBothDirectionsAreFull() throws Exception {
        var jam = new Jam(WIDE_OPEN);
        var update = Call.run(((SSLSocket) jam.sockets.client())::startHandshake);
        jam.clear();
        update.get();
        jam.stop.set(true);
        Call.joinAll(jam.transfers);
        assertThat(jam.pair.client().ping()).isPositive();
    }

    /** The JDK may deadlock here, or mix its keys up and fail with bad_record_mac. Neither may hang us or corrupt data. */
    @Test
    void twoKeyUpdatesAtOncePassOrEndTheConnection() throws Exception {
        var jam = new Jam(WIDE_OPEN.toBuilder().idleTimeout(ofSeconds(2)).build());
        List<Call<Void>> updates = Stream.of(jam.sockets.client(), jam.sockets.server())
                .map(socket -> Call.run(((SSLSocket) socket)::startHandshake))
                .toList();
        jam.clear();
        for (Call<Void> update : updates) {
            assertThat(update.thrown()).matches(thrown -> thrown == null || thrown instanceof IOException);
        }
        jam.stop.set(true);
        for (Call<Void> transfer : jam.transfers) {
            if (transfer.thrown() != null) {
                assertThat(transfer.thrown())
                        .isInstanceOfSatisfying(
                                ConnectionEndedException.class,
                                why -> assertThat(why.reason()).isIn(Reason.IDLE, Reason.LOST));
            }
        }
    }

    /** A TLS 1.3 connection on which both sides' writes are blocked, because neither side reads for now. */
    private final class Jam {
        final SocketPair sockets = SocketPair.tls("TLSv1.3");
        final List<FaultyConnection> ends = List.of(
                FaultyConnection.of(SlicTcp.wrap(sockets.client())),
                FaultyConnection.of(SlicTcp.wrap(sockets.server())));
        final AtomicBoolean stop = new AtomicBoolean();
        final List<Call<Void>> transfers = new ArrayList<>();
        final SlicPair pair;

        Jam(SlicOptions options) throws Exception {
            for (Socket socket : List.of(sockets.client(), sockets.server())) {
                socket.setSendBufferSize(128 * KIB);
            }
            pair = connect(DuplexPair.of(ends.get(0), ends.get(1)), options);
            Ends stream = openBothEnds(pair);
            ends.forEach(FaultyConnection::stallReads);
            transfer(stream.opener(), stream.acceptor());
            transfer(stream.acceptor(), stream.opener());
            awaitStandstill(() -> ends.get(0).bytesWritten() + ends.get(1).bytesWritten());
        }

        private void transfer(SlicStream from, SlicStream to) {
            var sent = new AtomicLong();
            transfers.add(Call.run(() -> {
                while (!stop.get()) {
                    from.output().write(Payload.at(sent.getAndAdd(100_000), 100_000));
                }
                from.output().close();
            }));
            transfers.add(Call.run(() -> assertThat(Payload.verify(to.input())).isEqualTo(sent.get())));
        }

        void clear() {
            ends.forEach(FaultyConnection::resume);
        }
    }
}
