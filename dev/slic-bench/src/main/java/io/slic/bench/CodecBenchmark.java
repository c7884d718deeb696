package io.slic.bench;

import io.slic.internal.wire.Frame;
import io.slic.internal.wire.FrameDecoder;
import io.slic.internal.wire.FrameEncoder;
import io.slic.internal.wire.FrameSink;
import io.slic.internal.wire.FrameType;
import io.slic.internal.wire.ProtocolViolation;
import java.nio.ByteBuffer;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;
import org.openjdk.jmh.infra.Blackhole;

/** Encodes and decodes what a server sends for a call: a 64-byte StreamLast and a StreamReadsClosed. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@OperationsPerInvocation(CodecBenchmark.CALLS)
@Warmup(iterations = 2, time = 1)
@Measurement(iterations = 3, time = 1)
@Fork(1)
public class CodecBenchmark {
    static final int CALLS = 64;
    /** Four bytes wide, as IDs are for most of a busy connection's life. */
    private static final long FIRST_ID = 1 << 20;

    private final byte[] message = Request.CALL.encode(0);
    private final ByteBuffer wire = ByteBuffer.allocateDirect(CALLS * 2 * Request.SIZE);
    private final Counter counter = new Counter();
    private final FrameDecoder decoder = new FrameDecoder(counter);

    /** Prepares the bytes to decode. */
    public CodecBenchmark() {
        encode();
    }

    /** {@return the encoded frames} */
    @Benchmark
    public final ByteBuffer encode() {
        wire.clear();
        for (long id = FIRST_ID; id < FIRST_ID + 4 * CALLS; id += 4) {
            FrameEncoder.writeDataHeader(wire, FrameType.STREAM_LAST, id, message.length);
            wire.put(message);
            FrameEncoder.write(wire, new Frame.StreamReadsClosed(id, Frame.NO_CODE));
        }
        return wire.flip();
    }

    /**
     * Decodes the frames, and checks that all their data came out.
     *
     * @param blackhole takes the control frames, so that they must be built
     * @throws ProtocolViolation if the decoder refuses the encoder's bytes
     */
    @Benchmark
    public void decode(Blackhole blackhole) throws ProtocolViolation {
        counter.bytes = 0;
        decoder.decode(wire.rewind());
        blackhole.consume(counter.lastFrame);
        Tasks.check(counter.bytes == CALLS * Request.SIZE, "the decoder lost data");
    }

    private static final class Counter implements FrameSink {
        int bytes;

        @Nullable
        Frame lastFrame;

        @Override
        public boolean wantsFrames() {
            return true;
        }

        @Override
        public void onType(FrameType type) {}

        @Override
        public void onFrame(Frame frame) {
            lastFrame = frame;
        }

        @Override
        public void onDataStart(FrameType type, long id, int length) {}

        @Override
        public void onData(ByteBuffer piece) {
            bytes += piece.remaining();
        }

        @Override
        public void onDataEnd(boolean last) {}
    }
}
