package io.slic.grpc.internal;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.grpc.Attributes;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.Context;
import io.grpc.Contexts;
import io.grpc.KnownLength;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.StatusException;
import io.grpc.SynchronizationContext;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A call that waits for the service config, or that its retry policy may repeat. It records what the application does,
 * and plays that to each attempt. It is committed to an attempt once that has headers, or too much has been sent to keep.
 */
final class RetryingCall<I, O> extends ClientCall<I, O> implements ActiveCall, Context.CancellationListener {
    /** gRPC spreads each backoff by so much either way. */
    private static final double JITTER = 0.2;

    private static final MethodDescriptor.Marshaller<byte[]> MARSHALLED = new MethodDescriptor.Marshaller<>() {
        @Override
        public InputStream stream(byte[] message) {
            return new Marshalled(message);
        }

        @Override
        public byte[] parse(InputStream message) {
            throw new UnsupportedOperationException("a client parses no request");
        }
    };

    private final ManagedDestination destination;
    private final MethodDescriptor<I, O> method;
    private final RetryLimits limits;
    private final Context context = Context.current();
    private final Callbacks callbacks;
    private final SynchronizationContext serial = new SynchronizationContext((thread, thrown) ->
            abort(Status.INTERNAL.withDescription(thrown.toString()).withCause(thrown)));

    // The application's own.
    private @Nullable Listener<O> listener;
    private boolean cancelCalled;
    private boolean halfClosed;

    // These change only in the serial context.
    private final List<Consumer<ClientCall<byte[], O>>> recorded = new ArrayList<>();
    private final Metadata headers = new Metadata();
    private CallOptions options;
    private ServiceConfig.@Nullable RetryPolicy policy;
    private ServiceConfig.@Nullable Throttle throttle;
    private @Nullable Future<?> timer;
    private @Nullable Status aborted;
    private long keptBytes;
    private double backoffNanos;
    private int attempts;
    private boolean committed;
    private boolean over;
    private volatile @Nullable OutgoingCall<byte[], O> current;

    RetryingCall(
            ManagedDestination destination, MethodDescriptor<I, O> method, CallOptions options, RetryLimits limits) {
        this.destination = destination;
        this.method = method;
        this.options = options;
        this.limits = limits;
        this.callbacks = new Callbacks(
                context,
                options.getExecutor() != null ? options.getExecutor() : destination.settings.executor(),
                thrown -> GrpcRuntime.LOG.log(Level.WARNING, "a listener threw as its call closed", thrown));
    }

    @Override
    public void start(Listener<O> responses, Metadata metadata) {
        CallOrder.check(listener == null, "the call has been started");
        CallOrder.check(!cancelCalled, "the call was cancelled");
        listener = requireNonNull(responses, "listener");
        headers.merge(metadata);
        try {
            destination.enter(this, false);
        } catch (StatusException refusal) {
            abort(refusal.getStatus());
            return;
        }
        context.addListener(this, Runnable::run);
        serial.execute(() -> {
            startIfConfigured();
            CallDeadline deadline = CallDeadline.of(options, context);
            if (attempts == 0 && !over && deadline != null) {
                timer = deadline.whenExpired(() -> abort(deadline.exceeded("the name resolver")));
            }
        });
    }

    @Override
    public void request(int messages) {
        CallOrder.check(listener != null, "the call has not been started");
        if (messages < 0) {
            throw new IllegalArgumentException("the number of messages must not be negative: " + messages);
        }
        record(0, attempt -> attempt.request(messages));
    }

    @Override
    public void sendMessage(I message) {
        checkSending();
        try (InputStream source = method.streamRequest(message)) {
            byte[] bytes =
                    source instanceof KnownLength ? source.readNBytes(source.available()) : source.readAllBytes();
            record(bytes.length, attempt -> attempt.sendMessage(bytes));
        } catch (IOException | RuntimeException thrown) {
            abort(RequestWriter.unsendable(thrown));
        }
    }

    @Override
    public void setMessageCompression(boolean enabled) {
        record(0, attempt -> attempt.setMessageCompression(enabled));
    }

    @Override
    public void halfClose() {
        checkSending();
        halfClosed = true;
        record(0, ClientCall::halfClose);
    }

    @Override
    public boolean isReady() {
        ClientCall<?, ?> attempt = current;
        return attempt != null && attempt.isReady();
    }

    @Override
    public Attributes getAttributes() {
        ClientCall<?, ?> attempt = current;
        return attempt == null ? Attributes.EMPTY : attempt.getAttributes();
    }

    @Override
    public void cancel(@Nullable String message, @Nullable Throwable cause) {
        cancelCalled = true;
        if (listener != null) {
            abort(Status.CANCELLED
                    .withDescription(requireNonNullElse(message, "the call was cancelled"))
                    .withCause(cause));
        }
    }

    @Override
    public void cancelled(Context cancelled) {
        abort(requireNonNull(Contexts.statusFromCancelled(cancelled)));
    }

    @Override
    public void abort(Status status) {
        serial.execute(() -> {
            aborted = requireNonNullElse(aborted, status);
            OutgoingCall<?, ?> attempt = current;
            if (attempt != null) {
                attempt.abort(status);
            } else {
                close(status, new Metadata());
            }
        });
    }

    @Override
    public void onChannelChanged() {
        serial.execute(this::startIfConfigured);
    }

    private void checkSending() {
        CallOrder.check(listener != null, "the call has not been started");
        CallOrder.check(!cancelCalled, "the call was cancelled");
        CallOrder.check(!halfClosed, "the call was half-closed");
    }

    private void record(int bytes, Consumer<ClientCall<byte[], O>> action) {
        serial.execute(() -> {
            ClientCall<byte[], O> attempt = current;
            if (over) {
                return;
            } else if (attempt != null) {
                action.accept(attempt);
            }
            if (!committed || attempt == null) {
                recorded.add(action);
                keptBytes += bytes;
                if (limits.channelBytes().addAndGet(-bytes) < 0 || keptBytes > limits.callBytes()) {
                    commit();
                }
            }
        });
    }

    /** Between two attempts the record must stay for the next, which is then the last. */
    private void commit() {
        committed = true;
        if (current != null || over) {
            recorded.clear();
            limits.channelBytes().addAndGet(keptBytes);
            keptBytes = 0;
        }
    }

    private void startIfConfigured() {
        ServiceConfig config = destination.config();
        if (attempts == 0 && config != null) {
            ServiceConfig.Method own = config.forMethod(method.getFullMethodName());
            options = own.applyTo(options);
            policy = own.retry();
            throttle = config.throttle();
            committed |= policy == null;
            attempt();
        }
    }

    private void attempt() {
        if (over) {
            return;
        } else if (timer != null) {
            timer.cancel(false);
        }
        var own = new Metadata();
        own.merge(headers);
        if (attempts > 0) {
            own.put(Headers.PREVIOUS_ATTEMPTS, String.valueOf(attempts));
        }
        context.run(() -> {
            var marshalled =
                    method.toBuilder(MARSHALLED, method.getResponseMarshaller()).build();
            var attempt = new OutgoingCall<>(destination, marshalled, options, attempts++);
            current = attempt;
            attempt.start(new AttemptListener(), own);
            recorded.forEach(action -> action.accept(attempt));
        });
        if (committed) {
            commit();
        }
    }

    private void onAttemptClosed(Status status, Metadata trailers) {
        long delay = committed || aborted != null || policy == null ? -1 : delayAfter(status, trailers, policy);
        if (delay < 0) {
            close(status, trailers);
            return;
        }
        current = null;
        CallDeadline deadline = CallDeadline.of(options, context);
        timer = deadline != null && deadline.totalNanos() <= delay
                ? deadline.whenExpired(() -> abort(deadline.exceeded("a retry after " + status.getCode())))
                : DeadlineScheduler.SHARED.schedule(() -> serial.execute(this::attempt), delay, NANOSECONDS);
    }

    /** Returns a negative time if the call is not to be repeated. A server's push-back replaces the backoff. */
    private long delayAfter(Status status, Metadata trailers, ServiceConfig.RetryPolicy retry) {
        String pushback = trailers.get(Headers.PUSHBACK);
        boolean forbidden = pushback != null && !pushback.matches("\\d{1,9}");
        boolean retryable = retry.codes().contains(status.getCode());
        boolean throttled = throttle != null && (retryable || forbidden) && !throttle.onFailure();
        if (!retryable || forbidden || throttled || attempts >= Math.min(retry.maxAttempts(), limits.maxAttempts())) {
            return -1;
        } else if (pushback != null) {
            backoffNanos = 0;
            return MILLISECONDS.toNanos(Long.parseLong(pushback));
        }
        backoffNanos = backoffNanos == 0
                ? NANOSECONDS.convert(retry.firstBackoff())
                : Math.min(backoffNanos * retry.multiplier(), (double) NANOSECONDS.convert(retry.longestBackoff()));
        return (long) (backoffNanos * ThreadLocalRandom.current().nextDouble(1 - JITTER, 1 + JITTER));
    }

    private void close(Status status, Metadata trailers) {
        if (over) {
            return;
        }
        over = true;
        commit();
        if (timer != null) {
            timer.cancel(false);
        }
        context.removeListener(this);
        callbacks.post(() -> requireNonNull(listener).onClose(status, trailers));
        destination.leave(this);
    }

    private final class AttemptListener extends Listener<O> {
        @Override
        public void onHeaders(Metadata received) {
            serial.execute(() -> {
                commit();
                if (throttle != null) {
                    throttle.onSuccess();
                }
            });
            requireNonNull(listener).onHeaders(received);
        }

        @Override
        public void onMessage(O message) {
            requireNonNull(listener).onMessage(message);
        }

        @Override
        public void onReady() {
            requireNonNull(listener).onReady();
        }

        @Override
        public void onClose(Status status, Metadata trailers) {
            serial.execute(() -> onAttemptClosed(status, trailers));
        }
    }

    private static final class Marshalled extends ByteArrayInputStream implements KnownLength {
        Marshalled(byte[] message) {
            super(message);
        }
    }
}
