package io.slic.tcp.internal.client;

import static java.util.Objects.requireNonNull;

import io.slic.SlicConnection;
import io.slic.SlicException;
import io.slic.SlicStream;
import io.slic.internal.support.Deadline;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** One caller's tries to get a stream through, on one connection after another, until its deadline. */
public final class StreamCall {
    /** Carries the cause to the API, whose exceptions only it can make. */
    public static final class Failed extends Exception {
        private static final long serialVersionUID = 1;

        private final boolean neverProcessed;

        private Failed(IOException failure, boolean neverProcessed) {
            super(null, failure, false, false);
            this.neverProcessed = neverProcessed;
        }

        public IOException failure() {
            return (IOException) requireNonNull(getCause());
        }

        public boolean neverProcessed() {
            return neverProcessed;
        }
    }

    private final SessionPool<?> pool;
    private final Deadline deadline;
    private @Nullable SlicException earlier;
    private int refusals;

    public StreamCall(SessionPool<?> pool, Deadline deadline) {
        this.pool = pool;
        this.deadline = deadline;
    }

    public byte[] exchange(byte[] request, int maxReplySize) throws Failed {
        while (true) {
            SlicStream stream;
            try {
                stream = open(false, true);
            } catch (IOException failure) {
                throw new Failed(failure, true);
            }
            try {
                byte[] reply = Exchange.run(stream, request, deadline, maxReplySize);
                stream.close();
                return reply;
            } catch (IOException failure) {
                stream.abort();
                if (!(failure instanceof SlicException ended && triesAgainAfter(ended, stream.connection()))) {
                    throw new Failed(
                            failure,
                            stream.id().isEmpty() || (failure instanceof SlicException slic && slic.neverProcessed()));
                }
            } catch (RuntimeException | Error failure) {
                stream.abort();
                throw failure;
            }
        }
    }

    public SlicStream open(boolean unidirectional) throws IOException {
        return open(unidirectional, false);
    }

    private SlicStream open(boolean unidirectional, boolean needsTimeForReply) throws IOException {
        while (true) {
            SlicConnection connection = connection();
            Duration left = deadline.left();
            if (needsTimeForReply && left.isZero()) {
                throw new SocketTimeoutException("timed out before the request was sent");
            }
            try {
                return unidirectional ? connection.openUnidirectionalStream(left) : connection.openStream(left);
            } catch (SlicException ended) {
                if (!triesAgainAfter(ended, connection)) {
                    throw ended;
                }
            }
        }
    }

    /** An earlier failure, such as a busy server's, explains a timeout better than the timeout does. */
    private SlicConnection connection() throws IOException {
        try {
            return pool.get(deadline).connection();
        } catch (SocketTimeoutException timeout) {
            if (earlier == null || timeout.getCause() != null) {
                throw timeout;
            }
            throw (IOException)
                    new SocketTimeoutException(timeout.getMessage() + "; " + earlier.getMessage()).initCause(earlier);
        }
    }

    private boolean triesAgainAfter(SlicException failure, SlicConnection connection) {
        boolean again = ClientPolicy.isWorthRetrying(failure, connection.isOpen(), refusals, pool.alternatives());
        earlier = failure;
        refusals += ClientPolicy.isRefusal(failure) ? 1 : 0;
        return again;
    }
}
