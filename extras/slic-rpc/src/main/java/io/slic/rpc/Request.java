package io.slic.rpc;

import static java.util.Objects.requireNonNull;

import io.slic.internal.spi.Internals;
import io.slic.internal.support.PeerText;
import io.slic.rpc.internal.session.CallState;
import io.slic.rpc.internal.session.Incoming;
import io.slic.rpc.internal.spi.Calls;
import io.slic.rpc.internal.wire.Fields;
import io.slic.rpc.internal.wire.Header;
import io.slic.rpc.internal.wire.MalformedException;
import io.slic.rpc.internal.wire.StandardFields;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/**
 * A path, an operation, fields and a payload: what a caller sends and a handler gets. It is immutable apart from a
 * streamed {@link Payload}, so any thread may use it, and each {@code with} or {@code as} method returns a changed
 * copy. Nothing here blocks. A request that a handler got can be sent on as it is, and takes its deadline and its
 * cancellation along.
 */
public final class Request {
    static {
        Internals.provide(Calls.class, new CallAccess());
    }

    private final Header.OfRequest header;
    private final Payload payload;
    private final boolean oneWay;
    private final @Nullable Duration timeout;
    private final @Nullable CompletionStage<?> cancellation;
    private final @Nullable Incoming origin;
    private final @Nullable CallState started;

    Request(
            Header.OfRequest header,
            Payload payload,
            boolean oneWay,
            @Nullable Duration timeout,
            @Nullable CompletionStage<?> cancellation,
            @Nullable Incoming origin,
            @Nullable CallState started) {
        this.header = header;
        this.payload = payload;
        this.oneWay = oneWay;
        this.timeout = timeout;
        this.cancellation = cancellation;
        this.origin = origin;
        this.started = started;
    }

    /**
     * Makes a request with no fields, no payload and no deadline.
     *
     * @param path names the service; it starts with a slash, and is percent-escaped as the path of a URI is
     * @param operation any string
     * @return the request
     * @throws IllegalArgumentException if the path is invalid
     */
    public static Request of(String path, String operation) {
        var header = new Header.OfRequest(
                Header.OfRequest.checkPath(path), requireNonNull(operation, "operation"), Fields.NONE);
        return new Request(header, Payload.empty(), false, null, null, null, null);
    }

    /** {@return the path, still escaped} */
    public String path() {
        return header.path();
    }

    /** {@return the operation} */
    public String operation() {
        return header.operation();
    }

    /** {@return the payload, inflated if it was sent deflated} */
    public Payload payload() {
        return payload;
    }

    /**
     * Replaces the payload.
     *
     * @param payload the new one
     * @return the changed copy
     */
    public Request withPayload(Payload payload) {
        return new Request(header, requireNonNull(payload, "payload"), oneWay, timeout, cancellation, origin, started);
    }

    /** {@return the names and values of the Context field, which may be none} */
    public Map<String, String> context() {
        return decode(StandardFields.CONTEXT, StandardFields::decodeContext).orElse(Map.of());
    }

    /**
     * Replaces the Context field, which carries the application's own names and values as HTTP's headers do.
     *
     * @param context the names and values
     * @return the changed copy
     */
    public Request withContext(Map<String, String> context) {
        return withField(StandardFields.CONTEXT, StandardFields.encodeContext(context));
    }

    /** {@return the TraceContext field, if it is there} */
    public Optional<TraceContext> traceContext() {
        return decode(StandardFields.TRACE_CONTEXT, StandardFields::decodeTrace).map(TraceContext::of);
    }

    /**
     * Replaces the TraceContext field.
     *
     * @param trace the caller's span
     * @return the changed copy
     */
    public Request withTraceContext(TraceContext trace) {
        return with(header.fields().with(StandardFields.TRACE_CONTEXT, trace.encode()));
    }

    /** {@return the earlier of the Deadline field and the timeout counted from now, if there is either} */
    public Optional<Instant> deadline() {
        Optional<Instant> fixed = decode(StandardFields.DEADLINE, StandardFields::decodeDeadline);
        if (timeout == null) {
            return fixed;
        }
        Instant now = Instant.now();
        Instant end = timeout.toSeconds() < Instant.MAX.getEpochSecond() - now.getEpochSecond() - 1
                ? now.plus(timeout)
                : Instant.MAX;
        return fixed.isPresent() && fixed.get().isBefore(end) ? fixed : Optional.of(end);
    }

    /**
     * Sets the moment by which the whole call must end, from connecting to the last byte of the response. A server of ours is told the time that is left, so the two clocks need not agree. IceRPC judges by its own clock.
     *
     * @param deadline the moment
     * @return the changed copy
     */
    public Request withDeadline(Instant deadline) {
        return with(header.fields().with(StandardFields.DEADLINE, StandardFields.encodeDeadline(deadline)));
    }

    /**
     * Gives each call of this request a deadline, counted from its start. An earlier fixed deadline still holds.
     *
     * @param timeout how long the whole call may take
     * @return the changed copy
     * @throws IllegalArgumentException if it is negative
     */
    public Request withTimeout(Duration timeout) {
        if (timeout.isNegative()) {
            throw new IllegalArgumentException("a timeout must not be negative: " + timeout);
        }
        return new Request(header, payload, oneWay, timeout, cancellation, origin, started);
    }

    /** {@return whether the Idempotent field is there} */
    public boolean isIdempotent() {
        return header.fields().get(StandardFields.IDEMPOTENT) != null;
    }

    /**
     * Tells the server that running this twice does no harm. It does not make this library retry any more.
     *
     * @return the changed copy
     */
    public Request asIdempotent() {
        return with(header.fields().with(StandardFields.IDEMPOTENT, new byte[0]));
    }

    /** {@return whether nothing answers this request} */
    public boolean isOneWay() {
        return oneWay;
    }

    /**
     * Asks for no answer. The call returns an empty response once the request is written, which is not yet delivery.
     * Whatever the handler returns or throws is dropped.
     *
     * @return the changed copy
     */
    public Request asOneWay() {
        return new Request(header, payload, true, timeout, cancellation, origin, started);
    }

    /**
     * Gives one field.
     *
     * @param key its key
     * @return a copy of its value, if it is there
     */
    public Optional<byte[]> field(long key) {
        return Optional.ofNullable(header.fields().get(key));
    }

    /** {@return copies of all the fields} */
    public Map<Long, byte[]> fields() {
        return header.fields().toMap();
    }

    /**
     * Adds or replaces a field.
     *
     * @param key from 0 to 2^62-1; take your own from {@code 0x4B0000} up
     * @param value the bytes, which are copied
     * @return the changed copy
     * @throws IllegalArgumentException if the key is out of range, or is a standard one whose value is malformed
     */
    public Request withField(long key, byte[] value) {
        Fields fields = header.fields().with(key, value);
        try {
            if (key <= StandardFields.DEADLINE) {
                StandardFields.check(fields);
            }
        } catch (MalformedException malformed) {
            throw new IllegalArgumentException(malformed.getMessage(), malformed);
        }
        return with(fields);
    }

    /**
     * Lets another thread cancel the call at any stage, so that the caller's waits throw and the handler is told.
     * Interrupting a blocked caller cancels its call too.
     *
     * @param signal cancels by completing in any way; it refers to the call until then, so use one for each call
     * @return the changed copy
     */
    public Request withCancellation(CompletionStage<?> signal) {
        return new Request(header, payload, oneWay, timeout, requireNonNull(signal, "signal"), origin, started);
    }

    /** {@return whether {@link #whenCancelled} has a reason to complete} */
    public boolean isCancelled() {
        return (origin != null && origin.isCancelled())
                || (cancellation != null && cancellation.toCompletableFuture().isDone());
    }

    /**
     * Tells a handler at once that nobody waits for its work: the caller has cancelled or aborted the request, the
     * connection has ended, or the deadline has passed before the handler returned. Handlers are not interrupted.
     *
     * @return a future that is completed on a thread of its own; never, if the call ends normally
     */
    public CompletableFuture<@Nullable Void> whenCancelled() {
        CompletableFuture<@Nullable Void> cancelled =
                origin == null ? new CompletableFuture<>() : origin.whenCancelled();
        if (cancellation != null) {
            var unused = cancellation.handle((value, cause) -> cancelled.complete(null));
        }
        return cancelled;
    }

    /**
     * Gives the connection on which this request came, to call the caller back or to see who it is.
     *
     * @return the connection
     * @throws IllegalStateException if this request was made here rather than received
     */
    public RpcConnection connection() {
        if (origin == null) {
            throw new IllegalStateException("this request did not come from a connection");
        }
        return new RpcConnection(origin.session());
    }

    /** {@return the path and the operation, safe for a log} */
    @Override
    public String toString() {
        return path() + " " + PeerText.escape(operation());
    }

    @Nullable
    Incoming origin() {
        return origin;
    }

    @Nullable
    CallState started() {
        return started;
    }

    Request asPartOf(CallState call) {
        return new Request(header, payload, oneWay, timeout, cancellation, origin, call);
    }

    Header.OfRequest header() {
        return header;
    }

    @Nullable
    CompletionStage<?> cancelSignal() {
        return origin == null ? cancellation : whenCancelled();
    }

    private Request with(Fields fields) {
        return new Request(header.with(fields), payload, oneWay, timeout, cancellation, origin, started);
    }

    private <T> Optional<T> decode(long key, StandardFields.Format<T> format) {
        byte[] value = header.fields().get(key);
        try {
            return value == null ? Optional.empty() : Optional.of(format.decode(value));
        } catch (MalformedException impossible) {
            throw new AssertionError("a request's fields have been checked", impossible);
        }
    }
}
