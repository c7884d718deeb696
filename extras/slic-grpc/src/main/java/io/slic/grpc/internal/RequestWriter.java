package io.slic.grpc.internal;

import io.grpc.CallOptions;
import io.grpc.Compressor;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.StatusException;
import io.slic.rpc.Payload;
import io.slic.rpc.internal.spi.Feed;
import io.slic.rpc.internal.spi.Spool;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Makes the payload of a call's request from its messages. Nothing here blocks. */
final class RequestWriter<I> {
    private final MethodDescriptor<I, ?> method;
    private final CallOptions options;
    private final ChannelSettings settings;

    /** Null if the request is one message, which leaves together with its header and its end. */
    private final @Nullable Feed feed;

    private @Nullable Spool onlyMessage;
    private @Nullable Compressor compressor;
    private boolean compressing = true;
    private volatile boolean halfClosed;

    RequestWriter(MethodDescriptor<I, ?> method, CallOptions options, ChannelSettings settings, Feed.Listener onReady) {
        this.method = method;
        this.options = options;
        this.settings = settings;
        this.feed = method.getType().clientSendsOneMessage() ? null : new Feed(onReady);
        if (feed != null && GrpcRuntime.HAS_READY_THRESHOLD && options.getOnReadyThreshold() != null) {
            feed.setReadyThreshold(options.getOnReadyThreshold());
        }
    }

    boolean isStreamed() {
        return feed != null;
    }

    boolean isHalfClosed() {
        return halfClosed;
    }

    boolean canBegin() {
        return feed != null || halfClosed;
    }

    boolean isReady() {
        return !halfClosed && (feed == null || feed.isReady());
    }

    /** Only the channel of a builder compresses, since IceRPC and earlier releases cannot read that. */
    void announceEncoding(Metadata headers) throws StatusException {
        String name = options.getCompressor();
        if (!settings.managed()) {
            return;
        }
        headers.discardAll(Headers.ENCODING);
        if (name != null && !name.equals("identity")) {
            compressor = settings.compressors().lookupCompressor(name);
            if (compressor == null) {
                throw Status.INTERNAL
                        .withDescription("Unable to find compressor by name " + name)
                        .asException();
            }
            headers.put(Headers.ENCODING, compressor.getMessageEncoding());
        }
    }

    void setCompressing(boolean enabled) {
        compressing = enabled;
    }

    void send(I message, Tracers<?> tracers) throws StatusException {
        CallOrder.check(onlyMessage == null, "this method takes only one message");
        Spool frame;
        try {
            frame = Framer.frame(
                    method.getRequestMarshaller(), message, compressing ? compressor : null, tracers, null);
        } catch (IOException | RuntimeException thrown) {
            throw unsendable(thrown).asException();
        }
        long size = frame.size() - Frames.PREFIX_SIZE;
        Integer limit = options.getMaxOutboundMessageSize();
        if (limit != null && size > limit) {
            frame.close();
            Status tooLarge = Status.RESOURCE_EXHAUSTED.withDescription("message too large " + size + " > " + limit);
            throw (settings.managed() ? unsendable(tooLarge.asRuntimeException()) : tooLarge).asException();
        } else if (feed == null) {
            onlyMessage = frame;
        } else {
            feed.add(frame);
        }
    }

    void halfClose() {
        halfClosed = true;
        if (feed != null) {
            feed.finish(null);
        }
    }

    /** An interceptor may read a request or send it again, which takes an array. */
    Payload payload(boolean direct) throws IOException {
        Spool message = onlyMessage;
        if (feed != null || message == null) {
            return feed != null ? Payload.of(feed) : Payload.empty();
        }
        return direct ? Payload.of(message) : Payload.of(message.readAllBytes());
    }

    /** A finished request goes on, since an IceRPC service may answer first and read afterwards. */
    void abort() {
        if (feed != null) {
            feed.abort("the call has ended");
        }
    }

    /** A request that never left gives the pool its buffers back now, rather than after a collection. */
    void end(boolean hasLeft) {
        abort();
        if (!hasLeft && feed != null) {
            feed.close();
        } else if (!hasLeft && halfClosed && onlyMessage != null) {
            onlyMessage.close();
        }
    }

    static Status unsendable(Throwable cause) {
        return Status.CANCELLED.withDescription("Failed to stream message").withCause(cause);
    }
}
