package io.slic.testkit;

import io.slic.DuplexConnection;
import java.io.IOException;
import java.nio.ByteBuffer;

/** One end of an in-memory link. */
final class MemoryConnection implements DuplexConnection {
    private final Pipe input;
    private final Pipe output;

    MemoryConnection(Pipe input, Pipe output) {
        this.input = input;
        this.output = output;
    }

    @Override
    public int read(ByteBuffer target) throws IOException {
        return input.read(target);
    }

    @Override
    public void write(ByteBuffer source) throws IOException {
        output.write(source);
    }

    @Override
    public boolean supportsHalfClose() {
        return true;
    }

    @Override
    public void shutdownOutput() {
        output.closeWriter();
    }

    @Override
    public void close() {
        input.closeReader();
        output.closeWriter();
    }
}
