package io.slic;

import java.io.Closeable;
import java.io.IOException;

/**
 * Gives a server the transports of its clients. The server calls {@link #accept} on one platform thread of its own, and
 * {@link #close} on any other.
 */
public interface DuplexListener extends Closeable {
    /**
     * Blocks for the next client.
     *
     * @return a transport that has carried nothing yet, which the caller then owns
     * @throws IOException once this is closed; the server logs any other failure, pauses and calls again
     */
    DuplexConnection accept() throws IOException;

    /**
     * Takes no more clients, and makes a blocked {@link #accept} throw. Transports that were given out go on. A second
     * call does nothing.
     *
     * @throws IOException if that fails
     */
    @Override
    void close() throws IOException;
}
