package io.slic;

import java.io.IOException;
import java.io.OutputStream;

/** Writes one whole message, for {@link SlicStream#writeMessage}. It runs on the thread that calls that method. */
@FunctionalInterface
public interface MessageWriter {
    /**
     * Writes the message, which ends when this returns.
     *
     * @param output where to write; it blocks as the stream's output does, and closing it does nothing
     * @throws IOException to abort the stream, as any other exception does too
     */
    void writeTo(OutputStream output) throws IOException;
}
