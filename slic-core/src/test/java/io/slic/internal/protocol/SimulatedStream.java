package io.slic.internal.protocol;

import io.slic.internal.support.Slice;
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

    final DeliveryOracle.Story story;
    long written;
    long read;
    boolean aborted;
    boolean triedToRead;

    /** The opener had sent nothing of it when the acceptor began to close. */
    boolean late;

    // Set when a thread would park, and cleared only by the engine's wake-up.
    boolean readerParked;
    boolean writerParked;
    boolean flusherParked;
    boolean toldClosed;

    private final int key;
    private int unwritten;
    private boolean announced;

    SimulatedStream(Stream stream, int key) {
        this.stream = stream;
        this.key = key;
        this.story = new DeliveryOracle.Story(stream.isLocal(), stream.isUnidirectional());
        stream.attach(this);
    }

    /** An impatient write times out where another would wait. */
    void write(int wanted, boolean impatient) {
        SendSide output = stream.output();
        if (!stream.hasOutput() || story.finished) {
            return;
        }
        if (output.failure() != null) {
            onThrown(output.report());
            return;
        }
        ByteBuffer source = ByteBuffer.wrap(CONTENT, offset(written), Math.min(wanted, room(written)));
        onWritten(output.write(Slice.of(source)));
        writerParked = source.hasRemaining();
        announced |= output.hasFrame();
        if (impatient && source.hasRemaining()) {
            unwritten = Math.max(unwritten, source.remaining());
            output.onWriteCutShort(source.remaining());
        }
    }

    /** Writes as a caller does that then sends its own frames, and reuses its buffer afterwards. */
    void lend(int wanted, Runnable sendFrames) {
        int from = offset(written);
        byte[] own = Arrays.copyOfRange(CONTENT, from, from + Math.min(wanted, room(written)));
        ByteBuffer source = ByteBuffer.wrap(own);
        if (stream.output().lend(Slice.of(source), wanted) > 0) {
            onWritten(source.position());
            sendFrames.run();
            stream.output().endLoan();
            Arrays.fill(own, (byte) 0);
        }
    }

    void flush() {
        if (stream.hasOutput()) {
            stream.output().announce();
            flusherParked = stream.output().isFlushing();
            announced |= flusherParked;
            if (!flusherParked
                    && stream.output().failure() != null
                    && stream.output().droppedBytes()) {
                onThrown(stream.output().report());
            }
        }
    }

    void finish() {
        SendSide output = stream.output();
        if (stream.hasOutput() && !story.finished) {
            noteFinish();
            output.finish();
            if (output.failure() != null && output.failure().kind() != Ending.Kind.STREAM_STOPPED) {
                onThrown(output.report());
            }
        }
    }

    void read(int wanted, long now) {
        ReceiveSide input = stream.input();
        triedToRead = true;
        if (!stream.hasInput()) {
            return;
        }
        if (input.failure() != null) {
            onThrown(input.report());
        } else if (input.available() == 0) {
            boolean sawEnd = input.lastReceived();
            story.sawEnd = sawEnd;
            readerParked = !sawEnd;
            input.onApplicationWaits();
            Simulation.require(!sawEnd || (peer != null && peer.story.finished), "an end that the writer never made");
            Simulation.require(!sawEnd || read == peer.written, "an end before all the bytes");
        } else if (wanted % 4 == 0) {
            Slice taken = input.take(wanted, now);
            byte[] bytes = new byte[taken.bytes().remaining()];
            taken.bytes().get(bytes);
            taken.release();
            verify(bytes, 0, bytes.length);
        } else {
            ByteBuffer target = ByteBuffer.allocate(Math.min(wanted, input.available()));
            verify(target.array(), 0, input.read(target, now));
        }
    }

    void stop(long code) {
        if (stream.hasInput()) {
            noteStop();
            stream.input().close(code);
        }
    }

    void abortOutput(long code) {
        if (stream.hasOutput()) {
            story.gaveUp |= !stream.output().lastSent() || stream.output().failure() != null;
            stream.output().abort(code);
        }
    }

    void abort(long code) {
        noteStop();
        story.gaveUp = true;
        aborted = true;
        stream.abort(code);
    }

    void close() {
        noteStop();
        if (unwritten > 0 && !story.finished) {
            story.gaveUp = true;
        } else if (stream.hasOutput() && !story.finished && (story.wrote || !stream.isLocal() || announced)) {
            noteFinish();
        }
        stream.close();
    }

    /** For when all that was sent has arrived. Whatever other streams hold, a reader must not wait for its writer. */
    void checkNotStarved() {
        Simulation.require(
                !readerParked
                        || peer == null
                        || !(peer.writerParked || peer.stream.output().isFlushing()),
                "a stream's reader and writer both wait");
        Simulation.require(!writerParked || stream.hasId(), "a writer waits on a stream that the peer cannot know");
    }

    void checkNoWakeUpWasMissed() {
        ReceiveSide input = stream.input();
        SendSide output = stream.output();
        boolean nothingToRead = input.available() == 0 && !input.lastReceived() && input.failure() == null;
        Simulation.require(!readerParked || nothingToRead, "a reader was not woken");
        // Room that another stream has made need not wake this one, whose own queue will drain.
        boolean hasReason = output.isOutOfCredit() || output.isFlushing();
        Simulation.require(!writerParked || (output.failure() == null && hasReason), "a writer was not woken");
        Simulation.require(!flusherParked || output.isFlushing(), "a flush was not woken");
        Simulation.require(toldClosed == stream.isClosed(), "the end of a stream was not told");
    }

    private void onWritten(int count) {
        written += count;
        story.wrote |= count > 0;
        unwritten = Math.max(0, unwritten - count);
    }

    private void noteFinish() {
        story.finished = true;
        story.finishedTooLate = stream.output().failure() != null;
        writerParked = false;
    }

    private void noteStop() {
        story.declined |= stream.hasInput() && stream.input().failure() == null;
    }

    private void onThrown(Ending why) {
        if (why.byPeer() && why.kind() == Ending.Kind.STREAM_ABORTED) {
            story.toldOfAbort = true;
        } else if (!why.isOwnDoing()) {
            story.told = true;
        }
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
