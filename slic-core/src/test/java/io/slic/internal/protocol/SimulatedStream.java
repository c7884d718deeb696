package io.slic.internal.protocol;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Random;

/** An application's view of one stream in a {@link Simulation}: what it has done, and what it is waiting for. */
final class SimulatedStream {
    private static final byte[] CONTENT = new byte[1 << 17];

    static {
        new Random(1).nextBytes(CONTENT);
    }

    final Stream stream;

    /** The other end, once the acceptor has it. */
    SimulatedStream peer;

    long written;
    long read;
    boolean finished;
    boolean sawEnd;
    boolean stoppedReading;
    boolean abortedOutput;

    // Set when a thread would park, and cleared only by the engine's wake-up.
    boolean readerParked;
    boolean writerParked;
    boolean flusherParked;
    boolean toldClosed;

    private final int key;

    SimulatedStream(Stream stream, int key) {
        this.stream = stream;
        this.key = key;
        stream.attach(this);
    }

    void write(int wanted) {
        SendSide output = stream.output();
        if (stream.hasOutput() && !finished && output.failure() == null) {
            int count = output.write(ByteBuffer.wrap(CONTENT, offset(written), Math.min(wanted, room(written))));
            written += count;
            writerParked = output.room() == 0;
        }
    }

    void flush() {
        if (stream.hasOutput()) {
            stream.output().announce();
            flusherParked = stream.output().isFlushing();
        }
    }

    void finish() {
        if (stream.hasOutput()) {
            stream.output().finish();
            finished = true;
            writerParked = false;
        }
    }

    void read(int wanted, boolean byChunk, long now) {
        ReceiveSide input = stream.input();
        if (!stream.hasInput() || input.failure() != null) {
            return;
        }
        if (input.available() == 0) {
            sawEnd = input.lastReceived();
            readerParked = !sawEnd;
            input.onApplicationWaits();
            Simulation.require(!sawEnd || (peer != null && peer.finished), "an end that the writer never made");
            Simulation.require(!sawEnd || read == peer.written, "an end before all the bytes");
        } else if (byChunk) {
            Chunk chunk = input.takeChunk(now);
            verify(chunk.array(), chunk.offset(), chunk.length());
            input.recycle(chunk);
        } else {
            ByteBuffer target = ByteBuffer.allocate(Math.min(wanted, input.available()));
            verify(target.array(), 0, input.read(target, now));
        }
    }

    void stop(long code) {
        if (stream.hasInput()) {
            stream.input().close(code);
            stoppedReading = true;
        }
    }

    void abortOutput(long code) {
        if (stream.hasOutput()) {
            stream.output().abort(code);
            abortedOutput = true;
        }
    }

    void abort(long code) {
        stream.abort(code);
        stoppedReading = true;
        abortedOutput = true;
    }

    void close() {
        stream.close();
        finished = true;
        stoppedReading = true;
    }

    void checkNoWakeUpWasMissed() {
        ReceiveSide input = stream.input();
        SendSide output = stream.output();
        boolean nothingToRead = input.available() == 0 && !input.lastReceived() && input.failure() == null;
        Simulation.require(!readerParked || nothingToRead, "a reader was not woken");
        // Room that another stream has made need not wake this one, whose own queue will drain.
        boolean hasReason = output.isOutOfCredit() || output.hasFrame();
        Simulation.require(!writerParked || (output.failure() == null && hasReason), "a writer was not woken");
        Simulation.require(!flusherParked || output.isFlushing(), "a flush was not woken");
        Simulation.require(toldClosed == stream.isClosed(), "the end of a stream was not told");
    }

    private void verify(byte[] bytes, int start, int count) {
        Simulation.require(peer != null && read + count <= peer.written, "bytes that were never written");
        for (int done = 0; done < count; ) {
            int step = Math.min(count - done, peer.room(read));
            int from = peer.offset(read);
            Simulation.require(
                    Arrays.equals(bytes, start + done, start + done + step, CONTENT, from, from + step),
                    "what was read is not a prefix of what was written");
            done += step;
            read += step;
        }
    }

    private int offset(long position) {
        return (int) ((key + position) % CONTENT.length);
    }

    private int room(long position) {
        return CONTENT.length - offset(position);
    }
}
