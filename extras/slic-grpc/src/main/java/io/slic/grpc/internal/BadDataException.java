package io.slic.grpc.internal;

import io.grpc.Status;
import java.io.IOException;

/** The peer's bytes cannot be taken, for a reason that has a status in each protocol. */
final class BadDataException extends IOException {
    private static final long serialVersionUID = 1;

    private final Status.Code code;
    private final io.slic.rpc.Status nearest;

    BadDataException(String problem) {
        this(problem, Status.Code.INTERNAL, io.slic.rpc.Status.INVALID_DATA);
    }

    BadDataException(String problem, Status.Code code, io.slic.rpc.Status nearest) {
        super(problem);
        this.code = code;
        this.nearest = nearest;
    }

    Status status() {
        return code.toStatus().withDescription(getMessage());
    }

    io.slic.rpc.Status nearest() {
        return nearest;
    }
}
