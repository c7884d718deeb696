package io.slic.internal.wire;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** A frame other than those of stream data, which is never held whole. */
public sealed interface Frame {
    long PROTOCOL_VERSION = 1;

    /** In place of an application code that was not given. */
    long NO_CODE = -1;

    /** The parameters are null when the version is not ours, since their format is then unknown. */
    record Initialize(long version, @Nullable Parameters parameters) implements Frame {}

    record InitializeAck(Parameters parameters) implements Frame {}

    record Version(List<Long> versions) implements Frame {}

    record Close(long code) implements Frame {}

    record Ping(long payload) implements Frame {}

    record Pong(long payload) implements Frame {}

    record StreamReadsClosed(long id, long code) implements Frame {}

    record StreamWindowUpdate(long id, long increment) implements Frame {}

    record StreamWritesClosed(long id, long code) implements Frame {}

    record GoAway(long bidirectionalId, long unidirectionalId) implements Frame {}

    record Receipt(long frames) implements Frame {}

    record StreamCreditReturn(long id, long amount) implements Frame {}

    record ConnectionWindowUpdate(long increment) implements Frame {}

    record ConnectionCreditReturn(long amount) implements Frame {}

    record StreamRefused(long id) implements Frame {}

    /** So many of the receiver's bytes have arrived, and need not be kept for another socket. */
    record Ack(long bytes) implements Frame {}

    /** The sender has ended the connection, so the loss of the socket is final. */
    record Abandon() implements Frame {}
}
