package io.slic;

import io.slic.internal.protocol.Ending;

/**
 * The whole connection has ended. Streams that had arrived whole can still be accepted and read. Any thread may use
 * one; nothing here blocks or throws.
 */
public final class ConnectionEndedException extends SlicException {
    private static final long serialVersionUID = 1;

    ConnectionEndedException(Ending failure) {
        super(failure);
    }
}
