package io.slic.grpc.internal;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.grpc.Attributes;
import io.grpc.CallCredentials;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.ClientStreamTracer;
import io.grpc.Context;
import io.grpc.Contexts;
import io.grpc.Decompressor;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.slic.SlicConnection;
import io.slic.rpc.Request;
import io.slic.rpc.Response;
import io.slic.rpc.StatusException;
import io.slic.rpc.internal.spi.Calls;
import io.slic.rpc.internal.spi.StartedCall;
import java.io.IOException;
import java.io.InputStream;
import java.lang.System.Logger.Level;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The client's end of a call. The request leaves on the thread that completes it, if that needs no wait. The rest goes
 * in steps, on the thread of a blocking unary stub or else on threads of ours, and none waits between two messages.
 */
final class OutgoingCall<I, O> extends ClientCall<I, O> implements ActiveCall, Context.CancellationListener {
    /** In place of the number of earlier attempts, for a call that no policy repeats. */
    static final int NOT_AN_ATTEMPT = -1;

    /** Its tasks run on the thread that waits in a blocking stub. Under another name a call only costs a thread more. */
    private static final String BLOCKING_STUB_EXECUTOR = "io.grpc.stub.ClientCalls$ThreadlessExecutor";

    /** A request with a timeout waits that long for a connection, and the server is not told of one this long. */
    private static final Duration UNTIL_READY = Duration.ofDays(10 * 365);

    /** The identity hash of a new object costs a call into the JVM. */
    private final int hash = ThreadLocalRandom.current().nextInt();

    private final Destination destination;
    private final MethodDescriptor<I, O> method;
    private final CallOptions options;
    private final int earlierAttempts;
    private final Context context = Context.current();
    private final @Nullable CallDeadline deadline;
    private final Callbacks callbacks;
    private final Demand demand = new Demand();
    private final Stepper stepper;
    private final boolean stepsOnExecutor;
    private final RequestWriter<I> writer;

    /** Has the status once this side has given the call up, which overrides whatever the server says. */
    private final CompletableFuture<Status> cancellation = new CompletableFuture<>();

    private @Nullable Listener<O> listener;
    private @Nullable Future<?> timer;
    private Tracers<ClientStreamTracer> tracers = new Tracers<>(List.of());
    private boolean cancelCalled;

    // These belong to the steps.
    private @Nullable Metadata headers;
    private @Nullable Response response;
    private @Nullable ResponseReader<O> reader;
    private final Queue<CallCredentials> credentials = new ArrayDeque<>(0);

    private volatile @Nullable StartedCall call;
    private volatile boolean awaitsCredentials;
    private volatile boolean begun;
    private volatile boolean closed;

    OutgoingCall(Destination destination, MethodDescriptor<I, O> method, CallOptions options, int earlierAttempts) {
        this.destination = destination;
        this.method = method;
        this.options = options;
        this.earlierAttempts = earlierAttempts;
        this.deadline = CallDeadline.of(options, context);
        Executor executor = options.getExecutor() != null ? options.getExecutor() : destination.settings.executor();
        this.callbacks = new Callbacks(context, executor, this::onThrow);
        this.stepsOnExecutor = executor != null
                && method.getType() == MethodDescriptor.MethodType.UNARY
                && executor.getClass().getName().equals(BLOCKING_STUB_EXECUTOR);
        this.stepper = new Stepper(this::step, stepsOnExecutor ? executor : null);
        this.writer = new RequestWriter<>(method, options, destination.settings, this::tellReady);
    }

    @Override
    public void start(Listener<O> responses, Metadata metadata) {
        CallOrder.check(listener == null, "the call has been started");
        CallOrder.check(!cancelCalled, "the call was cancelled");
        listener = requireNonNull(responses, "listener");
        headers = requireNonNull(metadata, "headers");
        try {
            tracers = Tracers.ofClient(options, earlierAttempts, metadata);
            destination.enter(this, earlierAttempts != NOT_AN_ATTEMPT);
            call = Calls.INSTANCE.start(
                    destination.caller, destination.settings.managed() && !options.isWaitForReady());
            writer.announceEncoding(metadata);
            Optional.ofNullable(destination.settings.credentials()).ifPresent(credentials::add);
            Optional.ofNullable(options.getCredentials()).ifPresent(credentials::add);
            context.addListener(this, Runnable::run);
            if (deadline != null && deadline.totalNanos() <= 0) {
                expire();
            } else if (deadline != null) {
                timer = deadline.whenExpired(this::expire);
            }
        } catch (io.grpc.StatusException refusal) {
            abort(refusal.getStatus());
        } finally {
            stepper.pause();
        }
        if (writer.isStreamed()) {
            stepper.runHere(this::tryToBegin);
            tellReady();
        }
    }

    @Override
    public void request(int messages) {
        CallOrder.check(listener != null, "the call has not been started");
        if (demand.add(messages)) {
            stepper.wake();
        }
    }

    @Override
    public void sendMessage(I message) {
        checkSending();
        try {
            writer.send(message, tracers);
        } catch (io.grpc.StatusException unsendable) {
            abort(unsendable.getStatus());
        }
    }

    @Override
    public void setMessageCompression(boolean enabled) {
        writer.setCompressing(enabled);
    }

    @Override
    public void halfClose() {
        checkSending();
        writer.halfClose();
        if (!writer.isStreamed()) {
            stepper.runHere(this::tryToBegin);
        }
    }

    @Override
    public boolean isReady() {
        return listener != null && !closed && writer.isReady();
    }

    @Override
    public Attributes getAttributes() {
        StartedCall started = call;
        SlicConnection connection = started == null ? null : started.connection();
        return connection == null ? Attributes.EMPTY : destination.attributes(connection);
    }

    @Override
    public void cancel(@Nullable String message, @Nullable Throwable cause) {
        cancelCalled = true;
        abort(Status.CANCELLED
                .withDescription(requireNonNullElse(message, "the call was cancelled"))
                .withCause(cause));
    }

    @Override
    public void cancelled(Context cancelled) {
        if (deadline != null && cancelled.cancellationCause() instanceof TimeoutException && deadline.isDue()) {
            expire();
        } else {
            abort(requireNonNull(Contexts.statusFromCancelled(cancelled)));
        }
    }

    @Override
    public void abort(Status status) {
        cancellation.complete(status);
        writer.abort();
        stepper.wake();
    }

    @Override
    public void onChannelChanged() {
        if (!begun) {
            stepper.wake();
        }
    }

    @Override
    public int hashCode() {
        return hash;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return this == other;
    }

    private void checkSending() {
        CallOrder.check(listener != null, "the call has not been started");
        CallOrder.check(!cancelCalled, "the call was cancelled");
        CallOrder.check(!writer.isHalfClosed(), "the call was half-closed");
    }

    private void expire() {
        abort(exceeded());
    }

    private Status exceeded() {
        StartedCall started = call;
        String awaited = awaitsCredentials ? "the call's credentials" : !begun ? "a connection or the request" : null;
        return requireNonNull(deadline).exceeded(awaited == null && started != null ? started.waitingFor() : awaited);
    }

    private @Nullable Duration timeout() {
        if (deadline != null) {
            return deadline.left();
        }
        return options.isWaitForReady() ? UNTIL_READY : null;
    }

    /** Does not block. */
    private void tryToBegin() {
        try {
            if (begun
                    || awaitsCredentials
                    || cancellation.isDone()
                    || !writer.canBegin()
                    || !destination.isReady(options.isWaitForReady())) {
                return;
            }
            Metadata metadata = requireNonNull(headers);
            if (!credentials.isEmpty()) {
                ask(credentials.remove(), metadata);
                return;
            }
            StartedCall started = requireNonNull(call);
            for (ClientStreamTracer tracer : tracers.all()) {
                tracer.streamCreated(Attributes.EMPTY, metadata);
                tracer.outboundHeaders();
            }
            Request request = destination
                    .request(method, options, metadata)
                    .withPayload(writer.payload(started.isDirect()))
                    .withCancellation(cancellation);
            Duration timeout = timeout();
            headers = null;
            started.begin(timeout == null ? request : request.withTimeout(timeout), stepper::wake);
            begun = true;
        } catch (io.grpc.StatusException unready) {
            abort(unready.getStatus());
        } catch (IOException | RuntimeException | Error thrown) {
            abort(Status.INTERNAL.withDescription(thrown.toString()).withCause(thrown));
        }
    }

    private void ask(CallCredentials source, Metadata metadata) {
        awaitsCredentials = true;
        CallOptions named = options.withAuthority(requireNonNullElse(options.getAuthority(), destination.authority()));
        Consumer<Metadata> onGranted = granted -> {
            metadata.merge(granted);
            awaitsCredentials = false;
            stepper.wake();
        };
        CredentialsRequest.start(source, this::awaitTransport, method, named, context, onGranted, this::abort);
    }

    private Attributes awaitTransport() throws io.grpc.StatusException {
        try {
            SlicConnection connection = requireNonNull(call).awaitConnection(timeout(), cancellation);
            return connection == null ? Attributes.EMPTY : destination.attributes(connection);
        } catch (IOException unconnected) {
            throw explain(unconnected).asException();
        }
    }

    private boolean step() {
        Trailers end;
        try {
            end = advance();
        } catch (IOException failure) {
            end = Trailers.of(explain(failure));
        } catch (RuntimeException | Error thrown) {
            end = Trailers.of(Status.INTERNAL.withDescription(thrown.toString()).withCause(thrown));
        }
        if (end != null) {
            close(end);
        }
        return end != null;
    }

    /** Returns how the call ended, or null if it must be woken first. */
    private @Nullable Trailers advance() throws IOException {
        if (!begun) {
            tryToBegin();
            return !begun && cancellation.isDone() ? Trailers.of(cancellation.join()) : null;
        }
        if (reader == null) {
            try {
                response = requireNonNull(call).poll(stepper::wake);
            } catch (StatusException error) {
                return endOf(error);
            }
            if (response == null) {
                return null;
            }
            requireNonNull(call).end();
            reader = open(response);
        }
        return cancellation.isDone() ? Trailers.of(cancellation.join()) : reader.read(context, this::tellMessage);
    }

    private ResponseReader<O> open(Response answer) throws IOException {
        Decompressor decompressor = onHeaders(answer.field(MetadataFormat.FIELD).orElse(MetadataFormat.NONE));
        int limit = requireNonNullElse(options.getMaxInboundMessageSize(), destination.settings.maxMessageSize());
        InputStream payload = answer.payload().stream();
        var frames = new Frames(payload, limit, decompressor, tracers);
        return new ResponseReader<>(payload, frames, method, demand, stepper::wake);
    }

    private Trailers endOf(StatusException error) throws BadDataException {
        Optional<byte[]> metadata = error.field(MetadataFormat.FIELD);
        if (metadata.isPresent()) {
            var unused = onHeaders(metadata.get());
        }
        Optional<byte[]> exact = error.field(Trailers.FIELD);
        Trailers end = exact.isPresent() ? Trailers.decode(exact.get()) : null;
        return end == null || end.status().isOk() ? Trailers.of(Statuses.of(error)) : end;
    }

    private @Nullable Decompressor onHeaders(byte[] encoded) throws BadDataException {
        Metadata metadata = MetadataFormat.decode(ByteBuffer.wrap(encoded));
        Decompressor decompressor = Headers.decompressor(metadata, destination.settings.decompressors());
        for (ClientStreamTracer tracer : tracers.all()) {
            if (GrpcRuntime.TRACES_INBOUND_HEADERS) {
                tracer.inboundHeaders(metadata);
            } else {
                tracer.inboundHeaders();
            }
        }
        tell(() -> listener().onHeaders(metadata));
        return decompressor;
    }

    private Status explain(IOException failure) {
        if (failure instanceof BadDataException bad) {
            return bad.status();
        } else if (deadline != null && deadline.isDue()) {
            return exceeded().withCause(failure);
        } else if (Thread.currentThread().isInterrupted()) {
            return Status.CANCELLED
                    .withDescription("the thread was interrupted")
                    .withCause(failure);
        }
        return Statuses.ofBreak(failure);
    }

    private void close(Trailers end) {
        context.removeListener(this);
        if (timer != null) {
            timer.cancel(false);
        }
        if (response != null) {
            response.close();
        }
        writer.end(begun);
        StartedCall started = call;
        if (started != null) {
            started.end();
        }
        boolean late = end.status().getCode() == Status.Code.DEADLINE_EXCEEDED && deadline != null && deadline.isDue();
        Status told = late ? exceeded().withCause(end.status().getCause()) : end.status();
        tell(() -> {
            // Decided only here, because a cancellation drops the messages that were queued before this callback.
            Status own = cancellation.getNow(null);
            closed = true;
            if (own == null) {
                tracers.all().forEach(tracer -> tracer.inboundTrailers(end.metadata()));
            }
            tracers.onClosed(own == null ? told : own);
            listener().onClose(own == null ? told : own, own == null ? end.metadata() : new Metadata());
        });
        destination.leave(this);
    }

    private void tellMessage(O message) {
        tell(() -> {
            if (!cancellation.isDone()) {
                listener().onMessage(message);
            }
        });
    }

    private void tellReady() {
        callbacks.post(() -> {
            if (!closed && !cancellation.isDone()) {
                listener().onReady();
            }
        });
    }

    private void tell(Runnable callback) {
        if (stepsOnExecutor) {
            callbacks.runHere(callback);
        } else {
            callbacks.run(callback);
        }
    }

    private void onThrow(Throwable thrown) {
        if (closed) {
            GrpcRuntime.LOG.log(Level.WARNING, "a listener threw as its call closed", thrown);
        } else {
            abort(ResponseReader.NOT_PASSED_ON.withCause(thrown));
        }
    }

    private Listener<O> listener() {
        return requireNonNull(listener);
    }
}
