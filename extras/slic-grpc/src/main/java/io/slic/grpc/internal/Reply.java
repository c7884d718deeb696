package io.slic.grpc.internal;

import io.grpc.Compressor;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.slic.internal.support.Deadline;
import io.slic.internal.support.PeerText;
import io.slic.internal.support.Signal;
import io.slic.rpc.Payload;
import io.slic.rpc.Response;
import io.slic.rpc.StatusException;
import io.slic.rpc.internal.spi.Feed;
import io.slic.rpc.internal.spi.ServedCall;
import io.slic.rpc.internal.spi.Spool;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Gathers what a service sends, and makes a response of it that its caller can understand. Any thread may call. */
final class Reply {
    /** Beyond this a sender blocks, or a caller that never reads could make a careless service fill the heap. */
    static final int MAX_WAITING = 8 * 1024 * 1024;

    /** These two leave room for the response's headers under the usual limit of 16,383 bytes. */
    private static final int MAX_TRAILERS_IN_HEADER = 4 * 1024;

    private static final int MAX_ERROR_MESSAGE = 1024;

    final Feed feed;
    private final boolean readsTrailers;
    private final MethodDescriptor.MethodType type;

    /** Null where the header is the handler's result, for a router or an interceptor to see. */
    private final @Nullable ServedCall direct;

    private final Signal handler = new Signal();
    private volatile byte @Nullable [] headers;
    private volatile boolean released;
    private volatile boolean hasMessage;
    private volatile boolean ended;
    private volatile @Nullable StatusException error;

    Reply(
            boolean readsTrailers,
            MethodDescriptor.MethodType type,
            @Nullable ServedCall direct,
            Feed.Listener listener) {
        this.readsTrailers = readsTrailers;
        this.type = type;
        this.direct = direct;
        this.feed = new Feed(listener);
    }

    /** The answer to a call that no service has seen. */
    static StatusException errorOf(io.slic.rpc.Status nearest, Trailers end) {
        return new StatusException(nearest, describe(end.status()), Map.of(Trailers.FIELD, end.encode()), new byte[0]);
    }

    boolean hasHeaders() {
        return headers != null;
    }

    boolean hasMessage() {
        return hasMessage;
    }

    boolean hasEnded() {
        return ended;
    }

    /**
     * A caller that reads no trailers learns a status only from the header, so a single answer waits for its status. A
     * unary answer always waits, as in grpc-java, so that it leaves in one write.
     */
    void sendHeaders(Metadata metadata) {
        headers = MetadataFormat.encode(metadata);
        if (readsTrailers ? type != MethodDescriptor.MethodType.UNARY : !type.serverSendsOneMessage()) {
            release();
        }
    }

    /** An IceRPC caller gets no stream until the header comes, and may send nothing until then. */
    void onServiceStarted() {
        if (!readsTrailers && !type.serverSendsOneMessage()) {
            release();
        }
    }

    <T> void send(
            MethodDescriptor.Marshaller<T> marshaller, T message, @Nullable Compressor compressor, Tracers<?> tracers)
            throws IOException {
        hasMessage = true;
        feed.awaitRoom(MAX_WAITING);
        boolean mayGoAhead = direct != null && readsTrailers;
        feed.add(Framer.frame(marshaller, message, compressor, tracers, mayGoAhead ? this::sendAhead : null));
    }

    private void sendAhead(Spool piece) {
        feed.addAhead(piece);
        release();
    }

    /** The first end counts. */
    void end(Trailers trailers, io.slic.rpc.Status nearest) {
        byte[] encoded = trailers.goWithoutSaying() ? null : trailers.encode();
        Status status = trailers.status();
        synchronized (this) {
            if (ended) {
                return;
            }
            ended = true;
            if (encoded != null && !status.isOk() && !released) {
                boolean fits = encoded.length <= MAX_TRAILERS_IN_HEADER;
                if (!readsTrailers || (fits && !hasMessage)) {
                    error = new StatusException(nearest, describe(status), fields(fits ? encoded : null), new byte[0]);
                }
            }
        }
        if (error != null) {
            feed.clear();
            feed.finish(null);
        } else if (!readsTrailers && !status.isOk()) {
            feed.abort("the service ended with " + PeerText.escape(describe(status)));
        } else {
            feed.finish(readsTrailers && encoded != null ? Framer.ofTrailers(encoded) : null);
        }
        release();
    }

    /** Whether the caller sees only that the response was cut short. */
    boolean hidesStatus() {
        return !readsTrailers && error == null;
    }

    /** Blocks until the header can leave. */
    Response await(Runnable onError) throws StatusException, InterruptedIOException {
        handler.await(() -> released, Deadline.never(), "the service's answer");
        StatusException failure = error;
        if (failure != null) {
            onError.run();
            throw failure;
        }
        Response response = Response.of(Payload.of(feed));
        byte[] metadata = headers;
        return metadata == null || metadata.length == 0 ? response : response.withField(MetadataFormat.FIELD, metadata);
    }

    private void release() {
        synchronized (this) {
            if (released) {
                return;
            }
            released = true;
        }
        if (direct == null) {
            handler.wake();
        } else {
            byte[] metadata = headers;
            direct.respond(metadata == null || metadata.length == 0 ? Map.of() : fields(null), error, feed);
        }
    }

    private Map<Long, byte[]> fields(byte @Nullable [] trailers) {
        Map<Long, byte[]> fields = new HashMap<>();
        byte[] metadata = headers;
        if (metadata != null) {
            fields.put(MetadataFormat.FIELD, metadata);
        }
        if (trailers != null) {
            fields.put(Trailers.FIELD, trailers);
        }
        return fields;
    }

    private static String describe(Status status) {
        String text = status.getCode() + (status.getDescription() == null ? "" : ": " + status.getDescription());
        return text.codePointCount(0, text.length()) <= MAX_ERROR_MESSAGE
                ? text
                : text.substring(0, text.offsetByCodePoints(0, MAX_ERROR_MESSAGE));
    }
}
