package io.slic.internal.wire;

import java.nio.ByteBuffer;
import java.util.EnumMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The limits that one side states in the handshake, for the other to keep. An idle timeout of 0 means none. */
public record Parameters(
        int maxBidirectionalStreams,
        int maxUnidirectionalStreams,
        int idleTimeoutMillis,
        int initialWindow,
        int maxFrameSize,
        long extensions,
        CreditTerms creditTerms,
        ResumeTerms resumeTerms) {
    public static final int MIN_SIZE = 1024;
    public static final int MAX_FRAME_SIZE = (1 << 24) - 1;

    /** No more than every peer requires. */
    static final Parameters LEAST = new Parameters(0, 0, 0, MIN_SIZE, MIN_SIZE, 0, CreditTerms.NONE);

    /** The one parameter that is no number. */
    private static final long TOKEN_KEY = 0x4A0006;

    /**
     * What holds if both sides have connection credit.
     *
     * @param initialCredit what all streams together may draw at first
     * @param firstFlight how much one stream may draw; 0 withdraws the offer of the extension
     * @param maxBidirectionalStreams the limit that replaces the usual one
     */
    public record CreditTerms(int initialCredit, int firstFlight, int maxBidirectionalStreams) {
        public static final CreditTerms NONE = new CreditTerms(0, 0, 0);
    }

    /**
     * An offer of resumption.
     *
     * @param millis how long the connection may be without a socket; 0 makes no offer
     * @param token the server's
     */
    public record ResumeTerms(int millis, @Nullable ResumeToken token) {
        public static final ResumeTerms NONE = new ResumeTerms(0, null);

        static ResumeTerms of(int millis, @Nullable ResumeToken token) {
            return millis == 0 && token == null ? NONE : new ResumeTerms(millis, token);
        }
    }

    /** With no offer of resumption. */
    public Parameters(
            int maxBidirectionalStreams,
            int maxUnidirectionalStreams,
            int idleTimeoutMillis,
            int initialWindow,
            int maxFrameSize,
            long extensions,
            CreditTerms creditTerms) {
        this(
                maxBidirectionalStreams,
                maxUnidirectionalStreams,
                idleTimeoutMillis,
                initialWindow,
                maxFrameSize,
                extensions,
                creditTerms,
                ResumeTerms.NONE);
    }

    public Parameters offering(long otherExtensions, CreditTerms otherTerms, ResumeTerms resumption) {
        return new Parameters(
                maxBidirectionalStreams,
                maxUnidirectionalStreams,
                idleTimeoutMillis,
                initialWindow,
                maxFrameSize,
                otherExtensions,
                otherTerms,
                resumption);
    }

    private enum Key {
        BIDIRECTIONAL(0, "MaxBidirectionalStreams", 0, Integer.MAX_VALUE),
        UNIDIRECTIONAL(1, "MaxUnidirectionalStreams", 0, Integer.MAX_VALUE),
        IDLE_TIMEOUT(2, "IdleTimeout", 1, Integer.MAX_VALUE),
        WINDOW(3, "InitialStreamWindowSize", MIN_SIZE, Integer.MAX_VALUE),
        FRAME_SIZE(4, "MaxStreamFrameSize", MIN_SIZE, MAX_FRAME_SIZE),
        EXTENSIONS(0x4A0001, "Extensions", 0, VarInt.MAX),
        CONNECTION_CREDIT(0x4A0002, "InitialConnectionCredit", 0, Integer.MAX_VALUE),
        FIRST_FLIGHT(0x4A0003, "FirstFlightSize", 0, Integer.MAX_VALUE),
        BIDIRECTIONAL_WITH_CREDIT(0x4A0004, "MaxBidirectionalStreamsWithCredit", 0, Integer.MAX_VALUE),
        RESUME_TIME(0x4A0005, "ResumeTime", 0, Integer.MAX_VALUE);

        private final long code;
        private final String label;
        private final long min;
        private final long max;

        Key(long code, String label, long min, long max) {
            this.code = code;
            this.label = label;
            this.min = min;
            this.max = max;
        }

        static @Nullable Key of(long code) {
            for (Key key : values()) {
                if (key.code == code) {
                    return key;
                }
            }
            return null;
        }

        long read(ByteBuffer field) throws ProtocolViolation {
            long value = VarInt.read(field);
            if (field.hasRemaining()) {
                throw violation("has bytes after its number");
            }
            if (value < min || value > max) {
                throw violation("is out of range: " + value + " is not from " + min + " to " + max);
            }
            return value;
        }

        int requiredIn(Map<Key, Long> values) throws ProtocolViolation {
            if (!values.containsKey(this)) {
                throw violation("is missing");
            }
            return optionalIn(values);
        }

        int optionalIn(Map<Key, Long> values) {
            return values.getOrDefault(this, 0L).intValue();
        }

        ProtocolViolation violation(String problem) {
            return new ProtocolViolation("parameter " + label + " " + problem);
        }
    }

    static Parameters read(ByteBuffer body) throws ProtocolViolation {
        Map<Key, Long> values = new EnumMap<>(Key.class);
        ResumeToken token = null;
        for (long left = FrameBodies.readCount(body); left > 0; left--) {
            long code = VarInt.read(body);
            Key key = Key.of(code);
            ByteBuffer field = readField(body);
            if (code == TOKEN_KEY) {
                token = ResumeToken.read(field);
            } else if (key != null && values.put(key, key.read(field)) != null) {
                throw key.violation("is repeated");
            }
        }
        return new Parameters(
                Key.BIDIRECTIONAL.optionalIn(values),
                Key.UNIDIRECTIONAL.optionalIn(values),
                Key.IDLE_TIMEOUT.optionalIn(values),
                Key.WINDOW.requiredIn(values),
                Key.FRAME_SIZE.requiredIn(values),
                values.getOrDefault(Key.EXTENSIONS, 0L),
                new CreditTerms(
                        Key.CONNECTION_CREDIT.optionalIn(values),
                        Key.FIRST_FLIGHT.optionalIn(values),
                        Key.BIDIRECTIONAL_WITH_CREDIT.optionalIn(values)),
                ResumeTerms.of(Key.RESUME_TIME.optionalIn(values), token));
    }

    static ByteBuffer readField(ByteBuffer body) throws ProtocolViolation {
        int length = FrameBodies.readCount(body);
        ByteBuffer field = body.slice(body.position(), length);
        body.position(body.position() + length);
        return field;
    }

    void write(ByteBuffer body) {
        ByteBuffer token = null;
        if (resumeTerms.token() != null) {
            token = ByteBuffer.allocate(ResumeToken.SIZE);
            resumeTerms.token().write(token);
            token.flip();
        }
        write(body, TOKEN_KEY, token);
    }

    /** Adds one more parameter, if that has a value. */
    void write(ByteBuffer body, long otherKey, @Nullable ByteBuffer other) {
        Map<Key, Long> values = new EnumMap<>(Key.class);
        values.put(Key.BIDIRECTIONAL, (long) maxBidirectionalStreams);
        values.put(Key.UNIDIRECTIONAL, (long) maxUnidirectionalStreams);
        values.put(Key.IDLE_TIMEOUT, (long) idleTimeoutMillis);
        values.put(Key.WINDOW, (long) initialWindow);
        values.put(Key.FRAME_SIZE, (long) maxFrameSize);
        values.put(Key.EXTENSIONS, extensions);
        values.put(Key.CONNECTION_CREDIT, (long) creditTerms.initialCredit());
        values.put(Key.FIRST_FLIGHT, (long) creditTerms.firstFlight());
        values.put(Key.BIDIRECTIONAL_WITH_CREDIT, (long) creditTerms.maxBidirectionalStreams());
        values.put(Key.RESUME_TIME, (long) resumeTerms.millis());
        values.values().removeIf(value -> value == 0);
        VarInt.write(body, values.size() + (other == null ? 0L : 1L));
        values.forEach((key, value) -> {
            VarInt.write(body, key.code);
            VarInt.write(body, VarInt.widthOf(value));
            VarInt.write(body, value);
        });
        if (other != null) {
            VarInt.write(body, otherKey);
            VarInt.write(body, other.remaining());
            body.put(other);
        }
    }
}
