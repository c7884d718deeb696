package io.slic;

import io.slic.internal.protocol.Engine;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Pulls frames from the engine and writes them to the transport, many at a time. */
final class WriteLoop implements Runnable {
    /** Nothing can pass a batch once it is made, so batches shrink on a link where one takes longer than this. */
    private static final long SLOW_WRITE_NANOS = 5_000_000;

    private static final long READER_HEAD_START_NANOS = 200_000_000;

    private enum Work {
        FRAMES,
        SHUT_DOWN_OUTPUT,
        NONE_EVER
    }

    private final Monitor monitor;
    private final Engine engine;
    private final DuplexConnection transport;
    private final IoBuffer buffers;
    private final @Nullable FrameTrace trace;
    private int batchLimit = IoBuffer.MEDIUM;
    private long writeStarted;

    /** A server's InitializeAck waits for this, so that a refusal can leave with it. */
    private boolean mayAnswer;

    WriteLoop(Monitor monitor, DuplexConnection transport, boolean client) {
        this.monitor = monitor;
        this.engine = monitor.engine;
        this.transport = transport;
        this.buffers = new IoBuffer(transport.prefersDirectBuffers());
        this.trace = FrameTrace.ifEnabled(monitor.name, "sent");
        this.mayAnswer = client;
    }

    /** Called under the lock. */
    void allowAnswer() {
        mayAnswer = true;
        monitor.transmittable();
    }

    @Override
    public void run() {
        try {
            Work work;
            while ((work = awaitWork()) == Work.FRAMES) {
                // Threads that are about to write get their turn first, and their frames share one system call.
                Carrier.yieldIfVirtual();
                writeBatch();
            }
            if (work == Work.SHUT_DOWN_OUTPUT) {
                shutDownOutput();
            }
        } catch (IOException | RuntimeException | Error failure) {
            reportAfterReader(failure);
        } finally {
            buffers.release();
        }
    }

    /** What the peer sent before it went away may still be unread: whole replies, a Close frame or a TLS alert. */
    private void reportAfterReader(Throwable failure) {
        monitor.lock();
        try {
            long deadline = monitor.deadlineAfter(READER_HEAD_START_NANOS);
            while (!engine.isEnded()) {
                monitor.await(monitor.connectionChanged, deadline, "the reader");
            }
        } catch (InterruptedIOException waitedEnough) {
            engine.closing().onTransportFailed(failure);
        } finally {
            monitor.unlock();
        }
    }

    private Work awaitWork() {
        monitor.lock();
        try {
            engine.onTransmitted(monitor.now());
            while (!engine.isEnded()) {
                if (hasFrames()) {
                    return Work.FRAMES;
                }
                if (engine.closing().wantsOutputShutDown()) {
                    return Work.SHUT_DOWN_OUTPUT;
                }
                buffers.release();
                monitor.transmittable.awaitUninterruptibly();
            }
            return Work.NONE_EVER;
        } finally {
            monitor.unlock();
        }
    }

    private void writeBatch() throws IOException {
        ByteBuffer batch = nextBatch();
        if (!batch.hasRemaining()) {
            return;
        }
        if (trace != null) {
            trace.log(batch);
        }
        transport.write(batch);
        boolean slow = monitor.now() - writeStarted > SLOW_WRITE_NANOS;
        batchLimit = Math.clamp(slow ? batchLimit / 2 : batchLimit * 2L, IoBuffer.SMALL, IoBuffer.LARGE);
    }

    private ByteBuffer nextBatch() {
        monitor.lock();
        try {
            ByteBuffer batch = buffers.get(2 * engine.pendingBytes());
            batch.limit(Math.min(batch.capacity(), batchLimit));
            writeStarted = monitor.now();
            if (hasFrames()) {
                engine.transmit(batch, writeStarted);
            }
            return batch.flip();
        } finally {
            monitor.unlock();
        }
    }

    private boolean hasFrames() {
        return engine.hasOutput() && (mayAnswer || !engine.isEstablished());
    }

    private void shutDownOutput() throws IOException {
        if (transport.supportsHalfClose()) {
            transport.shutdownOutput();
        }
        monitor.run(engine.closing()::onOutputShutDown);
    }
}
