package io.slic.rpc.internal.session;

import io.slic.SlicException;
import io.slic.SlicStream;
import io.slic.internal.spi.Connections;
import io.slic.internal.support.Slice;
import io.slic.internal.support.Waiting;
import io.slic.rpc.internal.spi.RetryBudget;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Writes a streamed request on another thread while its caller waits for the response. It keeps the start of the
 * payload until the call is settled, so that a refused call can move to another stream without its producer noticing.
 */
final class Upload extends OutputStream {

    /** The stream of one attempt. */
    private static final class Target {
        final SlicStream stream;
        final byte[] header;
        final CompletableFuture<Boolean> written = new CompletableFuture<>();

        /** Whether the header and the kept bytes are behind it, so that the producer may write to it. */
        boolean caughtUp;

        Target(SlicStream stream, byte[] header) {
            this.header = header;
            this.stream = stream;
        }
    }

    private final Call call;
    private final ReentrantLock lock = new ReentrantLock();
    private final Condition changed = lock.newCondition();
    private Body.@Nullable Streamed unstarted;
    private @Nullable Thread producer;
    private @Nullable Target target;
    private volatile byte @Nullable [] kept = new byte[0];
    private int keptSize;
    private boolean produced;
    private boolean settled;

    /** Whether the stream has ended under the producer, whose failure then says nothing new. */
    private volatile boolean stopped;

    Upload(Call call, Body.Streamed body) {
        this.call = call;
        this.unstarted = body;
    }

    /** Does not block. The future is completed when the end has been written. */
    CompletableFuture<Boolean> sendTo(SlicStream stream, byte[] header) {
        var next = new Target(stream, header);
        lock.lock();
        try {
            target = next;
            byte[] start = Objects.requireNonNull(kept);
            int size = keptSize;
            Body.Streamed body = unstarted;
            unstarted = null;
            Thread thread = Thread.ofVirtual().name("slic-rpc-upload").start(() -> {
                catchUp(next, start, size);
                if (body != null) {
                    produce(body);
                }
            });
            if (body != null) {
                producer = thread;
            }
        } finally {
            lock.unlock();
        }
        return next.written;
    }

    /** Holds the producer back until the next stream. Returns false if some of its bytes are gone. */
    boolean rewind() {
        lock.lock();
        try {
            if (kept != null) {
                target = null;
                changed.signalAll();
            }
            return kept != null;
        } finally {
            lock.unlock();
        }
    }

    void settle() {
        Target last;
        boolean producing;
        lock.lock();
        try {
            settled = true;
            dropKept();
            last = target;
            producing = !produced;
            changed.signalAll();
        } finally {
            lock.unlock();
        }
        if (producing && last == null) {
            stopProducer();
        } else if (producing && last != null) {
            var unused = last.stream.whenCancelled().thenRun(this::stopProducer);
        }
    }

    @Override
    public void write(int value) throws IOException {
        write(new byte[] {(byte) value}, 0, 1);
    }

    @Override
    public void write(byte[] source, int offset, int length) throws IOException {
        Objects.checkFromIndexSize(offset, length, source.length);
        // While bytes are kept they go in pieces, so that a write that blocks leaves the call free to move.
        for (int done = 0, piece; done < length; done += piece) {
            piece = kept == null
                    ? length - done
                    : Math.min(length - done, RetryBudget.ALWAYS - keptSize % RetryBudget.ALWAYS);
            writePiece(source, offset + done, piece);
        }
    }

    private void catchUp(Target next, byte[] start, int size) {
        try {
            send(next, next.header, 0, next.header.length);
            send(next, start, 0, size);
        } catch (IOException ended) {
            // The caller learns of it from the stream, and so does the producer at its next write.
        }
        boolean finish;
        lock.lock();
        try {
            next.caughtUp = true;
            finish = produced;
            changed.signalAll();
        } finally {
            lock.unlock();
        }
        if (finish) {
            finish(next);
        }
    }

    private void produce(Body.Streamed body) {
        try {
            body.writeTo(this);
        } catch (Exception | Error failure) {
            if (!stopped) {
                call.cancel(new IOException("the request's payload failed: " + failure, failure));
            }
            return;
        }
        Target ready;
        lock.lock();
        try {
            produced = true;
            ready = target != null && target.caughtUp ? target : null;
        } finally {
            lock.unlock();
        }
        if (ready != null) {
            finish(ready);
        }
    }

    private void writePiece(byte[] source, int offset, int length) throws IOException {
        Target ready = keep(source, offset, length);
        try {
            send(ready, source, offset, length);
        } catch (SlicException ended) {
            if (!isReplaced(ready)) {
                stopped = true;
                throw ended;
            }
        }
    }

    /** Blocks until there is a stream to write to. */
    private Target keep(byte[] source, int offset, int length) throws IOException {
        lock.lock();
        try {
            await(() -> target == null ? settled : target.caughtUp);
            if (target == null || produced) {
                stopped = true;
                throw new IOException("the request has ended");
            }
            append(source, offset, length);
            return target;
        } finally {
            lock.unlock();
        }
    }

    private void append(byte[] source, int offset, int length) {
        byte[] bytes = kept;
        if (bytes == null) {
            return;
        }
        if (length > bytes.length - keptSize) {
            int capacity = Math.min(
                    keptSize < RetryBudget.ALWAYS ? RetryBudget.ALWAYS : RetryBudget.MOST, 2 * keptSize + length);
            if (length > capacity - keptSize || !RetryBudget.tryToGrow(bytes.length, capacity)) {
                dropKept();
                return;
            }
            bytes = Arrays.copyOf(bytes, capacity);
            kept = bytes;
        }
        System.arraycopy(source, offset, bytes, keptSize, length);
        keptSize += length;
    }

    private void dropKept() {
        byte[] bytes = kept;
        if (bytes != null) {
            RetryBudget.release(bytes.length);
            kept = null;
        }
    }

    /** Blocks until the caller has decided whether to try again. */
    private boolean isReplaced(Target ended) throws IOException {
        lock.lock();
        try {
            await(() -> !ended.equals(target) || kept == null);
            return !ended.equals(target);
        } finally {
            lock.unlock();
        }
    }

    /** A write that was cut off leaves a gap, so the call cannot go on even if the producer would. */
    private void send(Target to, byte[] source, int offset, int length) throws IOException {
        try {
            Connections.control(to.stream)
                    .write(List.of(Slice.of(ByteBuffer.wrap(source, offset, length))), false, call.deadline());
        } catch (SlicException ended) {
            throw ended;
        } catch (IOException cutOff) {
            call.cancel(cutOff);
            throw cutOff;
        }
    }

    private static void finish(Target to) {
        try {
            to.stream.output().close();
            if (to.stream.output().state() != SlicStream.State.ABORTED) {
                to.written.complete(true);
            }
        } catch (IOException ended) {
            to.written.completeExceptionally(ended);
        }
    }

    /**
     * The producer may be waiting for something that only an interrupt ends. The peer may still be reading, so the
     * payload is aborted first, or a producer that returned on the interrupt would end a part cleanly.
     */
    private void stopProducer() {
        lock.lock();
        try {
            stopped = true;
            if (producer != null && !produced) {
                if (target != null) {
                    target.stream.output().abort();
                }
                producer.interrupt();
            }
        } finally {
            lock.unlock();
        }
    }

    private void await(BooleanSupplier condition) throws IOException {
        try {
            while (!condition.getAsBoolean()) {
                changed.await();
            }
        } catch (InterruptedException interrupt) {
            throw Waiting.interrupted("the call to be retried");
        }
    }
}
