package io.slic;

import io.slic.internal.protocol.Failure;

/** The whole connection has ended, with every stream on it. Any thread may use one; nothing here blocks or throws. */
public final class ConnectionEndedException extends SlicException {
    private static final long serialVersionUID = 1;

    ConnectionEndedException(Failure failure) {
        super(failure);
    }
}
