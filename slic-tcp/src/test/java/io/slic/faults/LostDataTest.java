package io.slic.faults;

import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.slic.SlicConnection;
import io.slic.SlicException.Origin;
import io.slic.SlicException.Reason;
import io.slic.SlicInputStream;
import io.slic.SlicOptions;
import io.slic.SlicOutputStream;
import io.slic.SlicStream;
import io.slic.testkit.DuplexPair;
import io.slic.testkit.Frame;
import io.slic.testkit.Parameters;
import io.slic.testkit.ScriptedPeer;
import io.slic.testkit.ShapedConnection;
import io.slic.testkit.SlicPair;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Tag;

/** No byte is lost, and no stream reads as complete unless it is. */
class LostDataTest extends FaultTest {
    @OverEachTransport
    void theEndNeverPassesData(Transport transport) throws Exception {
        SlicPair pair = connect(transport, DEFAULTS);
        Random random = seededRandom();
        int senders = 8;
        int each = count(2_000, 100_000) / senders;
        var intact = new AtomicInteger();
        var wrong = new ConcurrentLinkedQueue<Object>();
        serve(pair.server(), stream -> {
            if (stream.input().read() == 'B') {
                Payload.verify(stream.input());
            } else if (isIntact(stream.input().readAllBytes())) {
                intact.incrementAndGet();
            } else {
                wrong.add(stream);
            }
        });
        var done = new AtomicBoolean();
        var bulk = Call.run(() -> {
            try (SlicStream stream = pair.client().openStream()) {
                stream.output().write('B');
                for (long sent = 0; !done.get(); sent += 16 * KIB) {
                    stream.setUrgency(random.nextInt(8));
                    stream.output().write(Payload.at(sent, 16 * KIB));
                }
                stream.output().close();
                assertThat(stream.input().read()).isEqualTo(-1);
            }
        });
        List<Call<Void>> calls = new ArrayList<>();
        for (int i = 0; i < senders; i++) {
            var own = new Random(random.nextLong());
            calls.add(Call.run(() -> {
                for (int n = 0; n < each; n++) {
                    sendMessage(pair.client(), own);
                }
            }));
        }
        Call.joinAll(calls);
        done.set(true);
        bulk.get();
        eventually(() -> intact.get() + wrong.size() == senders * each);
        assertThat(wrong).isEmpty();
    }

    /** A message states its own size, which also picks its bytes. */
    private static void sendMessage(SlicConnection connection, Random random) throws IOException {
        int size = random.nextInt(random.nextInt(50) == 0 ? 200_000 : 2_000);
        try (SlicStream stream =
                random.nextBoolean() ? connection.openStream() : connection.openUnidirectionalStream()) {
            stream.setUrgency(random.nextInt(8));
            stream.output()
                    .write(ByteBuffer.allocate(5).put((byte) 'M').putInt(size).array());
            stream.output().write(Payload.at(size, size));
            stream.setUrgency(random.nextInt(8));
        }
    }

    private static boolean isIntact(byte[] message) {
        int size = message.length < 4 ? -1 : ByteBuffer.wrap(message).getInt();
        return size == message.length - 4 && Arrays.equals(message, 4, message.length, Payload.at(size, size), 0, size);
    }

    @OverEachTransport
    void aLateReaderGetsThreeWindows(Transport transport) throws Exception {
        SlicPair pair = connect(
                transport,
                SlicOptions.builder().initialWindow(DEFAULTS.initialWindow()).build());
        int size = 3 * DEFAULTS.initialWindow();
        var writer = Call.run(() -> {
            try (SlicStream stream = pair.client().openStream()) {
                Payload.write(stream.output(), size);
            }
        });
        eventually(() -> pair.server().statistics().unreadBytes() == DEFAULTS.initialWindow());
        writer.parked();
        assertThat(Payload.verify(pair.server().acceptStream().input())).isEqualTo(size);
        writer.get();
    }

    @OverEachTransport
    void aFinishedStreamOutlivesItsConnection(Transport transport) throws Exception {
        for (boolean fromClient : List.of(true, false)) {
            SlicPair pair = connect(transport, DEFAULTS);
            SlicConnection sender = fromClient ? pair.client() : pair.server();
            SlicConnection receiver = fromClient ? pair.server() : pair.client();
            finish(sender.openStream(), Payload.first(5000));
            sender.close();
            assertEnded(receiver.whenEnded().get(), Reason.CLOSED, Origin.PEER);

            InputStream input = receiver.acceptStream().input();
            for (byte expected : Payload.first(5000)) {
                assertThat(input.read()).isEqualTo(Byte.toUnsignedInt(expected));
            }
            assertThat(input.read()).isEqualTo(-1);
            assertFails(receiver::acceptStream, Reason.CLOSED, Origin.PEER);
        }
    }

    @OverEachTransport
    void onASlowLinkCloseComesAfterTheDataAndItsEnd(Transport transport) throws Exception {
        DuplexPair link = closeLater(transport.connect());
        var slow = ShapedConnection.of(link.client(), ofMillis(10), 4_000_000, KIB);
        var peer = ScriptedPeer.server(link.server());
        SlicConnection client = peer.handshake(Parameters.extended(), () -> SlicConnection.client(slow, DEFAULTS));
        var sender = Call.run(() -> {
            finish(client.openUnidirectionalStream(), Payload.first(60_000));
            client.close();
        });
        assertThat(peer.expectFinished(2)).isEqualTo(Payload.first(60_000));
        peer.expect(Frame.close(0));
        peer.expectEnd();
        peer.shutdownOutput();
        sender.get();
    }

    @OverEachTransport
    void aCutAtAnyByteNeverReadsAsTheEnd(Transport transport) throws Exception {
        var conversation = new ByteArrayOutputStream();
        conversation.write(Frame.stream(0, "ab").encode());
        conversation.write(Frame.stream(1, "xyz").encode());
        conversation.write(Frame.streamLast(0, "cde").encode());
        int replyEnds = conversation.size();
        conversation.write(Frame.streamLast(1, "").encode());
        int pushEnds = conversation.size();
        conversation.write(Frame.close(0).encode());

        for (int cut = 0; cut < conversation.size(); cut++) {
            Script script = scriptServer(transport, DEFAULTS, Parameters.plain());
            SlicStream call = script.connection().openStream();
            finish(call, new byte[] {1});
            script.peer().expectFinished(0);
            var reply = Call.supply(call.input()::readAllBytes);
            script.peer().sendRaw(Arrays.copyOf(conversation.toByteArray(), cut));
            script.peer().close();
            assertEnded(script.connection().whenEnded().get(), Reason.LOST, Origin.TRANSPORT);

            if (cut >= replyEnds) {
                assertThat(reply.get()).asString().as("cut at %d", cut).isEqualTo("abcde");
            } else {
                assertEnded(reply.thrown(), Reason.LOST, Origin.TRANSPORT);
            }
            var push =
                    Call.supply(() -> script.connection().acceptStream().input().readAllBytes());
            if (cut >= pushEnds) {
                assertThat(push.get()).asString().as("cut at %d", cut).isEqualTo("xyz");
            } else {
                assertEnded(push.thrown(), Reason.LOST, Origin.TRANSPORT);
            }
        }
    }

    @OverEachTransport
    void anAbortLeavesAPrefixAndReadsKeepFailing(Transport transport) throws Exception {
        SlicPair pair = connect(transport, DEFAULTS);
        Random random = seededRandom();
        for (int round = 0; round < count(20, 1_000); round++) {
            Ends ends = openBothEnds(pair);
            SlicInputStream input = ends.acceptor().input();
            var checker = new Payload.Checker();
            var reader = Call.supply(() -> input.transferTo(checker));
            int size = random.nextInt(300_000);
            Payload.write(ends.opener().output(), size);
            ends.opener().abort();

            assertEnded(reader.thrown(), Reason.ABORTED, Origin.PEER);
            assertThat(checker.count()).isLessThanOrEqualTo(size);
            assertFails(input::read, Reason.ABORTED, Origin.PEER);
            assertFails(input::readAllBytes, Reason.ABORTED, Origin.PEER);
            assertFails(input::available, Reason.ABORTED, Origin.PEER);
        }
    }

    @OverEachTransport
    void aTimedOutWriteReportsExactlyWhatThePeerGets(Transport transport) throws Exception {
        Ends ends = openBothEnds(connect(transport, SMALL_WINDOW));
        SlicOutputStream output = ends.opener().output();
        output.write(Payload.first(100));
        output.setTimeout(MOMENT);
        var timeout =
                catchThrowableOfType(SocketTimeoutException.class, () -> output.write(Payload.at(100, 3 * WINDOW)));
        output.close();

        assertThat(timeout.bytesTransferred).isEqualTo(WINDOW - 100);
        assertThat(Payload.verify(ends.acceptor().input())).isEqualTo(WINDOW);
    }

    /** A bulk writer lends its buffer while it waits, and an interrupt ends that wait at any moment. */
    @OverEachTransport
    void bulkWritersMayReuseTheirBuffersAtOnceThoughInterrupted(Transport transport) throws Exception {
        SlicPair pair = connect(transport, DEFAULTS);
        long size = 16 * MIB;
        List<Call<Void>> writers = new ArrayList<>();
        List<Call<Long>> readers = new ArrayList<>();
        for (int i = 0; i < 6; i++) {
            Ends ends = openBothEnds(pair);
            Call<Void> writer = Call.run(() -> writeAndSpoil(ends.opener().output(), size));
            writers.add(writer);
            readers.add(Call.supply(() -> {
                var checker = new Payload.Checker();
                byte[] piece;
                do {
                    piece = ends.acceptor().input().readNBytes(500_000);
                    checker.write(piece);
                    writer.interrupt();
                } while (piece.length > 0);
                return checker.count();
            }));
        }

        for (int i = 0; i < readers.size(); i++) {
            assertThat(readers.get(i).get()).isEqualTo(size);
            writers.get(i).get();
        }
    }

    private static void writeAndSpoil(SlicOutputStream output, long size) throws IOException {
        for (long done = 0; done < size; ) {
            byte[] piece = Payload.at(done, (int) Math.min(70_000, size - done));
            try {
                output.write(piece);
                done += piece.length;
            } catch (InterruptedIOException cutShort) {
                done += cutShort.bytesTransferred;
            }
            Arrays.fill(piece, (byte) 0);
            Thread.interrupted();
        }
        output.close();
    }

    @Tag("long")
    @OverEachTransport
    void oneStreamCarriesMoreThanFourGibibytes(Transport transport) throws Exception {
        SlicPair pair = connect(transport, DEFAULTS);
        long size = (1L << 32) + MIB;
        serve(pair.server(), ECHO);
        assertEchoes(pair.client(), size);
        assertThat(pair.client().statistics().bytesSent()).isEqualTo(size);
    }
}
