package io.slic.tcp;

import java.io.IOException;

/**
 * A call failed, and provably no server's application saw any of it, so making it again is safe. The cause says why it
 * failed. Any thread may use one; nothing here blocks or throws.
 */
public final class NeverProcessedException extends IOException {
    private static final long serialVersionUID = 1;

    /**
     * Makes one.
     *
     * @param cause why the call failed
     */
    public NeverProcessedException(IOException cause) {
        super("the call was never processed: " + cause.getMessage(), cause);
    }
}
