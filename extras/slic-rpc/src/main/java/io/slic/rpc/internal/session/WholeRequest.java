package io.slic.rpc.internal.session;

import io.slic.SlicException;
import io.slic.SlicStream;
import io.slic.internal.spi.Connections;
import io.slic.internal.support.Slice;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * Writes a request whose bytes are all there. The caller's thread writes for as long as the stream has room. Only what
 * must wait gets a thread, since the peer may in turn wait for its response to be read.
 */
final class WholeRequest {
    private static final CompletableFuture<Boolean> WRITTEN = CompletableFuture.completedFuture(true);

    private WholeRequest() {}

    /** The future is completed when the end has been written. */
    static CompletableFuture<Boolean> write(Call call, byte[] header, Body.Whole body, SlicStream stream)
            throws IOException {
        List<Slice> parts = body.after(header);
        try {
            if (!Connections.control(stream).tryToWrite(parts, true)) {
                return writeInBackground(call, parts, stream);
            }
        } catch (SlicException ended) {
            if (!Attempt.isStop(ended)) {
                throw ended;
            }
        }
        return WRITTEN;
    }

    private static CompletableFuture<Boolean> writeInBackground(Call call, List<Slice> parts, SlicStream stream) {
        var written = new CompletableFuture<Boolean>();
        call.holdBody();
        Thread.ofVirtual().name("slic-rpc-upload").start(() -> {
            try {
                Connections.control(stream).write(parts, true, call.deadline());
                if (stream.output().state() != SlicStream.State.ABORTED) {
                    written.complete(true);
                }
            } catch (SlicException ended) {
                // The caller learns of it from the stream.
            } catch (IOException cutOff) {
                call.cancel(cutOff);
            } finally {
                call.releaseBody();
            }
        });
        return written;
    }
}
