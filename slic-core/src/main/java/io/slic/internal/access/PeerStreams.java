package io.slic.internal.access;

import io.slic.SlicConnection;
import io.slic.internal.driver.BlockingConnection;

/** What a protocol above Slic must know of a connection's peer, and users need not. Any thread may ask. */
public final class PeerStreams {
    private final BlockingConnection connection;

    private PeerStreams(BlockingConnection connection) {
        this.connection = connection;
    }

    public static PeerStreams of(SlicConnection connection) {
        return new PeerStreams(Connections.inside(connection));
    }

    /** The lowest ID of the peer's that has not arrived, whether or not the earlier ones have been accepted. */
    public long nextId(boolean unidirectional) {
        return connection.get(engine -> engine.nextPeerId(unidirectional));
    }

    /** Frees the slot of a finished one-way stream that the peer will never read, which an abort leaves alone. */
    public void withdraw(long id) {
        var unused = connection.get(engine -> engine.withdraw(id));
    }

    /** How many streams the peer lets this side have open. */
    public int limit(boolean unidirectional) {
        return connection.get(engine -> engine.peerLimit(unidirectional));
    }
}
