package io.slic.grpc.internal;

import static io.slic.rpc.Status.INVALID_DATA;
import static io.slic.rpc.Status.TRUNCATED_PAYLOAD;
import static java.util.Objects.requireNonNull;

import io.grpc.Attributes;
import io.grpc.Context;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.SecurityLevel;
import io.grpc.ServerCall;
import io.grpc.ServerMethodDefinition;
import io.grpc.Status;
import io.slic.SlicException;
import io.slic.rpc.Payload;
import io.slic.rpc.Request;
import io.slic.rpc.Response;
import io.slic.rpc.StatusException;
import io.slic.rpc.internal.spi.EarlyAnswer;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.lang.System.Logger.Level;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * The server's end of a call. The handler's thread writes the response. A second thread reads the request and runs the
 * service, except in a unary call whose answer can leave from inside the service's method.
 */
public final class IncomingCall<I, O> extends ServerCall<I, O> implements Outbox.Listener {
    private static final Context.Key<Request> REQUEST = Context.key("slic-request");

    private final ServerMethodDefinition<I, O> definition;
    private final MethodDescriptor.MethodType type;
    private final Request request;
    private final int maxMessageSize;

    /** Null if the caller is not a gRPC channel. */
    private final byte @Nullable [] headers;

    private final @Nullable Instant deadline;
    private final Context.CancellableContext context;
    private final Callbacks callbacks;
    private final Reply reply;
    private final Demand demand = new Demand();

    /** Set by whichever of completing and cancelling comes first. */
    private final AtomicBoolean over = new AtomicBoolean();

    private @Nullable Listener<I> listener;

    /** Set if the service runs on that thread, which alone uses {@link #early}. */
    private @Nullable Thread handlerThread;

    private @Nullable EarlyAnswer early;
    private boolean completedHere;
    private volatile boolean closeCalled;
    private volatile boolean cancelled;

    public IncomingCall(ServerMethodDefinition<I, O> definition, Request request, int maxMessageSize) {
        this.definition = definition;
        this.type = definition.getMethodDescriptor().getType();
        this.request = request;
        this.maxMessageSize = maxMessageSize;
        this.headers = request.field(MetadataFormat.FIELD).orElse(null);
        this.deadline = request.deadline().orElse(null);
        this.reply = new Reply(headers != null, type, this);
        Context base = Context.current().withValue(REQUEST, request);
        // An IceRPC caller means its deadline for the header only, and the request's own cancellation covers that.
        this.context = deadline == null || (headers == null && !type.serverSendsOneMessage())
                ? base.withCancellation()
                : base.withDeadlineAfter(
                        TimeUnit.NANOSECONDS.convert(Duration.between(Instant.now(), deadline)),
                        TimeUnit.NANOSECONDS,
                        DeadlineScheduler.SHARED);
        this.callbacks = new Callbacks(context, GrpcRuntime.THREADS, this::onThrow);
    }

    public static Request currentRequest() {
        Request request = REQUEST.get();
        Rules.check(request != null, "the current context is not that of a call to a GrpcHandler");
        return requireNonNull(request);
    }

    public Response serve(@Nullable EarlyAnswer early) throws StatusException, InterruptedIOException {
        boolean timed = context.getDeadline() != null;
        // The request's own signal would need a second timer for the same deadline.
        CompletionStage<?> gone =
                early != null && (timed || deadline == null) ? early.whenCallerHasGone() : request.whenCancelled();
        var unused = gone.thenRun(this::cancel);
        if (timed) {
            context.addListener(expired -> cancel(), Runnable::run);
        }
        if (type == MethodDescriptor.MethodType.UNARY && early != null) {
            this.early = early;
            handlerThread = Thread.currentThread();
            receive();
            answerHere();
            return Response.empty();
        }
        GrpcRuntime.THREADS.execute(this::receive);
        return awaitReply(this::complete);
    }

    /** Does nothing on another thread, or a second time. */
    private void answerHere() {
        EarlyAnswer answer = earlyAnswer();
        if (answer != null) {
            early = null;
            answer.send(() -> awaitReply(() -> completedHere = over.compareAndSet(false, true)));
            if (completedHere) {
                callbacks.run(this::tellComplete);
            }
        }
    }

    private @Nullable EarlyAnswer earlyAnswer() {
        return Thread.currentThread().equals(handlerThread) ? early : null;
    }

    private Response awaitReply(Runnable onWhole) throws StatusException, InterruptedIOException {
        try {
            return reply.await(onWhole);
        } catch (InterruptedIOException interrupt) {
            cancel();
            throw interrupt;
        }
    }

    @Override
    public void request(int messages) {
        demand.add(messages);
    }

    @Override
    public void sendHeaders(Metadata metadata) {
        Rules.check(!reply.hasHeaders(), "the headers have been sent");
        Rules.check(!closeCalled, "the call is closed");
        reply.sendHeaders(metadata);
    }

    @Override
    public void sendMessage(O message) {
        Rules.check(reply.hasHeaders(), "the headers have not been sent");
        Rules.check(!closeCalled, "the call is closed");
        if (type.serverSendsOneMessage() && reply.hasMessage()) {
            fail(Status.INTERNAL.withDescription("the service sent more than one response"));
            return;
        }
        try (InputStream bytes = getMethodDescriptor().streamResponse(message)) {
            if (!sendAhead(bytes)) {
                reply.send(Framer.frame(bytes));
            }
        } catch (InterruptedIOException interrupt) {
            fail(Status.CANCELLED.withDescription("the service was interrupted while it sent"));
        } catch (IOException | RuntimeException thrown) {
            log(thrown);
            fail(Status.INTERNAL.withDescription("a response could not be marshalled"));
        }
    }

    /** The thread that would wait for a large answer to be written anyway marshals it straight into the stream. */
    private boolean sendAhead(InputStream message) throws IOException {
        EarlyAnswer answer = earlyAnswer();
        if (answer == null
                || !Framer.isWorthWriting(message, getMethodDescriptor().getResponseMarshaller())) {
            return false;
        }
        Response start = reply.sendAhead(Payload.writtenBy(stream -> Framer.write(message, stream)));
        if (start != null && !answer.begin(start)) {
            cancel();
        }
        return start != null;
    }

    @Override
    public void close(Status status, Metadata trailers) {
        Rules.check(!closeCalled, "the call is closed");
        closeCalled = true;
        if (status.isOk() && type.serverSendsOneMessage() && !reply.hasMessage()) {
            fail(Status.INTERNAL.withDescription("the service completed without a response"));
        } else {
            reply.end(new Trailers(status, trailers), Statuses.nearest(status));
            demand.stop();
        }
        answerHere();
    }

    @Override
    public boolean isReady() {
        return reply.outbox.isReady();
    }

    @Override
    public void setOnReadyThreshold(int bytes) {
        super.setOnReadyThreshold(bytes);
        reply.outbox.setReadyThreshold(bytes);
    }

    @Override
    public boolean isCancelled() {
        return cancelled;
    }

    @Override
    public Attributes getAttributes() {
        return Peers.attributes(request.connection().slic());
    }

    @Override
    public SecurityLevel getSecurityLevel() {
        return Peers.securityLevel(getAttributes());
    }

    @Override
    public MethodDescriptor<I, O> getMethodDescriptor() {
        return definition.getMethodDescriptor();
    }

    @Override
    public void onReady() {
        callbacks.post(this::tellReady);
    }

    @Override
    public void onClosed(boolean wholeWasTaken) {
        if (wholeWasTaken) {
            complete();
        } else {
            cancel();
        }
    }

    private void receive() {
        try {
            Metadata metadata = headers == null
                    ? MetadataFormat.fromContext(request.context())
                    : MetadataFormat.decode(ByteBuffer.wrap(headers));
            callbacks.run(() -> start(metadata));
            var frames = new Frames(request.payload().stream(), maxMessageSize);
            if (type.clientSendsOneMessage()) {
                receiveOne(frames);
            } else {
                receiveMany(frames);
            }
        } catch (BadDataException bad) {
            failReading(bad.status(), bad.nearest());
        } catch (SlicException | InterruptedIOException broken) {
            if (!reply.hasEnded()) {
                cancel();
            }
        } catch (IOException unreadable) {
            failReading(Status.INTERNAL.withDescription(unreadable.getMessage()), INVALID_DATA);
        } catch (RuntimeException | Error thrown) {
            onThrow(thrown);
        }
    }

    /** As in IceRPC, the service acts only on a request that has ended where it should. */
    private void receiveOne(Frames frames) throws IOException {
        if (!hasMessage(frames)) {
            throw new BadDataException("the request has no message");
        } else if (demand.take(context.getDeadline())) {
            I message = parse(frames);
            frames.expectEnd();
            callbacks.run(() -> {
                tellMessage(message);
                tellHalfClose();
                reply.onServiceStarted();
            });
        }
    }

    private void receiveMany(Frames frames) throws IOException {
        while (hasMessage(frames)) {
            if (!demand.take(null)) {
                return;
            }
            I message = parse(frames);
            callbacks.run(() -> tellMessage(message));
        }
        callbacks.run(this::tellHalfClose);
    }

    private I parse(Frames frames) throws IOException {
        try {
            return frames.message(getMethodDescriptor().getRequestMarshaller(), context);
        } catch (RuntimeException unparsable) {
            GrpcRuntime.LOG.log(Level.DEBUG, () -> "a message for " + request + " cannot be parsed", unparsable);
            throw new BadDataException("a message of the request cannot be parsed");
        }
    }

    private static boolean hasMessage(Frames frames) throws IOException {
        Frames.Kind kind = frames.next();
        if (kind == Frames.Kind.TRAILERS) {
            throw new BadDataException("a request cannot have trailers");
        }
        return kind == Frames.Kind.MESSAGE;
    }

    private void start(Metadata metadata) {
        if (cancelled) {
            return;
        }
        try {
            listener = requireNonNull(definition.getServerCallHandler().startCall(this, metadata), "listener");
        } catch (io.grpc.StatusRuntimeException refusal) {
            Metadata trailers = refusal.getTrailers();
            Status status = refusal.getStatus().isOk() ? Status.UNKNOWN : refusal.getStatus();
            abandon(new Trailers(status, trailers == null ? new Metadata() : trailers), Statuses.nearest(status));
            return;
        }
        tellReady();
        if (!type.clientSendsOneMessage()) {
            reply.onServiceStarted();
        }
    }

    private void tellReady() {
        if (listener != null && !reply.hasEnded()) {
            listener.onReady();
        }
    }

    private void tellMessage(I message) {
        if (listener != null && !reply.hasEnded()) {
            listener.onMessage(message);
        }
    }

    private void tellHalfClose() {
        if (listener != null && !reply.hasEnded()) {
            listener.onHalfClose();
        }
    }

    /** A service that lets a cancellation escape is ordinary, and a caller must not be able to fill the log so. */
    private void log(Throwable thrown) {
        boolean ordinary = context.isCancelled() && !(thrown instanceof Error);
        GrpcRuntime.LOG.log(
                ordinary ? Level.DEBUG : Level.WARNING, () -> "the service of " + request + " threw", thrown);
    }

    private void onThrow(Throwable thrown) {
        log(thrown);
        if (!reply.hasEnded()) {
            fail(Status.UNKNOWN.withDescription("the service failed"));
        }
    }

    /** Once the service has closed the call, the rest of the request does not matter. */
    private void failReading(Status status, io.slic.rpc.Status nearest) {
        if (!reply.hasEnded()) {
            abandon(Trailers.of(status), nearest);
        }
    }

    private void fail(Status status) {
        abandon(Trailers.of(status), Statuses.nearest(status));
    }

    /** The caller has gone, or the deadline has passed. */
    private void cancel() {
        if (over.get()) {
            return;
        } else if (context.cancellationCause() instanceof TimeoutException
                || (deadline != null && !Instant.now().isBefore(deadline))) {
            fail(Statuses.LATE);
        } else {
            abandon(Trailers.of(Status.CANCELLED.withDescription("the request was cancelled")), TRUNCATED_PAYLOAD);
        }
    }

    /** Ends the call in some other way than by the service's {@code close}. */
    private void abandon(Trailers trailers, io.slic.rpc.Status nearest) {
        if (!over.compareAndSet(false, true)) {
            return;
        }
        cancelled = true;
        reply.end(trailers, nearest);
        demand.stop();
        Status status = trailers.status();
        context.cancel(
                status.getCode() == Status.Code.DEADLINE_EXCEEDED
                        ? new TimeoutException(status.getDescription())
                        : Status.CANCELLED
                                .withDescription(status.getDescription())
                                .asRuntimeException());
        callbacks.post(() -> {
            if (listener != null) {
                listener.onCancel();
            }
        });
    }

    /** The stream has taken all that the service sent. */
    private void complete() {
        if (over.compareAndSet(false, true)) {
            callbacks.post(this::tellComplete);
        }
    }

    private void tellComplete() {
        try (context) {
            if (listener != null) {
                listener.onComplete();
            }
        }
    }
}
