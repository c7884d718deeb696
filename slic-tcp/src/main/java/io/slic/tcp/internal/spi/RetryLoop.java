package io.slic.tcp.internal.spi;

import io.slic.SlicConnection;
import io.slic.SlicException;
import io.slic.tcp.NeverProcessedException;
import io.slic.tcp.OutcomeUnknownException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.SocketTimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * One call's tries, on one session after another, for as long as each provably was never processed. One thread at a
 * time may use it.
 */
public abstract class RetryLoop<S extends Session, T extends @Nullable Object> {
    private final SessionSource<S> sessions;
    private @Nullable S latest;
    private @Nullable IOException earlier;
    private int refusals;

    protected RetryLoop(SessionSource<S> sessions) {
        this.sessions = sessions;
    }

    /** Whether the server has said that it will not serve this client. */
    public static boolean isRefusal(@Nullable Throwable failure) {
        return failure instanceof SlicException ended
                && ended.neverProcessed()
                && ended.code().orElse(0) == SlicConnection.CODE_REFUSED;
    }

    /** Blocks for the session of the next try. */
    protected abstract S connect() throws IOException;

    protected abstract T attempt(S session) throws NeverProcessedException, OutcomeUnknownException;

    /** Returns whether the request can be sent again. */
    protected boolean rewind() {
        return true;
    }

    public final T run() throws NeverProcessedException, OutcomeUnknownException {
        while (true) {
            S session;
            try {
                session = connect();
            } catch (IOException unconnected) {
                throw new NeverProcessedException(explain(unconnected));
            }
            latest = session;
            try {
                return attempt(session);
            } catch (NeverProcessedException failure) {
                if (!triesAgainAfter(failure)) {
                    throw failure;
                }
            }
        }
    }

    /**
     * A session that is still open would say the same again. So would a server that has refused this client, but each
     * alternative gets its turn. A caller that was interrupted or is out of time wants no more.
     */
    public static boolean isWorthRetrying(
            @Nullable Throwable failure, boolean stillOpen, int refusalsBefore, int alternatives) {
        return !stillOpen
                && !(failure instanceof InterruptedIOException)
                && (!isRefusal(failure) || refusalsBefore + 1 < alternatives);
    }

    public final boolean triesAgainAfter(NeverProcessedException failure) {
        earlier = (IOException) failure.getCause();
        boolean stillOpen = latest == null || latest.isOpen();
        boolean again = isWorthRetrying(earlier, stillOpen, refusals, sessions.alternatives());
        refusals += isRefusal(earlier) ? 1 : 0;
        return again && rewind();
    }

    /** An earlier failure, such as a busy server's, explains a timeout better than the timeout does. */
    private IOException explain(IOException failure) {
        if (earlier == null || !(failure instanceof SocketTimeoutException) || failure.getCause() != null) {
            return failure;
        }
        return (IOException)
                new SocketTimeoutException(failure.getMessage() + "; " + earlier.getMessage()).initCause(earlier);
    }
}
