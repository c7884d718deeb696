package io.slic.rpc;

import static java.util.Objects.requireNonNull;

import io.slic.rpc.internal.wire.Fields;
import io.slic.rpc.internal.wire.Header;
import java.io.Closeable;
import java.util.Map;
import java.util.Optional;

/**
 * The fields and the payload of a successful call; any other outcome is a {@link StatusException}. A caller must read
 * the payload to its end or close the response. It is immutable apart from a streamed {@link Payload}, so any thread
 * may use it. Nothing here blocks.
 */
public final class Response implements Closeable {
    private static final Response EMPTY = of(Payload.empty());

    private final Fields fields;
    private final Payload payload;

    Response(Fields fields, Payload payload) {
        this.fields = fields;
        this.payload = requireNonNull(payload, "payload");
    }

    /** {@return the response with no fields and no payload} */
    public static Response empty() {
        return EMPTY;
    }

    /**
     * Makes a response with no fields.
     *
     * @param payload its payload
     * @return the response
     */
    public static Response of(Payload payload) {
        return new Response(Fields.NONE, payload);
    }

    /** {@return the payload, inflated if it was sent deflated} */
    public Payload payload() {
        return payload;
    }

    /**
     * Replaces the payload and keeps the fields.
     *
     * @param payload the new one
     * @return a changed copy
     */
    public Response withPayload(Payload payload) {
        return new Response(fields, payload);
    }

    /**
     * Gives one field.
     *
     * @param key its key
     * @return a copy of its value, if it is there
     */
    public Optional<byte[]> field(long key) {
        return Optional.ofNullable(fields.get(key));
    }

    /** {@return copies of all the fields} */
    public Map<Long, byte[]> fields() {
        return fields.toMap();
    }

    /**
     * Adds or replaces a field.
     *
     * @param key from 0 to 2^62-1; take your own from {@code 0x4B0000} up
     * @param value the bytes, which are copied
     * @return a changed copy
     * @throws IllegalArgumentException if the key is out of range
     */
    public Response withField(long key, byte[] value) {
        return new Response(fields.with(key, value), payload);
    }

    /** Drops the unread payload. If that has not all arrived, it cancels the call. A second call does nothing. */
    @Override
    public void close() {
        payload.close();
    }

    Header.OfResponse header() {
        return new Header.OfResponse(Status.OK.code(), "", fields);
    }
}
