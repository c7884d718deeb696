package io.slic.grpc.internal;

import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.slic.internal.support.PeerText;
import io.slic.rpc.Payload;
import io.slic.rpc.Response;
import io.slic.rpc.StatusException;
import io.slic.rpc.internal.spi.Spool;
import java.io.InterruptedIOException;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Gathers what a service sends, and makes a response of it that its caller can understand. */
final class Reply {
    /** Beyond this a sender blocks, or a caller that never reads could make a careless service fill the heap. */
    static final int MAX_WAITING = 8 * 1024 * 1024;

    /** These two leave room for the response's headers under the usual limit of 16,383 bytes. */
    private static final int MAX_TRAILERS_IN_HEADER = 4 * 1024;

    private static final int MAX_ERROR_MESSAGE = 1024;

    final Outbox outbox;

    private final boolean readsTrailers;
    private final MethodDescriptor.MethodType type;
    private final Waiter handler = new Waiter();
    private volatile byte @Nullable [] headers;
    private volatile boolean released;
    private volatile boolean hasMessage;
    private volatile boolean ended;
    private volatile @Nullable StatusException error;

    Reply(boolean readsTrailers, MethodDescriptor.MethodType type, Outbox.Listener listener) {
        this.readsTrailers = readsTrailers;
        this.type = type;
        this.outbox = new Outbox(listener);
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

    void send(Spool frame) throws InterruptedIOException {
        hasMessage = true;
        outbox.awaitRoom(MAX_WAITING);
        outbox.add(frame);
    }

    /** Gives a response of the only message, to go ahead of the status, or null if it must wait for that. */
    synchronized @Nullable Response sendAhead(Payload message) {
        if (ended || !readsTrailers) {
            return null;
        }
        hasMessage = true;
        return withHeaders(message);
    }

    /** The first end counts. */
    void end(Trailers trailers, io.slic.rpc.Status nearest) {
        byte[] encoded = trailers.goWithoutSaying() ? null : trailers.encode();
        Status status = trailers.status();
        synchronized (this) {
            if (ended) {
                return;
            }
            if (encoded != null && !status.isOk()) {
                boolean fits = encoded.length <= MAX_TRAILERS_IN_HEADER;
                if (!readsTrailers || (fits && !hasMessage)) {
                    error = toError(nearest, status, fits ? encoded : null);
                }
            }
            if (readsTrailers || status.isOk()) {
                outbox.finish(readsTrailers && encoded != null ? Framer.ofTrailers(encoded) : null);
            } else {
                outbox.abort("the service ended a stream to a caller that reads no trailers with "
                        + PeerText.escape(describe(status)));
            }
            ended = true;
        }
        release();
    }

    /** Blocks until the header can leave. Calls {@code onWhole} if the outbox has no further part to play. */
    Response await(Runnable onWhole) throws StatusException, InterruptedIOException {
        handler.await(() -> released, null);
        StatusException failure;
        Spool whole;
        synchronized (this) {
            failure = error;
            whole = failure == null ? outbox.takeWhole() : null;
        }
        if (failure != null || whole != null) {
            onWhole.run();
        }
        if (failure != null) {
            outbox.close();
            throw failure;
        }
        return withHeaders(Payload.of(whole == null ? outbox : whole));
    }

    private Response withHeaders(Payload payload) {
        Response response = Response.of(payload);
        byte[] metadata = headers;
        return metadata == null || metadata.length == 0 ? response : response.withField(MetadataFormat.FIELD, metadata);
    }

    private void release() {
        released = true;
        handler.wake();
    }

    private StatusException toError(io.slic.rpc.Status nearest, Status status, byte @Nullable [] trailers) {
        Map<Long, byte[]> fields = new HashMap<>();
        byte[] metadata = headers;
        if (metadata != null) {
            fields.put(MetadataFormat.FIELD, metadata);
        }
        if (trailers != null) {
            fields.put(Trailers.FIELD, trailers);
        }
        return new StatusException(nearest, describe(status), fields, new byte[0]);
    }

    private static String describe(Status status) {
        String text = status.getCode() + (status.getDescription() == null ? "" : ": " + status.getDescription());
        return text.codePointCount(0, text.length()) <= MAX_ERROR_MESSAGE
                ? text
                : text.substring(0, text.offsetByCodePoints(0, MAX_ERROR_MESSAGE));
    }
}
