package io.slic.internal.protocol;

import static io.slic.internal.wire.Frame.NO_CODE;
import static java.util.Objects.requireNonNullElse;

import org.jspecify.annotations.Nullable;

/** Why a connection, a stream or one of its directions goes no further, whether by choice or by a fault. */
public record Ending(
        Kind kind,
        boolean byPeer,
        long code,
        boolean neverProcessed,
        String message,
        @Nullable Throwable cause) {
    public static final long REFUSED_CODE = 2;
    public static final long BUSY_CODE = 3;

    public static final Ending INPUT_CLOSED = local(Kind.STREAM_CLOSED, "the stream's input is closed");
    public static final Ending OUTPUT_CLOSED = local(Kind.STREAM_CLOSED, "the stream's output is closed");

    static final Ending ABORTED = local(Kind.STREAM_ABORTED, "this side aborted the stream");
    static final Ending STOPPED = remote(Kind.STREAM_STOPPED, "the peer stopped reading the stream");

    public enum Kind {
        CLOSED,
        ABORTED,
        LOST,
        IDLE,
        WRITE_STALLED,
        TIMED_OUT,
        PROTOCOL_ERROR,
        UNSUPPORTED_VERSION,
        STREAM_CLOSED,
        STREAM_ABORTED,
        STREAM_STOPPED,
        STREAM_REFUSED,
        STREAM_WITHDRAWN,
        STREAM_UNANNOUNCED;

        public boolean endsConnection() {
            return compareTo(STREAM_CLOSED) < 0;
        }
    }

    static Ending local(Kind kind, String message) {
        return new Ending(kind, false, NO_CODE, false, message, null);
    }

    static Ending remote(Kind kind, String message) {
        return new Ending(kind, true, NO_CODE, false, message, null);
    }

    static Ending lost(String detail, @Nullable Throwable cause) {
        return new Ending(Kind.LOST, false, NO_CODE, false, "the connection was lost: " + detail, cause);
    }

    static Ending closed(boolean byPeer, long code) {
        String meaning = switch (Math.clamp(code, 0, 4)) {
            case 0 -> "";
            case 1 -> " (code 1: aborted)";
            case 2 -> " (code 2: refused)";
            case 3 -> " (code 3: server busy)";
            default -> " (code " + code + ")";
        };
        String message = (byPeer ? "the peer" : "this side") + " closed the connection" + meaning;
        return new Ending(Kind.CLOSED, byPeer, code, byPeer && isRefusal(code), message, null);
    }

    static String describe(Throwable error) {
        return requireNonNullElse(error.getMessage(), error.getClass().getSimpleName());
    }

    static boolean isRefusal(long closeCode) {
        return closeCode == REFUSED_CODE || closeCode == BUSY_CODE;
    }

    static String millis(long nanos) {
        return nanos / 1_000_000 + " ms";
    }

    /** Whether this side's application closed or aborted the stream. */
    public boolean isOwnDoing() {
        return !byPeer && (kind == Kind.STREAM_CLOSED || kind == Kind.STREAM_ABORTED);
    }

    Ending withCode(long applicationCode) {
        if (applicationCode == NO_CODE) {
            return this;
        }
        String text = message + " (code " + applicationCode + ")";
        return new Ending(kind, byPeer, applicationCode, neverProcessed, text, cause);
    }

    Ending asNeverProcessed() {
        return new Ending(kind, byPeer, code, true, message, cause);
    }

    /** The same cause, told as the reason for something else. It makes no promise about what was processed. */
    Ending explaining(String consequence) {
        return new Ending(kind, byPeer, code, false, consequence + ": " + message, cause);
    }
}
