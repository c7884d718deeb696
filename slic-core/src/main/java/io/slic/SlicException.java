package io.slic;

import io.slic.internal.protocol.Ending;
import io.slic.internal.wire.Frame;
import java.io.IOException;
import java.util.OptionalLong;

/**
 * Says why a call cannot succeed. The subclass tells what ended, {@link #origin} who ended it and {@link #reason} why.
 * Any thread may use one, and nothing here blocks or throws.
 */
public abstract class SlicException extends IOException {
    private static final long serialVersionUID = 1;

    /** Why something ended. Later releases may add reasons. */
    public enum Reason {
        /** A Close frame ended the connection, or this side had closed the stream. */
        CLOSED,
        /** This side aborted the connection or the stream, or the peer aborted what this side reads. */
        ABORTED,
        /** The peer closed its input or aborted, so writes fail. It may have replied all the same. */
        STOPPED,
        /** The stream was not taken: a side is shutting down, or the peer allows none of its kind. */
        REFUSED,
        /** The stream carried no byte, and the peer lacks the extension that could tell it of such a stream. */
        UNANNOUNCED,
        /** The transport failed, or ended with no Close frame. */
        LOST,
        /** No byte arrived for the idle timeout. */
        IDLE,
        /** The transport took no bytes for the write-stall timeout. */
        WRITE_STALLED,
        /** The handshake or the close took longer than its timeout, or a closed call held its slot for as long. */
        TIMED_OUT,
        /** The peer broke a rule of Slic, or speaks another protocol. */
        PROTOCOL_ERROR,
        /** The two sides have no version of Slic in common. */
        UNSUPPORTED_VERSION
    }

    /** Who ended something. */
    public enum Origin {
        /** This side: its application, or the library on a timeout or a protocol error. */
        LOCAL,
        /** The other side. */
        PEER,
        /** Neither side said so; the transport broke. */
        TRANSPORT
    }

    /** Why it ended. */
    private final Reason reason;

    /** Who ended it. */
    private final Origin origin;

    /** The application's code, or a negative number. */
    private final long code;

    /** Whether the peer provably did not process the stream. */
    private final boolean neverProcessed;

    SlicException(Ending failure) {
        super(failure.message(), failure.cause());
        this.reason = reasonOf(failure.kind());
        this.origin = reason == Reason.LOST ? Origin.TRANSPORT : failure.byPeer() ? Origin.PEER : Origin.LOCAL;
        this.code = failure.code();
        this.neverProcessed = failure.neverProcessed();
    }

    static SlicException of(Ending failure) {
        return failure.kind().endsConnection()
                ? new ConnectionEndedException(failure)
                : new StreamEndedException(failure);
    }

    /** {@return why it ended} */
    public final Reason reason() {
        return reason;
    }

    /** {@return who ended it} */
    public final Origin origin() {
        return origin;
    }

    /** {@return the application's code from the Close frame or the abort, if one came with it} */
    public final OptionalLong code() {
        return code == Frame.NO_CODE ? OptionalLong.empty() : OptionalLong.of(code);
    }

    /** {@return true if the peer's application provably never saw the stream, so that sending it again is safe} */
    public final boolean neverProcessed() {
        return neverProcessed;
    }

    private static Reason reasonOf(Ending.Kind kind) {
        return switch (kind) {
            case CLOSED, STREAM_CLOSED -> Reason.CLOSED;
            case ABORTED, STREAM_ABORTED -> Reason.ABORTED;
            case STREAM_STOPPED -> Reason.STOPPED;
            case STREAM_REFUSED -> Reason.REFUSED;
            case STREAM_UNANNOUNCED -> Reason.UNANNOUNCED;
            case LOST -> Reason.LOST;
            case IDLE -> Reason.IDLE;
            case WRITE_STALLED -> Reason.WRITE_STALLED;
            case TIMED_OUT, STREAM_WITHDRAWN -> Reason.TIMED_OUT;
            case PROTOCOL_ERROR -> Reason.PROTOCOL_ERROR;
            case UNSUPPORTED_VERSION -> Reason.UNSUPPORTED_VERSION;
        };
    }
}
