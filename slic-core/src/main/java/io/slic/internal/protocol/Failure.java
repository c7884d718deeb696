package io.slic.internal.protocol;

import static io.slic.internal.wire.Frame.NO_CODE;

import org.jspecify.annotations.Nullable;

/** Why a connection, a stream or one of its directions can go no further. */
public record Failure(
        Kind kind,
        boolean byPeer,
        long code,
        boolean neverProcessed,
        String message,
        @Nullable Throwable cause) {
    public static final long REFUSED_CODE = 2;
    public static final long BUSY_CODE = 3;

    public static final Failure INPUT_CLOSED = local(Kind.STREAM_CLOSED, "the stream's input is closed");
    public static final Failure OUTPUT_CLOSED = local(Kind.STREAM_CLOSED, "the stream's output is closed");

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
        STREAM_UNANNOUNCED;

        public boolean endsConnection() {
            return compareTo(STREAM_CLOSED) < 0;
        }
    }

    static Failure local(Kind kind, String message) {
        return new Failure(kind, false, NO_CODE, false, message, null);
    }

    static Failure remote(Kind kind, String message) {
        return new Failure(kind, true, NO_CODE, false, message, null);
    }

    static Failure lost(String detail, @Nullable Throwable cause) {
        return new Failure(Kind.LOST, false, NO_CODE, false, "the connection was lost: " + detail, cause);
    }

    static Failure closed(boolean byPeer, long code) {
        String meaning = switch (Math.clamp(code, 0, 4)) {
            case 0 -> "";
            case 1 -> " (code 1: aborted)";
            case 2 -> " (code 2: refused)";
            case 3 -> " (code 3: server busy)";
            default -> " (code " + code + ")";
        };
        String message = (byPeer ? "the peer" : "this side") + " closed the connection" + meaning;
        return new Failure(Kind.CLOSED, byPeer, code, byPeer && isRefusal(code), message, null);
    }

    static boolean isRefusal(long closeCode) {
        return closeCode == REFUSED_CODE || closeCode == BUSY_CODE;
    }

    /** Whether this side's application closed or aborted the stream. */
    public boolean isOwnDoing() {
        return !byPeer && (kind == Kind.STREAM_CLOSED || kind == Kind.STREAM_ABORTED);
    }

    Failure withCode(long applicationCode) {
        if (applicationCode == NO_CODE) {
            return this;
        }
        String text = message + " (code " + applicationCode + ")";
        return new Failure(kind, byPeer, applicationCode, neverProcessed, text, cause);
    }

    Failure asNeverProcessed() {
        return new Failure(kind, byPeer, code, true, message, cause);
    }

    /** The same cause, told as the reason for something else. It makes no promise about what was processed. */
    Failure explaining(String consequence) {
        return new Failure(kind, byPeer, code, false, consequence + ": " + message, cause);
    }
}
