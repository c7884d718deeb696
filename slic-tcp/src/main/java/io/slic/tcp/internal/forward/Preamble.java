package io.slic.tcp.internal.forward;

import io.slic.SlicStream;
import io.slic.internal.spi.Connections;
import io.slic.internal.support.Deadline;
import java.io.IOException;
import java.io.InputStream;
import java.net.ProtocolException;
import java.time.Duration;

/**
 * The exchange of a {@link Request} and an {@link Answer} on a stream. Reads block; writes do not, since a message fits
 * the smallest window. Any thread may call these methods, one at a time for each direction of a stream.
 */
public final class Preamble {
    /** How long an acceptor waits for a whole request. */
    public static final Duration REQUEST_TIMEOUT = Duration.ofSeconds(10);

    private Preamble() {}

    /**
     * Sends a request. Data may follow at once.
     *
     * @param stream a new stream of this side
     * @param request what to ask for
     * @throws IOException if the stream has ended
     */
    public static void send(SlicStream stream, Request request) throws IOException {
        stream.output().write(request.encode());
    }

    /**
     * Waits for the answer to a request. A failure aborts the stream; after a
     * refusal the caller must close it.
     *
     * @param stream the stream of the request
     * @param timeout how long the whole answer may take
     * @return the answer
     * @throws IOException if no well-formed answer came in time
     */
    public static Answer awaitAnswer(SlicStream stream, Duration timeout) throws IOException {
        try {
            return readWithin(stream, timeout, Answer::readFrom);
        } catch (IOException failure) {
            stream.abort();
            throw failure;
        }
    }

    /**
     * Waits for the request on an accepted stream. A failure has ended the stream
     * as the format requires, so a handler should just return: the peer's mistake is not worth a warning.
     *
     * @param stream a stream of the peer
     * @param timeout how long the whole request may take; normally {@link #REQUEST_TIMEOUT}
     * @return the request
     * @throws IOException if no request that this release understands came in time
     */
    public static Request awaitRequest(SlicStream stream, Duration timeout) throws IOException {
        if (stream.isUnidirectional()) {
            stream.abort();
            throw new ProtocolException("a socket needs a bidirectional stream");
        }
        try {
            return readWithin(stream, timeout, Request::readFrom);
        } catch (UnsupportedPreambleException unknown) {
            refuse(stream, Answer.Status.UNSUPPORTED);
            throw unknown;
        } catch (IOException failure) {
            stream.abort();
            throw failure;
        }
    }

    /**
     * Answers that the request succeeded. Data may follow at once.
     *
     * @param stream the stream of the request
     * @param address the address that was reached or bound
     * @throws IOException if the opener has given up
     */
    public static void accept(SlicStream stream, Endpoint address) throws IOException {
        stream.output().write(new Answer(Answer.Status.CONNECTED, address).encode());
    }

    /**
     * Answers no, and closes the stream cleanly. An opener that has given up is no error.
     *
     * @param stream the stream of the request
     * @param status why not
     */
    public static void refuse(SlicStream stream, Answer.Status status) {
        try {
            stream.output().write(new Answer(status, Endpoint.NONE).encode());
            stream.close();
        } catch (IOException openerGone) {
            stream.abort();
        }
    }

    /** Holds all the reads to one deadline, so that a byte now and then cannot keep a stream waiting. */
    private static <T> T readWithin(SlicStream stream, Duration timeout, Reader<T> message) throws IOException {
        Connections.control(stream).setReadDeadline(Deadline.after(timeout));
        try {
            return message.readFrom(stream.input());
        } finally {
            Connections.control(stream).setReadDeadline(Deadline.never());
        }
    }

    private interface Reader<T> {
        T readFrom(InputStream input) throws IOException;
    }
}
