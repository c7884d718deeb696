package io.slic.rpc;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.slic.rpc.internal.session.Body;
import io.slic.rpc.internal.session.Content;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;

/**
 * The bytes of a request or a response. One that is made from an array or a string can be read and sent any number of
 * times, by any thread. Any other is streamed: it can be read or sent once, by one thread at a time, and may be of any
 * length. A payload that was cut short throws, and never reads as complete.
 */
public final class Payload {
    /** The most bytes that {@link #bytes()} and {@link #text} take: 4 MiB. */
    public static final int DEFAULT_LIMIT = 4 * 1024 * 1024;

    private static final Payload EMPTY = of(new byte[0]);

    /** Produces a payload while it is being sent. */
    @FunctionalInterface
    public interface Writer {
        /**
         * Writes the payload, and ends it by returning. For a response it runs on the handler's thread. For a request
         * it runs on a virtual thread of its own, so that the caller can read the response meanwhile, and that thread
         * is interrupted when the server wants no more.
         *
         * @param output sends each write at once, blocks while the peer is behind, and throws when the peer has
         *     stopped reading; any one thread at a time may use it, and closing it does nothing
         * @throws Exception to abort the payload, so that the peer's reads throw
         */
        void writeTo(OutputStream output) throws Exception;
    }

    private final Content content;

    Payload(Content content) {
        this.content = content;
    }

    /** {@return the payload of no bytes} */
    public static Payload empty() {
        return EMPTY;
    }

    /**
     * Makes a payload of an array.
     *
     * @param bytes the array, which is not copied and must not be changed afterwards
     * @return the payload
     */
    public static Payload of(byte[] bytes) {
        return new Payload(Content.of(requireNonNull(bytes, "bytes")));
    }

    /**
     * Makes a payload of a string.
     *
     * @param text the string, which is sent as UTF-8
     * @return the payload
     */
    public static Payload of(String text) {
        return of(text.getBytes(UTF_8));
    }

    /**
     * Makes a payload that is sent as it is read, on the thread that a {@link Writer} would get.
     *
     * @param source the bytes; it is closed when it has been sent or the call has failed
     * @return the payload
     */
    public static Payload of(InputStream source) {
        return new Payload(Content.of(requireNonNull(source, "source"), tooLong -> {}));
    }

    /**
     * Makes a payload that is sent as it is written. The header leaves before the writer starts.
     *
     * @param writer runs at most once, and not at all if the call has failed by then
     * @return the payload
     */
    public static Payload writtenBy(Writer writer) {
        return new Payload(Content.writtenBy(requireNonNull(writer, "writer")::writeTo));
    }

    /**
     * Gives the bytes as they arrive. Reads block, and throw {@link java.net.SocketTimeoutException} once the call's
     * deadline has passed. Closing the stream tells the peer to stop. The writer of a local payload is run to its end
     * first, into memory.
     *
     * @return the stream; for a streamed payload, the same one each time
     * @throws IOException if a local writer fails
     */
    public InputStream stream() throws IOException {
        return content.stream();
    }

    /**
     * Blocks for the whole payload, of at most {@link #DEFAULT_LIMIT} bytes.
     *
     * @return the bytes, as {@link #bytes(int)} gives them
     * @throws IOException if it is longer, is cut short or misses the deadline
     */
    public byte[] bytes() throws IOException {
        return bytes(DEFAULT_LIMIT);
    }

    /**
     * Blocks for the rest of the payload and keeps it, so that it can be read or sent again. A handler that lets the
     * failure for a longer one escape answers {@link Status#INVALID_DATA}.
     *
     * @param limit the most bytes to take, counted after any decompression
     * @return the bytes, which are not copied
     * @throws IOException if it is longer, is cut short or misses the deadline
     * @throws IllegalArgumentException if the limit is negative
     */
    public byte[] bytes(int limit) throws IOException {
        if (limit < 0) {
            throw new IllegalArgumentException("the limit must not be negative: " + limit);
        }
        return content.bytes(limit);
    }

    /**
     * Blocks for the whole payload as {@link #bytes()} does, and decodes it as UTF-8.
     *
     * @return the text
     * @throws IOException if it is too long, is not UTF-8, is cut short or misses the deadline
     */
    public String text() throws IOException {
        return content.text(DEFAULT_LIMIT);
    }

    Body send() {
        return content.send();
    }

    void close() {
        content.close();
    }
}
