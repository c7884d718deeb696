package io.slic;

import java.io.IOException;

/**
 * Makes transports to one server, for a client that reconnects. The client calls it on a platform thread of its own,
 * perhaps on several at once, and interrupts that thread when it no longer wants the result.
 */
@FunctionalInterface
public interface DuplexConnector {
    /**
     * Blocks until there is a new transport.
     *
     * @return a transport that has carried nothing yet, which the caller then owns
     * @throws IOException if there is none now; the client tries again after its backoff
     */
    DuplexConnection connect() throws IOException;
}
