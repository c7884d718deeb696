package io.slic.internal.io;

import static java.util.Objects.requireNonNull;

import io.slic.internal.protocol.Engine;
import io.slic.internal.protocol.Gather;
import io.slic.internal.spi.Link;
import io.slic.internal.support.BufferPool;
import io.slic.internal.support.PooledBuffer;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Pulls frames from the engine and writes them to the link, many at a time. One thread at a time may use it. */
public final class FrameWriter {
    /** From this size, framing a write straight from its source is worth more than it costs to arrange. */
    public static final int SMALLEST_LOAN = 16 * 1024;

    /** As much of one write as fits a batch, with its headers. */
    public static final int LARGEST_LOAN = 256 * 1024;

    /** Nothing can pass a batch once it is made, so batches shrink on a link where one takes longer than this. */
    private static final long SLOW_WRITE_NANOS = 5_000_000;

    /** Even the smallest frames that a peer may ask for have less header than this. */
    private static final int DATA_PER_HEADER_BYTE = 64;

    private static final int SMALLEST_BATCH = 4 * 1024;
    private static final int FIRST_BATCH = 2 * BufferPool.SMALL;
    private static final int READER_HEAD_START_NANOS = 200_000_000;

    private enum Stage {
        EMPTY,
        FILLED,
        WRITING,
        WRITTEN,
        SHUTTING_DOWN,
        SHUT_DOWN,
        OVER
    }

    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    private record Gathered(Gather gather, ByteBuffer[] sources) {}

    final DeferredWakeups wakeups;
    private final Driver driver;
    private final GuardedEngine guard;
    private final Engine engine;
    private final Link link;
    private final @Nullable FrameTrace trace;
    private Stage stage = Stage.EMPTY;
    private @Nullable PooledBuffer buffer;

    /** Null unless the batch lies in several buffers. */
    private @Nullable Gathered gathered;

    private boolean wantedLarge;
    private int batchLimit = FIRST_BATCH;
    private long writeStarted;

    /** A server's InitializeAck waits for this, so that a refusal can leave with it. Guarded by the lock. */
    private boolean mayAnswer;

    FrameWriter(Driver driver, Link link) {
        this.driver = driver;
        this.guard = driver.guard;
        this.engine = guard.engine;
        this.wakeups = new DeferredWakeups(driver, link);
        this.link = link;
        this.trace = FrameTrace.ifEnabled(guard, "sent");
    }

    /** Called under the lock. */
    public void allowAnswer() {
        mayAnswer = true;
        guard.transmittable();
    }

    /** Whether nothing more will be written. */
    boolean isOver() {
        return stage == Stage.OVER;
    }

    /** Whether an earlier step left work behind. */
    boolean isUnderWay() {
        return stage != Stage.EMPTY && stage != Stage.OVER;
    }

    /** Whether the link took less than it was given. */
    boolean isWaitingForLink() {
        return stage == Stage.WRITING || stage == Stage.SHUTTING_DOWN;
    }

    /** Sends one batch, or goes on with one. A failure gives the link up. */
    Progress step() {
        if (stage == Stage.EMPTY) {
            if (!guard.lockUnlessThatParksVirtualThread()) {
                return Progress.LOCK_HELD;
            }
            try {
                fill();
            } finally {
                wakeups.unlock();
            }
        }
        return finish();
    }

    /** The first half of a step, under the lock. It does not throw. */
    void fill() {
        try {
            if (driver.isDismissed()) {
                return;
            } else if (stage == Stage.EMPTY && hasFrames()) {
                stage = makeBatch() ? Stage.FILLED : Stage.WRITTEN;
            } else if (stage == Stage.EMPTY && engine.closing().wantsOutputShutDown()) {
                stage = Stage.SHUTTING_DOWN;
            }
        } catch (RuntimeException | Error failure) {
            stage = Stage.OVER;
            engine.closing().onTransportFailed(failure);
        }
    }

    /** The second half of a step, without the lock. */
    Progress finish() {
        if (!isUnderWay()) {
            return Progress.NONE;
        }
        try {
            return write() ? report() : Progress.LINK_FULL;
        } catch (IOException | RuntimeException | Error failure) {
            stage = Stage.OVER;
            // What the peer sent before it went away may still be unread: whole replies, a Close frame or a TLS alert.
            wakeups.fail(failure, READER_HEAD_START_NANOS);
            return Progress.NONE;
        }
    }

    /** Gives the buffer back, unless bytes are in it. */
    void trim() {
        if (stage != Stage.FILLED && stage != Stage.WRITING) {
            releaseBuffer();
        }
    }

    /** Tells a peer that would otherwise wait for a new socket that the connection has ended, if that is easy. */
    void sayFarewell() {
        boolean betweenBatches = stage == Stage.EMPTY || stage == Stage.WRITTEN;
        ByteBuffer frame = betweenBatches && !driver.isDismissed() ? guard.get(engine::farewell) : null;
        try {
            if (frame != null) {
                var unused = link.write(frame);
            }
        } catch (IOException | RuntimeException gone) {
            // The peer finds out when it dials again, or when its time is up.
        }
    }

    /** The link is closed. */
    void discard() {
        stage = Stage.OVER;
        releaseBuffer();
    }

    /** Returns whether it has any bytes. */
    private boolean makeBatch() {
        ByteBuffer batch = bufferFor(engine.pendingBytes());
        batch.limit(Math.min(batch.capacity(), batchLimit));
        Gather gather = engine.pendingBytes() >= Gather.SMALLEST_PIECE && trace == null && link.canGather()
                ? new Gather(batch)
                : null;
        writeStarted = guard.now();
        engine.transmit(batch, buffer, gather, writeStarted);
        batch.flip();
        gathered = gather == null || gather.isEmpty() ? null : new Gathered(gather, gather.finish());
        return batch.hasRemaining();
    }

    private boolean writeBatch() throws IOException {
        return gathered != null
                ? link.write(gathered.sources())
                : link.write(requireNonNull(buffer).bytes());
    }

    private boolean write() throws IOException {
        if (stage == Stage.FILLED) {
            stage = Stage.WRITING;
            // The pool could not grow under the lock, since that may wait for the collector.
            if (isMakeshift()) {
                BufferPool.direct(wantedLarge ? BufferPool.LARGE : BufferPool.SMALL)
                        .release();
            }
            if (trace != null) {
                trace.log(requireNonNull(buffer).bytes());
            }
        }
        if (stage == Stage.WRITING && writeBatch()) {
            stage = Stage.WRITTEN;
            // The engine may have kept the batch, to send it again.
            if (gathered != null || requireNonNull(buffer).isShared()) {
                releaseBuffer();
            }
        } else if (stage == Stage.SHUTTING_DOWN && link.shutdownOutput()) {
            stage = Stage.SHUT_DOWN;
        }
        return stage == Stage.WRITTEN || stage == Stage.SHUT_DOWN;
    }

    private Progress report() {
        if (!guard.lockUnlessThatParksVirtualThread()) {
            return Progress.LOCK_HELD;
        }
        try {
            if (driver.isDismissed()) {
                stage = Stage.OVER;
                return Progress.NONE;
            }
            if (stage == Stage.SHUT_DOWN) {
                stage = Stage.OVER;
                engine.closing().onOutputShutDown();
                return Progress.SOME;
            }
            stage = Stage.EMPTY;
            long now = guard.now();
            boolean slow = now - writeStarted > SLOW_WRITE_NANOS;
            batchLimit = Math.clamp(slow ? batchLimit / 2 : batchLimit * 2L, SMALLEST_BATCH, BufferPool.LARGE);
            engine.onTransmitted(now);
            return hasFrames() || engine.closing().wantsOutputShutDown() ? Progress.MORE : Progress.SOME;
        } finally {
            wakeups.unlock();
        }
    }

    private boolean hasFrames() {
        return engine.hasOutput() && (mayAnswer || !engine.isEstablished());
    }

    private ByteBuffer bufferFor(long pending) {
        boolean large = Math.min(pending + pending / DATA_PER_HEADER_BYTE, batchLimit) > BufferPool.SMALL;
        if (buffer == null || (large && !wantedLarge) || isMakeshift()) {
            releaseBuffer();
            int size = large ? BufferPool.LARGE : BufferPool.SMALL;
            buffer = link.prefersDirectBuffers() ? BufferPool.directAtHand(size) : BufferPool.heap(size);
            wantedLarge = large;
        }
        return buffer.bytes().clear();
    }

    private boolean isMakeshift() {
        ByteBuffer bytes = requireNonNull(buffer).bytes();
        return link.prefersDirectBuffers()
                && (!bytes.isDirect() || (wantedLarge && bytes.capacity() < BufferPool.LARGE));
    }

    private void releaseBuffer() {
        if (buffer != null) {
            buffer.release();
            buffer = null;
        }
        if (gathered != null) {
            gathered.gather().release();
            gathered = null;
        }
    }
}
