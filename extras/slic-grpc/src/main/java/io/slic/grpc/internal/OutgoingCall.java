package io.slic.grpc.internal;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.grpc.Attributes;
import io.grpc.CallCredentials;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.Context;
import io.grpc.Contexts;
import io.grpc.Deadline;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.slic.rpc.Payload;
import io.slic.rpc.Request;
import io.slic.rpc.Response;
import io.slic.rpc.StatusException;
import io.slic.rpc.internal.spi.Breakable;
import io.slic.rpc.internal.spi.Spool;
import java.io.IOException;
import java.io.InputStream;
import java.lang.System.Logger.Level;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * The client's end of a call. One thread runs it from the request to {@code onClose}: that of a blocking unary stub, or
 * else a virtual one. Each of its waits ends at the deadline, so there is no timer.
 */
public final class OutgoingCall<I, O> extends ClientCall<I, O> implements Context.CancellationListener {
    /** Its tasks run on the thread that waits in a blocking stub. Under another name a call only costs a thread more. */
    private static final String BLOCKING_STUB_EXECUTOR = "io.grpc.stub.ClientCalls$ThreadlessExecutor";

    /** The transport counts the same deadline by its own reading of the clock. */
    private static final long CLOCK_SLACK_NANOS = 1_000_000;

    /** A request with a timeout waits that long for a connection, and the server is not told of one this long. */
    private static final Duration UNTIL_READY = Duration.ofDays(10 * 365);

    private static final Status NOT_PASSED_ON =
            Status.CANCELLED.withDescription("the response could not be parsed or passed on");

    private final Destination destination;
    private final MethodDescriptor<I, O> method;
    private final CallOptions options;
    private final Context context = Context.current();
    private final @Nullable Deadline deadline;
    private final Callbacks callbacks;
    private final Demand demand = new Demand();
    private final Waiter runner = new Waiter();

    /** Has the status once this side has given the call up, which overrides whatever the server says. */
    private final CompletableFuture<Status> cancellation = new CompletableFuture<>();

    /** Null if the request is one message, which leaves together with its header and its end. */
    private final @Nullable Outbox outbox;

    private @Nullable Listener<O> listener;
    private @Nullable Spool onlyMessage;
    private boolean cancelCalled;
    private boolean callsBackDirectly;
    private boolean watchesPayload;
    private volatile @Nullable IOException broken;
    private volatile byte @Nullable [] headers;
    private volatile boolean halfClosed;
    private volatile boolean closed;

    public OutgoingCall(Destination destination, MethodDescriptor<I, O> method, CallOptions options) {
        this.destination = destination;
        this.method = method;
        this.options = options;
        Deadline own = options.getDeadline();
        Deadline inherited = context.getDeadline();
        this.deadline = own == null ? inherited : inherited == null ? own : own.minimum(inherited);
        this.callbacks =
                new Callbacks(context, requireNonNullElse(options.getExecutor(), GrpcRuntime.THREADS), this::onThrow);
        this.outbox = method.getType().clientSendsOneMessage() ? null : new Outbox(this::tellReady);
        if (outbox != null && options.getOnReadyThreshold() != null) {
            outbox.setReadyThreshold(options.getOnReadyThreshold());
        }
    }

    @Override
    public void start(Listener<O> responses, Metadata metadata) {
        Rules.check(listener == null, "the call has been started");
        Rules.check(!cancelCalled, "the call was cancelled");
        listener = requireNonNull(responses, "listener");
        prepareHeaders(metadata);
        context.addListener(this, Runnable::run);
        Executor executor = options.getExecutor();
        callsBackDirectly = executor == null;
        if (executor != null
                && method.getType() == MethodDescriptor.MethodType.UNARY
                && executor.getClass().getName().equals(BLOCKING_STUB_EXECUTOR)) {
            executor.execute(this::runForBlockingStub);
        } else {
            GrpcRuntime.THREADS.execute(this::run);
        }
    }

    @Override
    public void request(int messages) {
        Rules.check(listener != null, "the call has not been started");
        demand.add(messages);
    }

    @Override
    public void sendMessage(I message) {
        checkSending();
        Rules.check(onlyMessage == null, "this method takes only one message");
        Spool frame;
        try (InputStream bytes = method.streamRequest(message)) {
            frame = Framer.frame(bytes);
        } catch (IOException | RuntimeException thrown) {
            giveUp(Status.CANCELLED
                    .withDescription("a message could not be marshalled")
                    .withCause(thrown));
            return;
        }
        long size = frame.size() - Frames.PREFIX_SIZE;
        Integer limit = options.getMaxOutboundMessageSize();
        if (limit != null && size > limit) {
            frame.close();
            giveUp(Status.RESOURCE_EXHAUSTED.withDescription(Frames.tooLarge("a message", size, limit)));
        } else if (outbox == null) {
            onlyMessage = frame;
        } else {
            outbox.add(frame);
        }
    }

    @Override
    public void halfClose() {
        checkSending();
        halfClosed = true;
        if (outbox != null) {
            outbox.finish(null);
        }
        runner.wake();
    }

    @Override
    public boolean isReady() {
        return listener != null && !halfClosed && !closed && (outbox == null || outbox.isReady());
    }

    @Override
    public void cancel(@Nullable String message, @Nullable Throwable cause) {
        cancelCalled = true;
        giveUp(Status.CANCELLED
                .withDescription(requireNonNullElse(message, "the call was cancelled"))
                .withCause(cause));
    }

    @Override
    public void cancelled(Context cancelled) {
        giveUp(requireNonNull(Contexts.statusFromCancelled(cancelled)));
    }

    private void checkSending() {
        Rules.check(listener != null, "the call has not been started");
        Rules.check(!cancelCalled, "the call was cancelled");
        Rules.check(!halfClosed, "the call was half-closed");
    }

    private void prepareHeaders(Metadata metadata) {
        CallCredentials credentials = options.getCredentials();
        if (credentials == null) {
            headers = MetadataFormat.encode(metadata);
            return;
        }
        CredentialsRequest.start(
                credentials,
                this::awaitTransport,
                method,
                options,
                context,
                granted -> {
                    metadata.merge(granted);
                    headers = MetadataFormat.encode(metadata);
                    runner.wake();
                },
                this::giveUp);
    }

    private Attributes awaitTransport() throws io.grpc.StatusException {
        try {
            return destination.transport(timeout(), cancellation);
        } catch (IOException unconnected) {
            throw explain(unconnected).asException();
        }
    }

    private @Nullable Duration timeout() {
        if (deadline != null) {
            return Duration.ofNanos(Math.max(0, deadline.timeRemaining(NANOSECONDS)));
        }
        return options.isWaitForReady() ? UNTIL_READY : null;
    }

    private void giveUp(Status status) {
        cancellation.complete(status);
        if (outbox != null) {
            outbox.abort("the call has ended");
        }
        demand.stop();
        runner.wake();
    }

    /** An interceptor that holds a step back may need this thread to take it. */
    private void runForBlockingStub() {
        if (halfClosed && demand.isPositive()) {
            callsBackDirectly = true;
            run();
        } else {
            GrpcRuntime.THREADS.execute(this::run);
        }
    }

    private void run() {
        Trailers end;
        try {
            end = exchange();
        } catch (IOException failure) {
            end = Trailers.of(explain(failure));
        } catch (RuntimeException | Error thrown) {
            end = Trailers.of(Status.INTERNAL.withDescription(thrown.toString()).withCause(thrown));
        }
        close(end);
    }

    private Trailers exchange() throws IOException {
        if (outbox != null) {
            tellReady();
        }
        runner.await(() -> cancellation.isDone() || (headers != null && (halfClosed || outbox != null)), deadline);
        if (cancellation.isDone()) {
            dropUnsent();
            return Trailers.of(cancellation.join());
        }
        Response response;
        try {
            response = destination.caller().call(buildRequest());
        } catch (StatusException error) {
            Optional<byte[]> metadata = error.field(MetadataFormat.FIELD);
            if (metadata.isPresent()) {
                tellHeaders(metadata.get());
            }
            Optional<byte[]> exact = error.field(Trailers.FIELD);
            Trailers end = exact.isPresent() ? Trailers.decode(exact.get()) : null;
            return end == null || end.status().isOk() ? Trailers.of(Statuses.of(error)) : end;
        }
        try (response) {
            tellHeaders(response.field(MetadataFormat.FIELD).orElse(MetadataFormat.NONE));
            return receive(response.payload().stream());
        }
    }

    /** Gives the pool its buffers back now, rather than after a collection. */
    private void dropUnsent() {
        if (outbox != null) {
            outbox.close();
        } else if (halfClosed && onlyMessage != null) {
            onlyMessage.close();
        }
    }

    private Request buildRequest() throws IOException {
        Payload payload = outbox != null
                ? Payload.of(outbox)
                : onlyMessage != null ? destination.payloadOf(onlyMessage) : Payload.empty();
        Request request = destination.request(method).withPayload(payload).withCancellation(cancellation);
        byte[] metadata = requireNonNull(headers);
        if (metadata.length > 0) {
            request = request.withField(MetadataFormat.FIELD, metadata);
        }
        Duration timeout = timeout();
        return timeout == null ? request : request.withTimeout(timeout);
    }

    private Trailers receive(InputStream payload) throws IOException {
        Integer limit = options.getMaxInboundMessageSize();
        var frames = new Frames(payload, limit == null ? Frames.DEFAULT_MAX_MESSAGE_SIZE : limit);
        for (boolean first = true; ; first = false) {
            Frames.Kind kind = frames.next();
            if (kind == Frames.Kind.END) {
                return Trailers.of(Status.OK);
            } else if (kind == Frames.Kind.TRAILERS) {
                Trailers end = Trailers.decode(frames.trailers());
                frames.expectEnd();
                return end;
            } else if (!first && method.getType().serverSendsOneMessage()) {
                throw new BadDataException("the server sent more than one message");
            } else if (!awaitDemand(payload)) {
                return Trailers.of(cancellation.join());
            }
            O message;
            try {
                message = frames.message(method.getResponseMarshaller(), context);
            } catch (RuntimeException unparsable) {
                return Trailers.of(NOT_PASSED_ON.withCause(unparsable));
            }
            tell(() -> {
                if (!cancellation.isDone()) {
                    listener().onMessage(message);
                }
            });
        }
    }

    /** Returns false if the call was given up. A listener that requests nothing must still hear of a break. */
    private boolean awaitDemand(InputStream payload) throws IOException {
        if (!watchesPayload && !demand.isPositive() && payload instanceof Breakable breakable) {
            watchesPayload = true;
            breakable.onBreak(failure -> {
                broken = failure;
                demand.stop();
            });
        }
        boolean wanted = demand.take(deadline);
        if (!wanted && !cancellation.isDone()) {
            throw requireNonNull(broken);
        }
        return wanted;
    }

    private Status explain(IOException failure) {
        if (failure instanceof BadDataException bad) {
            return bad.status();
        } else if (deadline != null && deadline.timeRemaining(NANOSECONDS) < CLOCK_SLACK_NANOS) {
            return Statuses.LATE.withCause(failure);
        } else if (Thread.currentThread().isInterrupted()) {
            return Status.CANCELLED
                    .withDescription("the thread was interrupted")
                    .withCause(failure);
        }
        return Statuses.ofBreak(failure);
    }

    private void close(Trailers end) {
        context.removeListener(this);
        if (outbox != null) {
            // A finished request goes on, since an IceRPC service may answer first and read afterwards.
            outbox.abort("the call has ended");
        }
        tell(() -> {
            // Decided only here, because a cancellation drops the messages that were queued before this callback.
            Status own = cancellation.getNow(null);
            closed = true;
            listener().onClose(own == null ? end.status() : own, own == null ? end.metadata() : new Metadata());
        });
    }

    private void tellHeaders(byte[] encoded) throws BadDataException {
        Metadata metadata = MetadataFormat.decode(ByteBuffer.wrap(encoded));
        tell(() -> listener().onHeaders(metadata));
    }

    private void tellReady() {
        callbacks.post(() -> {
            if (!closed && !cancellation.isDone()) {
                listener().onReady();
            }
        });
    }

    private void tell(Runnable callback) {
        if (callsBackDirectly) {
            callbacks.run(callback);
        } else {
            callbacks.post(callback);
        }
    }

    private void onThrow(Throwable thrown) {
        if (closed) {
            GrpcRuntime.LOG.log(Level.WARNING, "a listener threw as its call closed", thrown);
        } else {
            giveUp(NOT_PASSED_ON.withCause(thrown));
        }
    }

    private Listener<O> listener() {
        return requireNonNull(listener);
    }
}
