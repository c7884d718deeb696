package io.slic.cli;

import io.slic.SlicConnection;
import io.slic.SlicException;
import io.slic.SlicStream;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.SocketAddress;
import java.security.GeneralSecurityException;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "cat",
        header = "Copy standard input to one stream, and its reply to standard output.",
        description = "The exit status is 0 only if the reply ended cleanly.")
final class CatCommand implements Callable<Integer> {
    @Parameters(paramLabel = "ADDRESS", description = "The server: " + Addresses.FORMS + ".")
    SocketAddress address = Addresses.ANY_LOOPBACK_PORT;

    @Mixin
    ConnectionFlags limits = new ConnectionFlags();

    @Mixin
    OptionalTlsFlags client = new OptionalTlsFlags();

    @Override
    public Integer call() throws IOException, GeneralSecurityException {
        try (SlicConnection connection = client.connect(address, limits.options(0, 0))) {
            // Not System.out, which hides write errors.
            exchange(
                    connection.openStream(),
                    new FileInputStream(FileDescriptor.in),
                    new FileOutputStream(FileDescriptor.out));
        }
        return 0;
    }

    static void exchange(SlicStream stream, InputStream in, OutputStream out) throws IOException {
        var sent = new CompletableFuture<Optional<IOException>>();
        // Nothing can wake a read of standard input, so the program must be free to end without this thread.
        Thread.ofPlatform().name("slic-cat-input").daemon().start(() -> send(in, stream, sent));
        var unused = stream.whenCancelled().thenAccept(cause -> sent.complete(unlessStopped(cause)));
        try {
            stream.input().transferTo(out);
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
