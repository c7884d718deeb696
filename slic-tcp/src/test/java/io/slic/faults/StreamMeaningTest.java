package io.slic.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.slic.SlicException.Origin;
import io.slic.SlicException.Reason;
import io.slic.SlicInputStream;
import io.slic.SlicOptions;
import io.slic.SlicOutputStream;
import io.slic.SlicStream;
import io.slic.StreamEndedException;
import io.slic.testkit.Frame;
import io.slic.testkit.Parameters;
import io.slic.testkit.SlicPair;
import java.io.IOException;
import java.io.OutputStream;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousCloseException;
import java.nio.channels.ByteChannel;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.NonReadableChannelException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What opening, writing, reading and closing a stream mean. */
class StreamMeaningTest extends FaultTest {
    @Test
    void openersGetSlotsInTheOrderThatTheyAsked() throws Exception {
        SlicPair pair = connect(
                Transport.MEMORY,
                SlicOptions.builder().maxBidirectionalStreams(1).build());
        SlicStream holder = pair.client().openStream();
        var order = new ConcurrentLinkedQueue<Integer>();
        List<Call<Void>> openers = IntStream.range(0, 5)
                .mapToObj(n -> Call.run(() -> {
                            SlicStream stream = pair.client().openStream();
                            order.add(n);
                            stream.close();
                        })
                        .parked())
                .toList();
        holder.close();
        pair.client().openStream().close();
        assertThat(order).containsExactly(0, 1, 2, 3, 4);
        Call.joinAll(openers);
    }

    @Test
    void openFailsAtOnceWhereTheLimitIsZero() throws Exception {
        Script script = scriptServer(
                Transport.MEMORY, DEFAULTS, Parameters.plain().without(Parameters.MAX_UNIDIRECTIONAL_STREAMS));
        assertFails(script.connection()::openUnidirectionalStream, Reason.REFUSED, Origin.PEER);
    }

    @Test
    void theSendQueueIsBoundedWhateverTheCredit() throws Exception {
        Script script = scriptServer(
                Transport.MEMORY, DEFAULTS, Parameters.plain().with(Parameters.INITIAL_WINDOW, Integer.MAX_VALUE));
        script.transport().stallWrites();
        SlicOutputStream output = script.connection().openStream().output();
        output.setTimeout(MOMENT);
        assertThat(catchThrowableOfType(SocketTimeoutException.class, () -> output.write(new byte[4 * MIB]))
                        .bytesTransferred)
                .as("the queue, and the one batch that is stuck in the transport")
                .isBetween(1, 2 * MIB);
    }

    @Test
    void aBatchThatGetsStuckInTheTransportStillMakesRoomForAWaitingWrite() throws Exception {
        Script script = scriptServer(
                Transport.MEMORY, DEFAULTS, Parameters.plain().with(Parameters.INITIAL_WINDOW, Integer.MAX_VALUE));
        // The peer reads nothing, so a batch soon gets stuck for good.
        SlicOutputStream output = script.connection().openStream().output();
        var write = Call.run(() -> output.write(new byte[64 * MIB]));
        awaitStandstill(() -> script.connection().statistics().bytesSent());

        eventually(() -> output.writableBytes() == 0);
        assertThat(write.isDone()).isFalse();
    }

    @Test
    void queuedBytesShareAFrameWithTheEnd() throws Exception {
        Script script = scriptServer(Transport.MEMORY, DEFAULTS, Parameters.plain());
        holdTheWriter(script);
        try (SlicStream stream = script.connection().openUnidirectionalStream()) {
            stream.output().write('a');
            stream.output().write('b');
        }
        script.transport().resume();
        script.peer().expect(Frame.stream(0, "held"), Frame.streamLast(2, "ab"));
    }

    @Test
    void urgentStreamsGoFirstControlFramesBeforeThemAndEqualOnesTakeTurns() throws Exception {
        Script script =
                scriptServer(Transport.MEMORY, DEFAULTS, Parameters.plain().with(Parameters.MAX_FRAME_SIZE, KIB));
        holdTheWriter(script);
        List<SlicStream> streams = new ArrayList<>();
        for (char name = 'a'; name <= 'd'; name++) {
            streams.add(script.connection().openStream());
            streams.getLast()
                    .output()
                    .write(String.valueOf(name).repeat(2 * KIB).getBytes(UTF_8));
        }
        streams.getFirst().setUrgency(7);
        streams.getLast().setUrgency(0);
        Call.supply(script.connection()::ping).parked();
        script.transport().resume();

        script.peer().expect(Frame.stream(0, "held"));
        script.peer().expect(Frame.Type.PING);
        var order = new StringBuilder();
        for (int i = 0; i < 8; i++) {
            order.append((char) script.peer().expect(Frame.Type.STREAM).data()[0]);
        }
        assertThat(order).hasToString("ddbcbcaa");
    }

    /** Leaves the connection's writer blocked in the transport, so that what follows queues up. */
    private static void holdTheWriter(Script script) throws IOException {
        script.transport().stallWrites();
        script.connection().openStream().output().write("held".getBytes(UTF_8));
        eventually(() -> script.connection().statistics().bytesSent() > 0);
    }

    @Test
    void closingTheInputStopsThePeerAndLeavesTheOtherDirection(SlicPair pair) throws Exception {
        Ends ends = openBothEnds(pair);
        var reader = Call.supply(ends.opener().input()::read).parked();
        ends.opener().input().close();
        assertEnded(reader.thrown(), Reason.CLOSED, Origin.LOCAL);
        assertFails(() -> Payload.write(ends.acceptor().output(), Long.MAX_VALUE), Reason.STOPPED, Origin.PEER);

        finish(ends.opener(), Payload.first(10));
        assertThat(Payload.verify(ends.acceptor().input())).isEqualTo(10);
    }

    @Test
    void abortingTheOutputLeavesTheOtherDirection(SlicPair pair) throws IOException {
        Ends ends = openBothEnds(pair);
        ends.opener().output().abort();
        assertFails(ends.acceptor().input()::read, Reason.ABORTED, Origin.PEER);
        assertFails(() -> ends.opener().output().write(1), Reason.ABORTED, Origin.LOCAL);

        finish(ends.acceptor(), Payload.first(10));
        assertThat(Payload.verify(ends.opener().input())).isEqualTo(10);
    }

    @Test
    void closeKeepsWrittenBytesAndRepeats(SlicPair pair) throws IOException {
        SlicStream stream = pair.client().openStream();
        Payload.write(stream.output(), 60_000);
        stream.close();
        stream.close();
        assertFails(() -> stream.output().write(1), Reason.CLOSED, Origin.LOCAL);
        assertThat(Payload.verify(pair.server().acceptStream().input())).isEqualTo(60_000);
    }

    @Test
    void thePeerNeverHearsOfAStreamClosedBeforeItsFirstWrite() throws Exception {
        Script script = scriptServer(Transport.MEMORY, DEFAULTS, Parameters.extended());
        script.connection().openStream().close();
        script.connection().openStream().abort();
        script.connection().openStream().output().write('a');
        script.peer().expect(Frame.stream(0, "a"));
    }

    @Test
    void aStreamAbortedBeforeItIsAcceptedIsNeverSeen() throws Exception {
        Script script = scriptClient(Transport.MEMORY, DEFAULTS, Parameters.plain());
        script.peer()
                .send(
                        Frame.stream(0, "a"),
                        Frame.writesClosed(0),
                        Frame.readsClosed(0),
                        Frame.stream(4, "b"),
                        Frame.ping(1));
        script.peer().expect(Frame.pong(1));
        assertThat(script.connection().acceptStream().id()).hasValue(4);
    }

    @Test
    void aHandlerThatThrowsAbortsItsOwnStreamAlone(SlicPair pair) throws Exception {
        serve(pair.server(), stream -> {
            if (stream.id().orElseThrow() == 0) {
                stream.output().write(1);
                throw new IOException("thrown by the test");
            }
            ECHO.handle(stream);
        });
        try (SlicStream stream = pair.client().openStream()) {
            stream.output().write(1);
            assertFails(stream.input()::readAllBytes, Reason.ABORTED, Origin.PEER);
        }
        assertEchoes(pair.client(), 10);
    }

    @Test
    void availableAndWritableBytesCountWhatWouldNotBlock() throws Exception {
        SlicPair pair = connect(Transport.MEMORY, SMALL_WINDOW);
        Ends ends = openBothEnds(pair);
        SlicInputStream input = ends.acceptor().input();
        assertThat(input.available()).isZero();
        ends.opener().output().write(new byte[100]);
        assertThat(ends.opener().output().writableBytes()).isEqualTo(WINDOW - 100);
        eventually(() -> input.available() == 100);
        input.skipNBytes(30);
        assertThat(input.available()).isEqualTo(70);
        assertThat(input.read(new byte[0])).isZero();
        assertThat(input.read(new byte[500])).isEqualTo(70);
    }

    @Test
    void byteBuffersOfEveryKindWork(SlicPair pair) throws IOException {
        Ends ends = openBothEnds(pair);
        SlicOutputStream output = ends.opener().output();
        ByteBuffer direct =
                ByteBuffer.allocateDirect(100).put(Payload.first(100)).flip();
        assertThat(output.write(direct)).isEqualTo(100);
        assertThat(direct.hasRemaining()).isFalse();
        assertThat(output.write(ByteBuffer.wrap(Payload.first(200))
                        .slice(90, 110)
                        .position(10)
                        .asReadOnlyBuffer()))
                .isEqualTo(100);
        output.close();
        assertThatThrownBy(() -> output.write(direct.clear())).isInstanceOf(StreamEndedException.class);

        SlicInputStream input = ends.acceptor().input();
        ByteBuffer target = ByteBuffer.allocateDirect(300).position(7);
        while (input.read(target) >= 0) {
            assertThat(target.position()).isLessThanOrEqualTo(207);
        }
        assertThat(target.flip().position(7)).isEqualTo(ByteBuffer.wrap(Payload.first(200)));
        ends.acceptor().close();
        assertThatThrownBy(() -> input.read(target.clear())).isInstanceOf(StreamEndedException.class);
    }

    @Test
    void theChannelKeepsTheRulesOfChannels(SlicPair pair) throws Exception {
        SlicStream stream = pair.client().openStream();
        ByteChannel channel = stream.channel();
        assertThat(channel.write(ByteBuffer.wrap(Payload.first(3)))).isEqualTo(3);
        try (SlicStream accepted = pair.server().acceptStream();
                SlicStream oneWay = pair.client().openUnidirectionalStream()) {
            assertThat(accepted.channel().read(ByteBuffer.allocate(9))).isEqualTo(3);
            assertThatThrownBy(() -> oneWay.channel().read(ByteBuffer.allocate(1)))
                    .isInstanceOf(NonReadableChannelException.class);

            var reading =
                    Call.supply(() -> channel.read(ByteBuffer.allocate(1))).parked();
            stream.close();
            assertThat(reading.thrown()).isInstanceOf(AsynchronousCloseException.class);
            assertThat(channel.isOpen()).isFalse();
            assertThatThrownBy(() -> channel.write(ByteBuffer.allocate(1)))
                    .isExactlyInstanceOf(ClosedChannelException.class);
        }
    }

    @Test
    void aTimeoutOfZeroDoesNotWait(SlicPair pair) throws Exception {
        try (SlicStream stream = pair.client().openStream()) {
            stream.input().setTimeout(Duration.ZERO);
            assertThatThrownBy(stream.input()::read).isInstanceOf(SocketTimeoutException.class);
        }
    }

    @Test
    void aTransferThatBlocksInItsTargetHoldsNothingElseUp(SlicPair pair) throws Exception {
        Ends ends = openBothEnds(pair);
        var entered = new CompletableFuture<Void>();
        var release = new CompletableFuture<Void>();
        var checker = new Payload.Checker();
        var target = new OutputStream() {
            @Override
            public void write(int value) {
                throw new AssertionError("transferTo wrote a single byte");
            }

            @Override
            public void write(byte[] bytes, int offset, int length) {
                entered.complete(null);
                release.join();
                checker.write(bytes, offset, length);
            }
        };
        var transfer = Call.supply(() -> ends.acceptor().input().transferTo(target));
        ends.opener().output().write(Payload.first(10));
        entered.get();
        finish(ends.opener(), Payload.at(10, 5000));
        serve(pair.server(), ECHO);
        assertEchoes(pair.client(), 100_000);

        release.complete(null);
        assertThat(transfer.get()).isEqualTo(5010);
        assertThat(checker.count()).isEqualTo(5010);
        ends.acceptor().close();
    }
}
