package io.slic.grpc.internal;

import static io.slic.rpc.Status.APPLICATION_ERROR;
import static io.slic.rpc.Status.DEADLINE_EXCEEDED;
import static io.slic.rpc.Status.INTERNAL_ERROR;
import static io.slic.rpc.Status.INVALID_DATA;
import static io.slic.rpc.Status.NOT_FOUND;
import static io.slic.rpc.Status.NOT_IMPLEMENTED;
import static io.slic.rpc.Status.NOT_SUPPORTED;
import static io.slic.rpc.Status.TRUNCATED_PAYLOAD;
import static io.slic.rpc.Status.UNAUTHORIZED;
import static io.slic.rpc.Status.UNAVAILABLE;

import io.grpc.Status;
import io.slic.SlicException;
import io.slic.rpc.StatusException;
import io.slic.tcp.NeverProcessedException;
import io.slic.tcp.OutcomeUnknownException;
import java.io.IOException;
import java.net.ProtocolException;
import java.util.Map;

/** Translates between gRPC's statuses and icerpc's. */
final class Statuses {
    static final Status LATE = Status.DEADLINE_EXCEEDED.withDescription("the deadline has passed");

    private static final Map<io.slic.rpc.Status, Status> FROM_ICERPC = Map.of(
            NOT_FOUND, Status.UNIMPLEMENTED,
            NOT_IMPLEMENTED, Status.UNIMPLEMENTED,
            UNAVAILABLE, Status.UNAVAILABLE,
            INTERNAL_ERROR, Status.INTERNAL,
            INVALID_DATA, Status.INTERNAL,
            TRUNCATED_PAYLOAD, Status.INTERNAL,
            DEADLINE_EXCEEDED, Status.DEADLINE_EXCEEDED,
            UNAUTHORIZED, Status.PERMISSION_DENIED,
            NOT_SUPPORTED, Status.UNIMPLEMENTED);

    private Statuses() {}

    /** Never NotFound or Unavailable, which say that no service ran, and so invite a retry. */
    static io.slic.rpc.Status nearest(Status status) {
        return switch (status.getCode()) {
            case UNIMPLEMENTED -> NOT_IMPLEMENTED;
            case UNKNOWN, INTERNAL, DATA_LOSS -> INTERNAL_ERROR;
            case DEADLINE_EXCEEDED -> DEADLINE_EXCEEDED;
            case PERMISSION_DENIED, UNAUTHENTICATED -> UNAUTHORIZED;
            default -> APPLICATION_ERROR;
        };
    }

    /** For an error response that has no gRPC status. */
    static Status of(StatusException error) {
        return FROM_ICERPC
                .getOrDefault(error.status(), Status.UNKNOWN)
                .withDescription(error.detail().isEmpty() ? null : error.detail())
                .withCause(error);
    }

    /** For a call that broke. Another try would do no better after a bad header, or an abort by the server itself. */
    static Status ofBreak(IOException failure) {
        Throwable cause = failure instanceof OutcomeUnknownException || failure instanceof NeverProcessedException
                ? failure.getCause()
                : failure;
        boolean aborted = cause instanceof SlicException ended
                && ended.reason() == SlicException.Reason.ABORTED
                && ended.origin() == SlicException.Origin.PEER;
        return (aborted || cause instanceof ProtocolException ? Status.INTERNAL : Status.UNAVAILABLE)
                .withDescription(failure.getMessage())
                .withCause(failure);
    }
}
