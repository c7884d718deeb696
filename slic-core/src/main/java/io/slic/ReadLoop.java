package io.slic;

import io.slic.internal.protocol.Counters;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Moves bytes from the transport into the engine. It never writes, waits for a stream or runs application code. */
final class ReadLoop implements Runnable {
    /** Flow control makes a reader of stream data wait now and then. Nothing does that for other bytes. */
    private static final int OTHER_BYTES_PER_PAUSE = 256 * 1024;

    private final Monitor monitor;
    private final DuplexConnection transport;
    private final IoBuffer buffers;
    private final @Nullable FrameTrace trace;
    private long otherBytes;

    ReadLoop(Monitor monitor, DuplexConnection transport) {
        this.monitor = monitor;
        this.transport = transport;
        this.buffers = new IoBuffer(transport.prefersDirectBuffers());
        this.trace = FrameTrace.ifEnabled(monitor.name, "received");
    }

    @Override
    public void run() {
        try {
            readToEnd();
        } catch (IOException | RuntimeException | Error failure) {
            monitor.run(() -> monitor.engine.closing().onTransportFailed(failure));
        } finally {
            buffers.release();
        }
    }

    private void readToEnd() throws IOException {
        for (int expected = 0; ; ) {
            ByteBuffer buffer = buffers.get(2L * expected);
            int count = transport.read(buffer);
            // One short read in a busy spell, such as a window update, should not shrink the next.
            expected = Math.max(count, expected / 16);
            if (count < 0) {
                monitor.run(monitor.engine.closing()::onInputEnded);
                return;
            }
            if (!deliver(buffer.flip())) {
                return;
            }
            if (otherBytes > OTHER_BYTES_PER_PAUSE) {
                otherBytes = 0;
                Carrier.pause();
            } else {
                // The threads that were just woken go first, while their data is in this core's cache.
                Carrier.yieldIfVirtual();
            }
        }
    }

    private boolean deliver(ByteBuffer bytes) {
        if (trace != null) {
            trace.log(bytes);
        }
        monitor.lock();
        try {
            Counters counters = monitor.engine.counters();
            long expected = counters.bytesReceived + bytes.remaining();
            long now = monitor.now();
            monitor.handoffs.beginBatch();
            monitor.engine.receive(bytes, now);
            monitor.handoffs.fillAll(now);
            otherBytes += expected - counters.bytesReceived;
            return !monitor.engine.isEnded();
        } catch (RuntimeException | Error failure) {
            monitor.handoffs.cancelAll();
            throw failure;
        } finally {
            monitor.unlock();
            monitor.handoffs.wakeAll();
        }
    }
}
