package io.slic.grpc.internal;

import static java.util.Objects.requireNonNullElse;

import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptor;
import io.grpc.ClientInterceptors;
import io.grpc.ConnectivityState;
import io.grpc.ManagedChannel;
import io.grpc.MethodDescriptor;
import io.slic.rpc.RpcClient;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;

/** What {@link io.slic.grpc.SlicChannelBuilder} builds. Any thread may call, and only awaiting its end blocks. */
public final class SlicChannel extends ManagedChannel {
    private final ManagedDestination destination;
    private final Channel intercepted;

    /** Those who wait for the state to change. Calls that were started go on connecting after it reads SHUTDOWN. */
    private final Set<Runnable> watchers = ConcurrentHashMap.newKeySet();

    public SlicChannel(
            RpcClient client,
            ChannelSettings settings,
            ChannelPlan plan,
            TransportFilters filters,
            List<ClientInterceptor> interceptors) {
        this.destination = new ManagedDestination(client, settings, plan, filters);
        this.intercepted = ClientInterceptors.intercept(
                new Channel() {
                    @Override
                    public <I, O> ClientCall<I, O> newCall(MethodDescriptor<I, O> method, CallOptions options) {
                        return destination.newConfiguredCall(method, options);
                    }

                    @Override
                    public String authority() {
                        return settings.authority();
                    }
                },
                interceptors);
    }

    @Override
    public <I, O> ClientCall<I, O> newCall(MethodDescriptor<I, O> method, CallOptions options) {
        return intercepted.newCall(method, options);
    }

    @Override
    public String authority() {
        return destination.authority();
    }

    @Override
    public ManagedChannel shutdown() {
        destination.shutdown();
        watchers.forEach(Runnable::run);
        return this;
    }

    @Override
    public ManagedChannel shutdownNow() {
        destination.shutdownNow();
        return shutdown();
    }

    @Override
    public boolean isShutdown() {
        return destination.isShutdown();
    }

    @Override
    public boolean isTerminated() {
        return destination.terminated.getCount() == 0;
    }

    @Override
    public boolean awaitTermination(long timeout, TimeUnit unit) throws InterruptedException {
        return destination.terminated.await(timeout, unit);
    }

    @Override
    public ConnectivityState getState(boolean requestConnection) {
        ConnectivityState state = isShutdown() ? ConnectivityState.SHUTDOWN : destination.connectivity.state();
        if (requestConnection && state == ConnectivityState.IDLE) {
            destination.connect();
        }
        return state;
    }

    @Override
    public void notifyWhenStateChanged(ConnectivityState source, Runnable callback) {
        if (source == ConnectivityState.SHUTDOWN && isShutdown()) {
            return;
        }
        Executor executor = requireNonNullElse(destination.settings.executor(), GrpcRuntime.THREADS);
        var once = new Runnable() {
            @Override
            public void run() {
                if (watchers.remove(this)) {
                    executor.execute(callback);
                }
            }
        };
        watchers.add(once);
        destination.connectivity.watch(source, once);
        if (isShutdown()) {
            once.run();
        }
    }

    @Override
    public void resetConnectBackoff() {
        destination.connectivity.resetBackoff();
    }

    @Override
    public void enterIdle() {
        destination.connectivity.enterIdle();
    }

    @Override
    public String toString() {
        return "SlicChannel[" + authority() + "]";
    }
}
