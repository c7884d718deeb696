package io.slic;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.ByteBuffer;

/** A transport made of an input stream and an output stream. */
final class StreamPair implements DuplexConnection {
    private static final int COPY_SIZE = 16 * 1024;

    private final InputStream input;
    private final OutputStream output;
    private final boolean halfClose;

    StreamPair(InputStream input, OutputStream output, boolean halfClose) {
        this.input = requireNonNull(input, "input");
        this.output = requireNonNull(output, "output");
        this.halfClose = halfClose;
    }

    @Override
    public int read(ByteBuffer target) throws IOException {
        if (!target.hasArray()) {
            byte[] copy = new byte[Math.min(target.remaining(), COPY_SIZE)];
            int count = input.read(copy);
            target.put(copy, 0, Math.max(count, 0));
            return count;
        }
        int count = input.read(target.array(), target.arrayOffset() + target.position(), target.remaining());
        target.position(target.position() + Math.max(count, 0));
        return count;
    }

    @Override
    public void write(ByteBuffer source) throws IOException {
        if (source.hasArray()) {
            output.write(source.array(), source.arrayOffset() + source.position(), source.remaining());
            source.position(source.limit());
        }
        while (source.hasRemaining()) {
            byte[] copy = new byte[Math.min(source.remaining(), COPY_SIZE)];
            source.get(copy);
            output.write(copy);
        }
        output.flush();
        // System.out and its kind keep their errors to themselves.
        if (output instanceof PrintStream printer && printer.checkError()) {
            throw new IOException("the output stream has failed");
        }
    }

    @Override
    public boolean supportsHalfClose() {
        return halfClose;
    }

    @Override
    public void shutdownOutput() throws IOException {
        if (halfClose) {
            output.close();
        } else {
            DuplexConnection.super.shutdownOutput();
        }
    }

    @Override
    public boolean needsPlatformThreads() {
        return true;
    }

    @Override
    public void close() throws IOException {
        // The input goes first, since closing a buffered output waits behind a blocked write.
        try (output) {
            input.close();
        }
    }
}
