package io.slic.rpc;

import static java.util.Objects.requireNonNull;

import io.slic.internal.support.PeerText;
import io.slic.rpc.internal.session.Body;
import io.slic.rpc.internal.wire.Fields;
import io.slic.rpc.internal.wire.Header;
import java.io.IOException;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A response whose status is not {@link Status#OK}. A handler throws one to send it, by itself or as the cause of another exception, and the caller's call throws it.
 *
 * <p>One that a handler lets escape from a call of its own is not sent on, since another server's NotFound or
 * Unavailable would be untrue of this request. It counts as an unexpected exception. To pass it on, throw a new one.
 *
 * <p>Any thread may use one, and nothing blocks.
 */
public final class StatusException extends IOException {
    private static final long serialVersionUID = 1;

    /** The status. */
    private final Status status;

    /** The error message as it is on the wire. */
    private final String detail;

    /** The fields of the response. */
    private final Fields fields;

    /** The payload, or null if it did not arrive whole. */
    private final byte @Nullable [] payload;

    /** Whether a call threw this, rather than the application making it. */
    private final boolean fromCall;

    /**
     * Makes an error response with no fields and no payload.
     *
     * @param status any but {@link Status#OK}
     * @param detail the error message that the caller gets
     * @throws IllegalArgumentException if the status is Ok
     */
    public StatusException(Status status, String detail) {
        this(status, detail, Fields.NONE, new byte[0], false, null);
    }

    /**
     * Makes an error response.
     *
     * @param status any but {@link Status#OK}
     * @param detail the error message that the caller gets
     * @param fields the fields, by keys from 0 to 2^62-1
     * @param payload the payload, of which our callers take at most {@link Payload#DEFAULT_LIMIT} bytes
     * @throws IllegalArgumentException if the status is Ok or a key is out of range
     */
    public StatusException(Status status, String detail, Map<Long, byte[]> fields, byte[] payload) {
        this(status, detail, Fields.of(fields), payload.clone(), false, null);
    }

    StatusException(
            Status status,
            String detail,
            Fields fields,
            byte @Nullable [] payload,
            boolean fromCall,
            @Nullable Throwable cause) {
        super(requireNonNull(status, "status") + (detail.isEmpty() ? "" : ": " + PeerText.escape(detail)), cause);
        if (status.equals(Status.OK)) {
            throw new IllegalArgumentException("Ok is not an error: return a Response");
        }
        this.status = status;
        this.detail = detail;
        this.fields = fields;
        this.payload = payload;
        this.fromCall = fromCall;
    }

    /** {@return the status, which is never Ok} */
    public Status status() {
        return status;
    }

    /** {@return the error message as it was sent; {@link #getMessage} has it with control characters escaped} */
    public String detail() {
        return detail;
    }

    /**
     * Gives one field of the response.
     *
     * @param key its key
     * @return a copy of its value, if it is there
     */
    public Optional<byte[]> field(long key) {
        return Optional.ofNullable(fields.get(key));
    }

    /** {@return copies of all the fields of the response} */
    public Map<Long, byte[]> fields() {
        return fields.toMap();
    }

    /**
     * Gives the payload of the response, which is usually empty.
     *
     * @return a copy of it
     * @throws IOException if it was cut short or was longer than {@link Payload#DEFAULT_LIMIT}
     */
    public byte[] payload() throws IOException {
        if (payload == null) {
            throw new IOException("the payload of the error response did not arrive whole", getCause());
        }
        return payload.clone();
    }

    boolean isFromCall() {
        return fromCall;
    }

    Body body() {
        return new Body.InArray(payload == null ? new byte[0] : payload);
    }

    Header.OfResponse header() {
        return new Header.OfResponse(status.code(), detail, fields);
    }
}
