package io.slic.tcp.internal.server;

import io.slic.internal.spi.Resumptions;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/** A permit for each connection that a server may have. One that is suspended gives way to a newcomer. */
public final class Room extends Semaphore {
    private static final long serialVersionUID = 1;

    private final transient @Nullable Resumptions resumptions;

    public Room(int connections, @Nullable Resumptions resumptions) {
        super(connections);
        this.resumptions = resumptions;
    }

    /** The permit of a connection that is evicted comes back when its handlers have returned, and is lent until then. */
    @Override
    public boolean tryAcquire() {
        if (super.tryAcquire()) {
            return true;
        }
        boolean evicted = resumptions != null && resumptions.evictSuspended();
        if (evicted) {
            reducePermits(1);
        }
        return evicted;
    }

    /** For a server that shuts down, which must not wait for a client to come back. */
    void stopResuming() {
        if (resumptions != null) {
            resumptions.close();
        }
    }
}
