package io.slic.grpc.internal;

import static io.slic.rpc.Status.INVALID_DATA;
import static io.slic.rpc.Status.TRUNCATED_PAYLOAD;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.grpc.Attributes;
import io.grpc.Compressor;
import io.grpc.Context;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.SecurityLevel;
import io.grpc.ServerCall;
import io.grpc.ServerCallExecutorSupplier;
import io.grpc.ServerMethodDefinition;
import io.grpc.ServerStreamTracer;
import io.grpc.Status;
import io.slic.SlicException;
import io.slic.internal.loop.Carriers;
import io.slic.internal.spi.Connections;
import io.slic.internal.spi.StreamControl;
import io.slic.internal.support.PeerText;
import io.slic.rpc.Response;
import io.slic.rpc.StatusException;
import io.slic.rpc.internal.spi.Feed;
import io.slic.rpc.internal.spi.ServedCall;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.System.Logger.Level;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The server's end of a call. The handler's thread reads the request and runs the service, and leaves when there is
 * nothing to read. Whoever sends writes to the stream. So an idle call holds no thread, except that behind a router or
 * an interceptor the handler's thread waits for the header.
 */
final class IncomingCall<I, O> extends ServerCall<I, O> implements Feed.Listener, RequestReader.Receiver<I> {
    private final Arrival arrival;
    private final ServerMethodDefinition<I, O> definition;
    private final MethodDescriptor.MethodType type;
    private final @Nullable ServedCall served;
    private final Context.CancellableContext context;
    private final Callbacks callbacks;
    private final Reply reply;
    private final RequestReader<I> reader;
    private final Stepper stepper = new Stepper(this::receive, null);

    /** Set by whichever of completing and cancelling comes first. */
    private final AtomicBoolean over = new AtomicBoolean();

    /** Keeps the stream open until the service has heard of the end. */
    private StreamControl.@Nullable Serving serving;

    private ServerCall.@Nullable Listener<I> listener;
    private @Nullable Compressor compressor;
    private boolean compressesMessages = true;
    private boolean started;
    private volatile @Nullable Status closedWith;
    private volatile boolean cancelled;

    IncomingCall(Arrival arrival, ServerMethodDefinition<I, O> definition, @Nullable ServedCall served) {
        this.arrival = arrival;
        this.definition = definition;
        this.type = definition.getMethodDescriptor().getType();
        this.served = served;
        this.reply = new Reply(arrival.readsTrailers, type, served != null && served.isDirect() ? served : null, this);
        this.context = arrival.newContext(type);
        this.reader = new RequestReader<>(arrival, definition.getMethodDescriptor(), context, this);
        this.callbacks = new Callbacks(context, arrival.settings.executor(), this::onThrow);
    }

    Response serve() throws StatusException, InterruptedIOException {
        arrival.tracers.all().forEach(tracer -> tracer.serverCallStarted(new CallInfo()));
        boolean timed = context.getDeadline() != null;
        StreamControl stream = served == null ? null : Connections.control(served.stream());
        if (stream != null) {
            stream.serving().whenStopped(callbacks::interrupt);
            Executor own = stream.serving().executor();
            // A single request on a direct call is served on the handler's thread, which is that executor's already.
            if (own != null
                    && !(type.clientSendsOneMessage() && requireNonNull(served).isDirect())) {
                callbacks.switchTo(own);
            }
        }
        boolean direct = served != null && served.isDirect();
        if (direct) {
            requireNonNull(served).answerLater();
            serving = requireNonNull(stream).serving();
            serving.retain();
        }
        if (timed) {
            context.addListener(expired -> cancel(), Runnable::run);
        }
        // The request's own signal would need a second timer for the same deadline.
        if (direct && (timed || arrival.deadline == null)) {
            requireNonNull(stream).whenCutShort(this::onCutShort);
        } else {
            var unused = arrival.request.whenCancelled().thenRun(this::cancel);
        }
        if (direct) {
            stepper.run();
            return Response.empty();
        }
        GrpcRuntime.THREADS.execute(stepper);
        try {
            return reply.await(this::complete);
        } catch (InterruptedIOException interrupt) {
            cancel();
            throw interrupt;
        }
    }

    @Override
    public void request(int messages) {
        if (reader.demand.add(messages)) {
            stepper.wake();
        }
    }

    @Override
    public void sendHeaders(Metadata metadata) {
        CallOrder.check(!reply.hasHeaders(), "the headers have been sent");
        CallOrder.check(closedWith == null, "the call is closed");
        metadata.discardAll(Headers.ENCODING);
        if (compressor != null) {
            metadata.put(Headers.ENCODING, compressor.getMessageEncoding());
        }
        reply.sendHeaders(metadata);
    }

    @Override
    public void sendMessage(O message) {
        CallOrder.check(reply.hasHeaders(), "the headers have not been sent");
        CallOrder.check(closedWith == null, "the call is closed");
        if (type.serverSendsOneMessage() && reply.hasMessage()) {
            fail(Status.INTERNAL.withDescription("the service sent more than one response"));
            return;
        }
        try {
            reply.send(
                    getMethodDescriptor().getResponseMarshaller(),
                    message,
                    compressesMessages ? compressor : null,
                    arrival.tracers);
        } catch (InterruptedIOException interrupt) {
            fail(Status.CANCELLED.withDescription("the service was interrupted while it sent"));
        } catch (Throwable thrown) {
            // Whatever it is, some of the message may have left, and nothing may follow that.
            try {
                log(thrown);
            } finally {
                fail(Status.INTERNAL.withDescription("a response could not be marshalled"));
            }
            if (thrown instanceof Error error) {
                throw error;
            }
        }
    }

    @Override
    public void close(Status status, Metadata trailers) {
        CallOrder.check(closedWith == null, "the call is closed");
        closedWith = status;
        if (status.isOk() && type.serverSendsOneMessage() && !reply.hasMessage()) {
            fail(Status.INTERNAL.withDescription("the service completed without a response"));
            return;
        }
        reply.end(new Trailers(status, trailers), Statuses.nearest(status));
        if (serving != null && !over.get()) {
            // A caller that is still writing may not read the rest until it is told to stop.
            requireNonNull(served).stream().input().close();
        }
        if (!status.isOk() && reply.hidesStatus() && !context.isCancelled()) {
            GrpcRuntime.LOG.log(
                    Level.WARNING,
                    () -> "the service of " + arrival.request
                            + " ended a stream to a caller that reads no trailers with "
                            + PeerText.escape(status.getCode() + ": " + status.getDescription()));
        }
    }

    /** A caller that has not said that it reads the encoding gets plain messages. */
    @Override
    public void setCompression(String name) {
        CallOrder.check(!reply.hasHeaders(), "the headers have been sent");
        Compressor found = arrival.settings.compressors().lookupCompressor(name);
        if (found == null && arrival.settings.managed()) {
            throw new IllegalArgumentException("Unable to find compressor by name " + name);
        }
        String accepted = requireNonNullElse(arrival.metadata.get(Headers.ACCEPT_ENCODING), "");
        compressor = List.of(accepted.split("\\s*,\\s*")).contains(name) ? found : null;
    }

    @Override
    public void setMessageCompression(boolean enabled) {
        compressesMessages = enabled;
    }

    @Override
    public void triggerEvent(Object event) {
        callbacks.post(() -> {
            if (listener != null && !over.get()) {
                listener.onEvent(event);
            }
        });
    }

    @Override
    public boolean isReady() {
        return !cancelled && reply.feed.isReady();
    }

    @Override
    public void setOnReadyThreshold(int bytes) {
        super.setOnReadyThreshold(bytes);
        reply.feed.setReadyThreshold(bytes);
    }

    @Override
    public boolean isCancelled() {
        return cancelled;
    }

    @Override
    public Attributes getAttributes() {
        return served == null
                ? Attributes.EMPTY
                : arrival.settings.attributes().apply(served.stream().connection());
    }

    @Override
    public String getAuthority() {
        return arrival.authority();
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
        callbacks.post(() -> tell(ServerCall.Listener::onReady));
    }

    @Override
    public void onEnd(boolean wholeWasTaken) {
        if (wholeWasTaken || (arrival.request.isOneWay() && closedWith != null)) {
            complete();
        } else {
            onCutShort();
        }
    }

    @Override
    public void onMessage(I message) {
        callbacks.run(() -> tell(service -> service.onMessage(message)));
    }

    @Override
    public void onHalfClose() {
        callbacks.run(() -> {
            tell(ServerCall.Listener::onHalfClose);
            reply.onServiceStarted();
        });
    }

    private boolean receive() {
        try {
            if (!started) {
                started = true;
                callbacks.run(this::chooseExecutor);
                callbacks.run(this::start);
            }
            return reply.hasEnded() || reader.read(stepper::wake);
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
        return true;
    }

    private void chooseExecutor() {
        ServerCallExecutorSupplier supplier = arrival.settings.executors();
        Executor chosen = supplier == null ? null : supplier.getExecutor(this, arrival.metadata);
        if (chosen != null) {
            callbacks.switchTo(chosen);
        }
    }

    private void start() {
        if (over.get()) {
            return;
        }
        try {
            listener = requireNonNull(definition.getServerCallHandler().startCall(this, arrival.metadata), "listener");
        } catch (Exception thrown) {
            failWith(thrown, true);
            return;
        }
        tell(ServerCall.Listener::onReady);
        if (!type.clientSendsOneMessage()) {
            reply.onServiceStarted();
        }
    }

    private void tell(Consumer<ServerCall.Listener<I>> event) {
        if (listener != null && !reply.hasEnded()) {
            event.accept(listener);
        }
    }

    /** A service that lets a cancellation escape is ordinary, and a caller must not be able to fill the log so. */
    private void log(Throwable thrown) {
        boolean ordinary = context.isCancelled() && !(thrown instanceof Error);
        GrpcRuntime.LOG.log(
                ordinary ? Level.DEBUG : Level.WARNING, () -> "the service of " + arrival.request + " threw", thrown);
    }

    /** grpc-java takes a thrown status only from the start of a call, and a server of a builder does the same. */
    private void onThrow(Throwable thrown) {
        failWith(thrown, !arrival.settings.managed());
    }

    private void failWith(Throwable thrown, boolean keepsStatus) {
        Trailers end = keepsStatus ? Trailers.ofThrown(thrown) : null;
        if (end == null) {
            log(thrown);
            end = Trailers.of(Status.UNKNOWN.withDescription("the service failed"));
        }
        if (!reply.hasEnded()) {
            abandon(end, Statuses.nearest(end.status()));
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

    /** Runs on a thread that does I/O. A service that polls sees it at once, though it may leave no carrier for the rest. */
    private void onCutShort() {
        if (!over.get()) {
            cancelled = true;
            Carriers.SHARED.execute(this::cancel);
        }
    }

    /** The caller has gone, or the deadline has passed. */
    private void cancel() {
        Instant deadline = arrival.deadline;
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
        Status status = trailers.status();
        context.cancel(
                status.getCode() == Status.Code.DEADLINE_EXCEEDED
                        ? new TimeoutException(status.getDescription())
                        : Status.CANCELLED
                                .withDescription(status.getDescription())
                                .asRuntimeException());
        finish(status, ServerCall.Listener::onCancel);
    }

    /** The stream has taken all that the service sent. */
    private void complete() {
        if (over.compareAndSet(false, true)) {
            finish(requireNonNullElse(closedWith, Status.OK), ServerCall.Listener::onComplete);
        }
    }

    private void finish(Status status, Consumer<ServerCall.Listener<I>> last) {
        callbacks.post(() -> {
            try (context) {
                arrival.tracers.onClosed(status);
                if (listener != null) {
                    last.accept(listener);
                }
            } finally {
                if (serving != null) {
                    serving.release();
                }
            }
        });
    }

    private final class CallInfo extends ServerStreamTracer.ServerCallInfo<I, O> {
        @Override
        public MethodDescriptor<I, O> getMethodDescriptor() {
            return IncomingCall.this.getMethodDescriptor();
        }

        @Override
        public Attributes getAttributes() {
            return IncomingCall.this.getAttributes();
        }

        @Override
        public String getAuthority() {
            return arrival.authority();
        }
    }
}
