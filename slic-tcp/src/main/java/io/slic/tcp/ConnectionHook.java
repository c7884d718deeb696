package io.slic.tcp;

import io.slic.SlicConnection;

/**
 * Runs once for each new connection of a {@link SlicServer} or a {@link SlicClient}, on a thread of its own, before the
 * connection is put to use. It may block, but the connection's streams wait for it, so give lasting work a thread of
 * its own. A server runs the hooks of different connections at once.
 */
@FunctionalInterface
public interface ConnectionHook {
    /**
     * Inspects or prepares the connection: to authorize the peer, say, or to start opening streams to it.
     *
     * @param connection a connection whose handshakes are done
     * @throws Exception to refuse the connection
     */
    void onConnection(SlicConnection connection) throws Exception;
}
