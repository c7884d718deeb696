package io.slic.tcp.internal.client;

import static java.util.Objects.requireNonNull;

import io.slic.SlicConnection;
import io.slic.SlicException;
import io.slic.SlicStream;
import io.slic.internal.support.Deadline;
import io.slic.tcp.NeverProcessedException;
import io.slic.tcp.OutcomeUnknownException;
import io.slic.tcp.internal.spi.PlainSession;
import io.slic.tcp.internal.spi.RetryLoop;
import io.slic.tcp.internal.spi.SessionSource;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.time.Duration;

/** A call of a plain client, until its deadline. */
public abstract class StreamCall<T> extends RetryLoop<PlainSession, T> {
    private final SessionSource<PlainSession> sessions;
    private final Deadline deadline;

    private StreamCall(SessionSource<PlainSession> sessions, Deadline deadline) {
        super(sessions);
        this.sessions = sessions;
        this.deadline = deadline;
    }

    public static SlicStream open(SessionSource<PlainSession> sessions, Deadline deadline, boolean unidirectional)
            throws IOException {
        try {
            return new StreamCall<SlicStream>(sessions, deadline) {
                @Override
                protected SlicStream attempt(PlainSession session) throws NeverProcessedException {
                    return openOn(session.connection(), deadline.left(), unidirectional);
                }
            }.run();
        } catch (NeverProcessedException unopened) {
            throw (IOException) requireNonNull(unopened.getCause());
        }
    }

    public static byte[] exchange(
            SessionSource<PlainSession> sessions, byte[] request, Deadline deadline, int maxReplySize)
            throws NeverProcessedException, OutcomeUnknownException {
        return new StreamCall<byte[]>(sessions, deadline) {
            @Override
            protected byte[] attempt(PlainSession session) throws NeverProcessedException, OutcomeUnknownException {
                Duration left = deadline.left();
                if (left.isZero()) {
                    throw new NeverProcessedException(
                            new SocketTimeoutException("timed out before the request was sent"));
                }
                return exchangeOn(openOn(session.connection(), left, false), request, deadline, maxReplySize);
            }
        }.run();
    }

    @Override
    protected final PlainSession connect() throws IOException {
        return sessions.get(deadline);
    }

    private static SlicStream openOn(SlicConnection connection, Duration timeout, boolean unidirectional)
            throws NeverProcessedException {
        try {
            return unidirectional ? connection.openUnidirectionalStream(timeout) : connection.openStream(timeout);
        } catch (IOException failure) {
            throw new NeverProcessedException(failure);
        }
    }

    private static byte[] exchangeOn(SlicStream stream, byte[] request, Deadline deadline, int maxReplySize)
            throws NeverProcessedException, OutcomeUnknownException {
        try {
            byte[] reply = Exchange.run(stream, request, deadline, maxReplySize);
            stream.close();
            return reply;
        } catch (IOException failure) {
            stream.abort();
            if (stream.id().isEmpty() || (failure instanceof SlicException ended && ended.neverProcessed())) {
                throw new NeverProcessedException(failure);
            }
            throw new OutcomeUnknownException(failure);
        } catch (RuntimeException | Error failure) {
            stream.abort();
            throw failure;
        }
    }
}
