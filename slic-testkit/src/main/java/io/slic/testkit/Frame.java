package io.slic.testkit;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One Slic frame, for a {@link ScriptedPeer} to send or expect. Frames may break the protocol's rules, but a number
 * outside 0 to 2<sup>62</sup>-1 cannot be encoded and gets an {@link IllegalArgumentException}. Asking for a field that
 * the type lacks gets an {@link IllegalStateException}. Immutable.
 */
public final class Frame {
    private static final byte[] NO_DATA = {};

    /** The kinds of frame. */
    public enum Type {
        /** The client's half of the handshake. */
        INITIALIZE(1, "Initialize"),
        /** The server's half of the handshake. */
        INITIALIZE_ACK(2, "InitializeAck"),
        /** The versions that a server supports. */
        VERSION(3, "Version"),
        /** The end of the connection. */
        CLOSE(4, "Close"),
        /** A request for a Pong. */
        PING(5, "Ping"),
        /** The answer to a Ping. */
        PONG(6, "Pong"),
        /** Data. */
        STREAM(7, "Stream"),
        /** Data and the clean end of a direction. */
        STREAM_LAST(8, "StreamLast"),
        /** The reader has finished, or wants no more. */
        STREAM_READS_CLOSED(9, "StreamReadsClosed"),
        /** More credit. */
        STREAM_WINDOW_UPDATE(10, "StreamWindowUpdate"),
        /** The writer's abort. */
        STREAM_WRITES_CLOSED(11, "StreamWritesClosed"),
        /** No new streams. */
        GO_AWAY(64, "GoAway"),
        /** How many data frames have arrived. */
        RECEIPT(65, "Receipt"),
        /** Credit that an idle writer gives back. */
        STREAM_CREDIT_RETURN(66, "StreamCreditReturn"),
        /** Data that the connection's credit pays for. With none, it asks for credit of the stream's own. */
        STREAM_DRAW(91, "Stream"),
        /** Data that the connection's credit pays for, and the clean end of a direction. */
        STREAM_DRAW_LAST(92, "StreamLast"),
        /** More credit for the connection. */
        CONNECTION_WINDOW_UPDATE(93, "ConnectionWindowUpdate"),
        /** Credit that an idle connection gives back. */
        CONNECTION_CREDIT_RETURN(94, "ConnectionCreditReturn"),
        /** A stream was turned away unprocessed. */
        STREAM_REFUSED(95, "StreamRefused");

        final int code;
        final String label;

        Type(int code, String label) {
            this.code = code;
            this.label = label;
        }

        boolean hasStreamId() {
            return (code >= STREAM.code && code <= STREAM_WRITES_CLOSED.code) || hasData() || this == STREAM_REFUSED;
        }

        boolean hasData() {
            return this == STREAM || this == STREAM_LAST || this == STREAM_DRAW || this == STREAM_DRAW_LAST;
        }
    }

    final long[] numbers;
    final byte[] bytes;
    final @Nullable Parameters parameters;
    private final Type type;

    Frame(Type type, long[] numbers, byte[] bytes, @Nullable Parameters parameters) {
        Arrays.stream(numbers).forEach(FrameCodec::checkNumber);
        this.type = type;
        this.numbers = numbers;
        this.bytes = bytes;
        this.parameters = parameters;
    }

    static Frame of(Type type, byte[] bytes, long... numbers) {
        return new Frame(type, numbers, bytes, null);
    }

    /**
     * {@return an Initialize frame}
     *
     * @param version the protocol version; only 1 exists
     * @param parameters the limits that the other side must keep
     */
    public static Frame initialize(long version, Parameters parameters) {
        return new Frame(Type.INITIALIZE, new long[] {version}, NO_DATA, parameters);
    }

    /**
     * {@return an InitializeAck frame}
     *
     * @param parameters the limits that the other side must keep
     */
    public static Frame initializeAck(Parameters parameters) {
        return new Frame(Type.INITIALIZE_ACK, new long[0], NO_DATA, parameters);
    }

    /**
     * {@return a Version frame}
     *
     * @param versions the versions that the server supports
     */
    public static Frame version(long... versions) {
        return of(Type.VERSION, NO_DATA, versions.clone());
    }

    /**
     * {@return a Close frame}
     *
     * @param code 0 no error, 1 aborted, 2 refused, 3 server busy, or any other
     */
    public static Frame close(long code) {
        return of(Type.CLOSE, NO_DATA, code);
    }

    /**
     * {@return a Ping frame}
     *
     * @param payload its eight bytes, little-endian
     */
    public static Frame ping(long payload) {
        return of(Type.PING, eightBytes(payload));
    }

    /**
     * {@return a Pong frame}
     *
     * @param payload its eight bytes, little-endian
     */
    public static Frame pong(long payload) {
        return of(Type.PONG, eightBytes(payload));
    }

    /**
     * {@return a Stream frame}
     *
     * @param streamId the stream
     * @param data the data, which is copied
     */
    public static Frame stream(long streamId, byte[] data) {
        return of(Type.STREAM, data.clone(), streamId);
    }

    /**
     * {@return a Stream frame that holds text}
     *
     * @param streamId the stream
     * @param text the data, in UTF-8
     */
    public static Frame stream(long streamId, String text) {
        return of(Type.STREAM, text.getBytes(UTF_8), streamId);
    }

    /**
     * {@return a StreamLast frame}
     *
     * @param streamId the stream
     * @param data the data, which is copied
     */
    public static Frame streamLast(long streamId, byte[] data) {
        return of(Type.STREAM_LAST, data.clone(), streamId);
    }

    /**
     * {@return a StreamLast frame that holds text}
     *
     * @param streamId the stream
     * @param text the data, in UTF-8
     */
    public static Frame streamLast(long streamId, String text) {
        return of(Type.STREAM_LAST, text.getBytes(UTF_8), streamId);
    }

    /**
     * {@return a StreamReadsClosed frame}
     *
     * @param streamId the stream
     */
    public static Frame readsClosed(long streamId) {
        return of(Type.STREAM_READS_CLOSED, NO_DATA, streamId);
    }

    /**
     * {@return a StreamReadsClosed frame with a code, which needs extension bit 1}
     *
     * @param streamId the stream
     * @param code the application's code
     */
    public static Frame readsClosed(long streamId, long code) {
        return of(Type.STREAM_READS_CLOSED, NO_DATA, streamId, code);
    }

    /**
     * {@return a StreamWritesClosed frame}
     *
     * @param streamId the stream
     */
    public static Frame writesClosed(long streamId) {
        return of(Type.STREAM_WRITES_CLOSED, NO_DATA, streamId);
    }

    /**
     * {@return a StreamWritesClosed frame with a code, which needs extension bit 1}
     *
     * @param streamId the stream
     * @param code the application's code
     */
    public static Frame writesClosed(long streamId, long code) {
        return of(Type.STREAM_WRITES_CLOSED, NO_DATA, streamId, code);
    }

    /**
     * {@return a StreamWindowUpdate frame}
     *
     * @param streamId the stream
     * @param increment the credit to add
     */
    public static Frame windowUpdate(long streamId, long increment) {
        return of(Type.STREAM_WINDOW_UPDATE, NO_DATA, streamId, increment);
    }

    /**
     * {@return a GoAway frame, which needs extension bit 3}
     *
     * @param bidirectionalId the first bidirectional stream that will not be served
     * @param unidirectionalId the first unidirectional stream that will not be served
     */
    public static Frame goAway(long bidirectionalId, long unidirectionalId) {
        return of(Type.GO_AWAY, NO_DATA, bidirectionalId, unidirectionalId);
    }

    /** {@return the kind of frame} */
    public Type type() {
        return type;
    }

    /** {@return the stream that this frame is about} */
    public long streamId() {
        require(type.hasStreamId(), "stream ID");
        return numbers[0];
    }

    /** {@return a copy of the data of a Stream or StreamLast frame, drawn or not} */
    public byte[] data() {
        require(type.hasData(), "data");
        return bytes.clone();
    }

    /** {@return the credit that a StreamWindowUpdate frame adds} */
    public long increment() {
        require(type == Type.STREAM_WINDOW_UPDATE, "increment");
        return numbers[1];
    }

    /** {@return the eight bytes of a Ping or Pong frame, little-endian} */
    public long payload() {
        require(type == Type.PING || type == Type.PONG, "payload");
        return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).getLong();
    }

    /** {@return the parameters of an Initialize or InitializeAck frame} */
    public Parameters parameters() {
        require(parameters != null, "parameters");
        return Objects.requireNonNull(parameters);
    }

    /** {@return this frame as it goes on the wire, with each number at its shortest} */
    public byte[] encode() {
        return FrameCodec.encode(this);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Frame that
                && type == that.type
                && Arrays.equals(numbers, that.numbers)
                && Arrays.equals(bytes, that.bytes)
                && Objects.equals(parameters, that.parameters);
    }

    @Override
    public int hashCode() {
        return Objects.hash(type, Arrays.hashCode(numbers), Arrays.hashCode(bytes), parameters);
    }

    /** {@return one short line of printable ASCII} */
    @Override
    public String toString() {
        return FrameText.describe(this);
    }

    private void require(boolean present, String field) {
        if (!present) {
            throw new IllegalStateException(this + " has no " + field);
        }
    }

    private static byte[] eightBytes(long payload) {
        return ByteBuffer.allocate(8)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putLong(payload)
                .array();
    }
}
