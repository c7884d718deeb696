package io.slic.internal.wire;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

/** Each run draws a new seed, which jqwik prints with any failure. */
class CodecPropertiesTest {
    @Property
    void numbersMatchTheSecondCodec(@ForAll("numbers") long value) {
        ByteBuffer buffer = ByteBuffer.allocate(8);
        VarInt.write(buffer, value);
        assertThat(Arrays.copyOf(buffer.array(), buffer.position())).isEqualTo(TestWire.number(value));
    }

    @Property
    void numbersAreReadAtEveryWidth(@ForAll("numbers") long value) throws ProtocolViolation {
        for (int width = 1; width <= 8; width *= 2) {
            ByteBuffer padded = ByteBuffer.wrap(TestWire.number(value, width));
            assertThat(VarInt.read(padded)).isEqualTo(value);
            assertThat(padded.hasRemaining()).isFalse();
        }
    }

    @Property(tries = 150)
    void framesSurviveASplitAtAnyByte(@ForAll("conversations") List<Object> frames) {
        byte[] bytes = encode(frames);
        for (int split = 1; split <= bytes.length; split++) {
            var sizes = List.of(split, Integer.MAX_VALUE).iterator();
            assertThat(CollectingSink.decode(bytes, sizes::next)).isEqualTo(frames);
        }
        assertThat(CollectingSink.decode(bytes, () -> 1)).isEqualTo(frames);
    }

    @Property(tries = 150)
    void aCutNeverCompletesItsFrame(@ForAll("conversations") List<Object> frames) {
        byte[] bytes = encode(frames);
        int lastStart = encode(frames.subList(0, frames.size() - 1)).length;
        for (int cut = lastStart; cut < bytes.length; cut++) {
            assertThat(CollectingSink.decode(Arrays.copyOf(bytes, cut)))
                    .isEqualTo(frames.subList(0, frames.size() - 1));
        }
    }

    @Property
    void damagedInputReadsTheSameHoweverItIsSplit(@ForAll("conversations") List<Object> frames, @ForAll Random random) {
        byte[] bytes = encode(frames);
        bytes[1 + random.nextInt(bytes.length - 1)] = (byte) random.nextInt();
        assertThat(CollectingSink.decode(bytes, () -> 1 + random.nextInt(9))).isEqualTo(CollectingSink.decode(bytes));
    }

    @Provide
    Arbitrary<Long> numbers() {
        return Arbitraries.oneOf(
                Arbitraries.of(0L, 63L, 64L, 16_383L, 16_384L, (1L << 30) - 1, 1L << 30, VarInt.MAX),
                Arbitraries.integers()
                        .between(0, 61)
                        .flatMap(bits -> Arbitraries.longs().between(0, 1L << bits)));
    }

    @Provide
    Arbitrary<List<Object>> conversations() {
        Arbitrary<Long> codes = Arbitraries.oneOf(numbers(), Arbitraries.just(Frame.NO_CODE));
        Arbitrary<Integer> counts = Arbitraries.integers().greaterOrEqual(0);
        Arbitrary<Parameters> parameters = Combinators.combine(
                        counts,
                        counts,
                        counts,
                        Arbitraries.integers().greaterOrEqual(1024),
                        Arbitraries.integers().between(1024, Parameters.MAX_FRAME_SIZE),
                        numbers())
                .as((bidirectional, unidirectional, idle, window, frame, extensions) -> new Parameters(
                        bidirectional,
                        unidirectional,
                        idle,
                        window,
                        frame,
                        extensions,
                        new Parameters.CreditTerms(idle, window, bidirectional)));
        Arbitrary<String> data =
                Arbitraries.bytes().array(byte[].class).ofMaxSize(80).map(HexFormat.of()::formatHex);
        List<Arbitrary<?>> frames = List.of(
                parameters.map(stated -> new Frame.Initialize(1, stated)),
                numbers().filter(version -> version != 1).map(version -> new Frame.Initialize(version, null)),
                parameters.map(Frame.InitializeAck::new),
                numbers().list().ofMaxSize(5).map(Frame.Version::new),
                numbers().map(Frame.Close::new),
                Arbitraries.longs().map(Frame.Ping::new),
                Arbitraries.longs().map(Frame.Pong::new),
                Combinators.combine(numbers(), codes).as(Frame.StreamReadsClosed::new),
                Combinators.combine(numbers(), codes).as(Frame.StreamWritesClosed::new),
                Combinators.combine(numbers(), numbers().filter(n -> n > 0)).as(Frame.StreamWindowUpdate::new),
                Combinators.combine(numbers(), numbers()).as(Frame.GoAway::new),
                numbers().map(Frame.ConnectionWindowUpdate::new),
                numbers().map(Frame.ConnectionCreditReturn::new),
                numbers().map(Frame.StreamRefused::new),
                Combinators.combine(numbers(), data, Arbitraries.of(true, false))
                        .as(CollectingSink.Data::new));
        return Arbitraries.<Object>oneOf(frames).list().ofMinSize(1).ofMaxSize(8);
    }

    private static byte[] encode(List<Object> frames) {
        ByteBuffer buffer = ByteBuffer.allocate(4096);
        for (Object frame : frames) {
            if (frame instanceof CollectingSink.Data data) {
                byte[] bytes = TestWire.hex(data.hex());
                FrameEncoder.writeDataHeader(buffer, FrameType.ofData(false, data.last()), data.id(), bytes.length);
                buffer.put(bytes);
            } else {
                FrameEncoder.write(buffer, (Frame) frame);
            }
        }
        return Arrays.copyOf(buffer.array(), buffer.position());
    }
}
