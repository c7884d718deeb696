package io.slic.rpc.internal.session;

import io.slic.SlicStream;
import io.slic.internal.spi.ConnectionControl;
import io.slic.rpc.internal.wire.GoAway;
import java.util.concurrent.CompletableFuture;

/** Decides which of the peer's streams are served, so that our GoAway tells the truth. */
final class Admission {
    private final CompletableFuture<GoAway> limits = new CompletableFuture<>();
    private volatile boolean closed;

    /** A stream that finds the door open had arrived before {@link #close} read the IDs, and so is below them. */
    boolean admits(SlicStream stream) {
        return !closed || !limits.join().refuses(stream.id().orElseThrow(), stream.isUnidirectional());
    }

    /** Admits all that has arrived, and nothing later. */
    GoAway close(ConnectionControl peer) {
        closed = true;
        var frame = new GoAway(peer.nextPeerId(false), peer.nextPeerId(true));
        limits.complete(frame);
        return frame;
    }
}
