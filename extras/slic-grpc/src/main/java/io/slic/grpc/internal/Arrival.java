package io.slic.grpc.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.grpc.Context;
import io.grpc.Decompressor;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.ServerMethodDefinition;
import io.grpc.ServerStreamTracer;
import io.grpc.Status;
import io.slic.internal.support.PeerText;
import io.slic.rpc.Handler;
import io.slic.rpc.Request;
import io.slic.rpc.Response;
import io.slic.rpc.StatusException;
import io.slic.rpc.internal.spi.Calls;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A request whose header has come, before a method has been found for it. */
public final class Arrival {
    private static final Context.Key<Request> REQUEST = Context.key("slic-request");

    final Request request;
    final ServerSettings settings;
    final Metadata metadata;
    final @Nullable Decompressor decompressor;
    final Tracers<ServerStreamTracer> tracers;
    final @Nullable Instant deadline;

    /** False unless the caller is a gRPC channel. */
    final boolean readsTrailers;

    /** Throws the answer to headers that cannot be taken. */
    public Arrival(Request request, ServerSettings settings) throws StatusException {
        this.request = request;
        this.settings = settings;
        this.deadline = request.deadline().orElse(null);
        byte[] headers = request.field(MetadataFormat.FIELD).orElse(null);
        this.readsTrailers = headers != null;
        try {
            this.metadata = headers == null
                    ? MetadataFormat.fromContext(request.context())
                    : MetadataFormat.decode(ByteBuffer.wrap(headers));
            this.decompressor = Headers.decompressor(metadata, settings.decompressors());
        } catch (BadDataException bad) {
            throw Reply.errorOf(bad.nearest(), Trailers.of(bad.status()));
        }
        if (settings.managed() && deadline != null) {
            metadata.put(Headers.TIMEOUT, Headers.timeout(nanosLeft(deadline)));
        }
        this.tracers = new Tracers<>(
                settings.tracers().isEmpty()
                        ? List.of()
                        : settings.tracers().stream()
                                .map(factory -> factory.newServerStreamTracer(methodName(), metadata))
                                .toList());
    }

    public static Request currentRequest() {
        Request request = REQUEST.get();
        CallOrder.check(request != null, "the current context is not that of a call to a GrpcHandler");
        return requireNonNull(request);
    }

    /** Blocks until the service has taken the call, and behind a router or an interceptor until its header is there. */
    public Response serve(ServerMethodDefinition<?, ?> method, Handler owner)
            throws StatusException, InterruptedIOException {
        return new IncomingCall<>(this, method, Calls.INSTANCE.served(request, owner)).serve();
    }

    String methodName() {
        return request.path().substring(1) + "/" + request.operation();
    }

    String authority() {
        return request.field(Headers.AUTHORITY_FIELD)
                .map(name -> PeerText.escape(new String(name, UTF_8)))
                .orElse(Headers.DEFAULT_AUTHORITY);
    }

    /** Gives what to throw in place of serving the call. */
    StatusException refuse(Status status, io.slic.rpc.Status nearest) {
        var unused = filtered(settings.context().get());
        tracers.onClosed(status);
        return Reply.errorOf(nearest, Trailers.of(status));
    }

    Context.CancellableContext newContext(MethodDescriptor.MethodType type) {
        Context base = filtered(settings.context().get().withValue(REQUEST, request));
        // An IceRPC caller means its deadline for the header only, and the request's own cancellation covers that.
        return deadline == null || (!readsTrailers && !type.serverSendsOneMessage())
                ? base.withCancellation()
                : base.withDeadlineAfter(nanosLeft(deadline), NANOSECONDS, DeadlineScheduler.SHARED);
    }

    private Context filtered(Context given) {
        Context context = given;
        for (ServerStreamTracer tracer : tracers.all()) {
            context = tracer.filterContext(context);
        }
        return context;
    }

    private static long nanosLeft(Instant deadline) {
        Instant now = Instant.now();
        return NANOSECONDS.convert(Duration.ofSeconds(
                deadline.getEpochSecond() - now.getEpochSecond(), deadline.getNano() - now.getNano()));
    }
}
