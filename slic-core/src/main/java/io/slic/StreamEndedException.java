package io.slic;

import io.slic.internal.protocol.Ending;

/**
 * One stream or one of its directions has ended, or a new one was refused; the connection's other streams go on. Any
 * thread may use one; nothing here blocks or throws.
 */
public final class StreamEndedException extends SlicException {
    private static final long serialVersionUID = 1;

    StreamEndedException(Ending failure) {
        super(failure);
    }
}
