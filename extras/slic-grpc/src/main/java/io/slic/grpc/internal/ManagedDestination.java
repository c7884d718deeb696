package io.slic.grpc.internal;

import io.grpc.Attributes;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.ConnectivityState;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.StatusException;
import io.slic.SlicConnection;
import io.slic.internal.loop.Carriers;
import io.slic.rpc.RpcClient;
import io.slic.rpc.internal.spi.Calls;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** The client under a builder's channel, with an account of its calls. Any thread may call, and nothing blocks. */
final class ManagedDestination extends Destination {
    /** Every call has ended by then, and this is only for the streams of those that were cancelled. */
    private static final Duration LAST_WORDS = Duration.ofSeconds(1);

    final Connectivity connectivity;
    final CountDownLatch terminated = new CountDownLatch(1);
    private final RpcClient client;
    private final ChannelPlan plan;
    private final TransportFilters filters;
    private final Set<ActiveCall> calls = ConcurrentHashMap.newKeySet(128);
    private final AtomicBoolean closing = new AtomicBoolean();
    private volatile @Nullable Status refusal;
    private volatile long lastUse = System.nanoTime();

    ManagedDestination(RpcClient client, ChannelSettings settings, ChannelPlan plan, TransportFilters filters) {
        super(client, settings);
        this.client = client;
        this.plan = plan;
        this.filters = filters;
        this.connectivity = new Connectivity(
                Calls.INSTANCE.sessionsOf(client),
                plan,
                () -> calls.forEach(ActiveCall::onChannelChanged),
                this::isInUse);
    }

    <I, O> ClientCall<I, O> newConfiguredCall(MethodDescriptor<I, O> method, CallOptions options) {
        ServiceConfig config = config();
        ServiceConfig.Method own = config == null ? null : config.forMethod(method.getFullMethodName());
        return own == null || (own.retry() != null && plan.retries().maxAttempts() > 1)
                ? new RetryingCall<>(this, method, options, plan.retries())
                : newCall(method, own.applyTo(options));
    }

    @Nullable
    ServiceConfig config() {
        return connectivity.config();
    }

    boolean isShutdown() {
        return refusal != null;
    }

    void connect() {
        lastUse = System.nanoTime();
        connectivity.exitIdle();
    }

    void shutdown() {
        if (refusal == null) {
            refusal = Status.UNAVAILABLE.withDescription("Channel shutdown invoked");
        }
        closeIfUnused();
    }

    void shutdownNow() {
        Status status = Status.UNAVAILABLE.withDescription("Channel shutdownNow invoked");
        shutdown();
        calls.forEach(call -> call.abort(status));
    }

    @Override
    void enter(ActiveCall call, boolean isAttempt) throws StatusException {
        calls.add(call);
        Status why = refusal;
        if (why != null && !isAttempt) {
            leave(call);
            throw why.asException();
        } else if (connectivity.state() != ConnectivityState.READY) {
            connect();
        }
    }

    @Override
    void leave(ActiveCall call) {
        calls.remove(call);
        if (calls.isEmpty()) {
            lastUse = System.nanoTime();
        }
        closeIfUnused();
    }

    @Override
    boolean isReady(boolean waitsForReady) throws StatusException {
        return switch (connectivity.state()) {
            case READY, SHUTDOWN -> true;
            case CONNECTING -> false;
            case IDLE -> {
                connect();
                yield false;
            }
            case TRANSIENT_FAILURE -> {
                if (!waitsForReady) {
                    throw connectivity.failure().asException();
                }
                yield false;
            }
        };
    }

    @Override
    Attributes attributes(SlicConnection connection) {
        return filters.attributes(connection);
    }

    private boolean isInUse() {
        return !calls.isEmpty()
                || plan.idleTimeout().isZero()
                || System.nanoTime() - lastUse < plan.idleTimeout().toNanos();
    }

    private void closeIfUnused() {
        if (refusal == null || !calls.isEmpty() || closing.getAndSet(true)) {
            return;
        }
        connectivity.shutdown();
        Carriers.SHARED.execute(() -> {
            try {
                client.shutdown(LAST_WORDS);
            } catch (IOException unclean) {
                GrpcRuntime.LOG.log(Level.DEBUG, "a channel did not close cleanly", unclean);
            } finally {
                terminated.countDown();
            }
        });
    }
}
