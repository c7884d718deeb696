package io.slic.tcp;

import java.io.IOException;

/**
 * A call failed after its request had begun to leave, so a server may have acted on it. The cause says why it failed.
 * Any thread may use one; nothing here blocks or throws.
 */
public final class OutcomeUnknownException extends IOException {
    private static final long serialVersionUID = 1;

    /**
     * Makes one.
     *
     * @param cause why the call failed
     */
    public OutcomeUnknownException(IOException cause) {
        super("the outcome of the call is unknown: " + cause.getMessage(), cause);
    }
}
