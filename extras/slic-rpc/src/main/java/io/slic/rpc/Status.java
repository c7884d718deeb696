package io.slic.rpc;

import io.slic.internal.wire.VarInt;
import java.io.Serializable;
import java.util.List;

/**
 * How a call ended. A peer may send codes that have no constant here, so compare with {@code equals}. Any thread may
 * use one, and nothing blocks.
 *
 * @param code from 0 to 2^62-1; take your own from {@code 0x4B0000} up
 */
public record Status(long code) implements Serializable {
    /** Success, which is a {@link Response} and never a {@link StatusException}. */
    public static final Status OK = new Status(0);

    /** The operation failed in a way that is part of its contract. */
    public static final Status APPLICATION_ERROR = new Status(1);

    /** No service has the path. */
    public static final Status NOT_FOUND = new Status(2);

    /** The service has no such operation. */
    public static final Status NOT_IMPLEMENTED = new Status(3);

    /** The server did nothing with the request. That is a promise: callers send it again to another server. */
    public static final Status UNAVAILABLE = new Status(4);

    /** The handler threw an unexpected exception. */
    public static final Status INTERNAL_ERROR = new Status(5);

    /** The payload or a field cannot be decoded, or is too large. */
    public static final Status INVALID_DATA = new Status(6);

    /** The request was aborted while it was being read. */
    public static final Status TRUNCATED_PAYLOAD = new Status(7);

    /** The deadline passed. The handler may have run. */
    public static final Status DEADLINE_EXCEEDED = new Status(8);

    /** The caller may not do this. */
    public static final Status UNAUTHORIZED = new Status(9);

    /** The request uses a feature that the server lacks, such as Brotli compression. */
    public static final Status NOT_SUPPORTED = new Status(10);

    private static final List<String> NAMES = List.of(
            "Ok",
            "ApplicationError",
            "NotFound",
            "NotImplemented",
            "Unavailable",
            "InternalError",
            "InvalidData",
            "TruncatedPayload",
            "DeadlineExceeded",
            "Unauthorized",
            "NotSupported");

    /**
     * Makes one.
     *
     * @param code the number on the wire
     * @throws IllegalArgumentException if it is out of range
     */
    public Status {
        if (code < 0 || code > VarInt.MAX) {
            throw new IllegalArgumentException("a status code must be from 0 to 2^62-1, not " + code);
        }
    }

    /** {@return the code and IceRPC's name for it, such as {@code status 2 (NotFound)}} */
    @Override
    public String toString() {
        return "status " + code + (code < NAMES.size() ? " (" + NAMES.get((int) code) + ")" : "");
    }
}
