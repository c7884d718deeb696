package io.slic.cli.console;

import io.slic.SlicException;
import io.slic.SlicStream;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Joins standard input and output to a stream. */
public final class StandardStreams {
    private StandardStreams() {}

    /** Blocks until the reply has ended, and the input is sent or no longer wanted. */
    public static void join(SlicStream stream) throws IOException {
        // Not System.out, which hides write errors.
        exchange(stream, new FileInputStream(FileDescriptor.in), new FileOutputStream(FileDescriptor.out));
    }

    /** Closes {@code out} at the clean end of the reply, so that its reader need not wait for the input. */
    public static void exchange(SlicStream stream, InputStream in, OutputStream out) throws IOException {
        var sent = new CompletableFuture<Optional<IOException>>();
        // Nothing can wake a read of standard input, so the program must be free to end without this thread.
        Thread.ofPlatform().name("slic-stdin").daemon().start(() -> send(in, stream, sent));
        var unused = stream.whenCancelled().thenAccept(cause -> sent.complete(unlessStopped(cause)));
        try {
            stream.input().transferTo(out);
            out.close();
        } catch (SlicException e) {
            stream.abort();
            throw sent.getNow(Optional.empty()).orElse(e);
        } catch (IOException e) {
            stream.abort();
            throw new IOException("cannot write to standard output", e);
        }
        Optional<IOException> failure = sent.join();
        if (failure.isPresent()) {
            throw failure.get();
        }
    }

    private static void send(InputStream in, SlicStream stream, CompletableFuture<Optional<IOException>> sent) {
        try {
            stream.output().flush(); // Lets the server speak first.
            byte[] buffer = new byte[64 * 1024];
            for (int count; (count = in.read(buffer)) >= 0; ) {
                stream.output().write(buffer, 0, count);
            }
            stream.output().close();
            sent.complete(Optional.empty());
        } catch (SlicException e) {
            sent.complete(unlessStopped(e));
            if (e.reason() == SlicException.Reason.UNANNOUNCED) {
                stream.abort();
            }
        } catch (IOException e) {
            sent.complete(Optional.of(new IOException("cannot read standard input", e)));
            stream.abort();
        }
    }

    /** A server may stop reading once it knows its answer. */
    private static Optional<IOException> unlessStopped(SlicException cause) {
        return cause.reason() == SlicException.Reason.STOPPED ? Optional.empty() : Optional.of(cause);
    }
}
