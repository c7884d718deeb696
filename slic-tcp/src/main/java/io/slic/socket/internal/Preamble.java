package io.slic.socket.internal;

import io.slic.SlicInputStream;
import io.slic.SlicStream;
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
     * Waits for the answer to a request, and leaves the input with no timeout. A failure aborts the stream; after a
     * refusal the caller must close it.
     *
     * @param stream the stream of the request
     * @param timeout how long the whole answer may take
     * @return the answer
     * @throws IOException if no well-formed answer came in time
     */
    public static Answer awaitAnswer(SlicStream stream, Duration timeout) throws IOException {
        try (var input = new TimedInput(stream.input(), timeout)) {
            return Answer.readFrom(input);
        } catch (IOException failure) {
            stream.abort();
            throw failure;
        }
    }

    /**
     * Waits for the request on an accepted stream, and leaves the input with no timeout. A failure has ended the stream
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
        try (var input = new TimedInput(stream.input(), timeout)) {
            return Request.readFrom(input);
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

    /** Holds all its reads to one deadline, so that a byte now and then cannot keep a stream waiting. */
    private static final class TimedInput extends InputStream {
        private final SlicInputStream input;
        private final Duration timeout;
        private final long start = System.nanoTime();

        TimedInput(SlicInputStream input, Duration timeout) {
            this.input = input;
            this.timeout = timeout;
        }

        @Override
        public int read() throws IOException {
            return limited().read();
        }

        @Override
        public int read(byte[] target, int offset, int length) throws IOException {
            return limited().read(target, offset, length);
        }

        @Override
        public void close() {
            input.clearTimeout();
        }

        private SlicInputStream limited() {
            Duration left = timeout.minusNanos(System.nanoTime() - start);
            input.setTimeout(left.isPositive() ? left : Duration.ZERO);
            return input;
        }
    }
}
