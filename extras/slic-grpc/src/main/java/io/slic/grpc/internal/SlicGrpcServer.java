package io.slic.grpc.internal;

import static java.util.Objects.requireNonNull;

import io.grpc.HandlerRegistry;
import io.grpc.InternalServer;
import io.grpc.Server;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.ServerMethodDefinition;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import io.slic.internal.loop.Carriers;
import io.slic.internal.spi.Connections;
import io.slic.internal.support.Deadline;
import io.slic.internal.support.PeerText;
import io.slic.rpc.Handler;
import io.slic.rpc.Request;
import io.slic.rpc.Response;
import io.slic.rpc.RpcOptions;
import io.slic.rpc.StatusException;
import io.slic.rpc.internal.spi.Calls;
import io.slic.tcp.SlicServer;
import io.slic.tcp.internal.spi.Sessions;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.System.Logger.Level;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What {@link io.slic.grpc.SlicServerBuilder} builds. Any thread may call. Starting and shutting down block only for
 * the listening socket.
 */
public final class SlicGrpcServer extends Server {
    /** The services of a server, and what stands in front of them. */
    public record Services(
            List<ServerServiceDefinition> fixed,
            @Nullable HandlerRegistry fallback,
            List<ServerInterceptor> interceptors) {}

    /** What is repeated of a name that a client chose. */
    private static final int LONGEST_NAME = 1024;

    private final SlicServer.Builder transport;
    private final RpcOptions options;
    private final ServerSettings settings;
    private final Services services;
    private final Map<String, ServerMethodDefinition<?, ?>> methods = new HashMap<>();
    private final Handler handler = this::handle;
    private final CountDownLatch terminated = new CountDownLatch(1);
    private final ReentrantLock lock = new ReentrantLock();
    private volatile @Nullable SlicServer server;
    private volatile boolean shutdown;

    public SlicGrpcServer(
            SlicServer.Builder transport, RpcOptions options, ServerSettings settings, Services services) {
        this.transport = transport;
        this.options = options;
        this.services = services;
        // The reflection service finds its server under this key, and there is no public way to it.
        this.settings = settings.with(settings.context().get().withValue(InternalServer.SERVER_CONTEXT_KEY, this));
        for (ServerServiceDefinition service : services.fixed()) {
            service.getMethods()
                    .forEach(
                            method -> methods.put(method.getMethodDescriptor().getFullMethodName(), intercept(method)));
        }
    }

    @Override
    public Server start() throws IOException {
        lock.lock();
        try {
            CallOrder.check(server == null, "Already started");
            CallOrder.check(!shutdown, "Shutting down");
            server = Calls.INSTANCE.serve(transport, handler, options);
            return this;
        } finally {
            lock.unlock();
        }
    }

    @Override
    public int getPort() {
        return getListenSockets().getFirst() instanceof InetSocketAddress inet ? inet.getPort() : -1;
    }

    @Override
    public List<SocketAddress> getListenSockets() {
        SlicServer running = server;
        CallOrder.check(running != null, "Not started");
        CallOrder.check(!isTerminated(), "Already terminated");
        return List.of(requireNonNull(running).address());
    }

    @Override
    public List<ServerServiceDefinition> getServices() {
        return Stream.concat(getImmutableServices().stream(), getMutableServices().stream())
                .toList();
    }

    @Override
    public List<ServerServiceDefinition> getImmutableServices() {
        return services.fixed();
    }

    @Override
    public List<ServerServiceDefinition> getMutableServices() {
        return services.fallback() == null
                ? List.of()
                : List.copyOf(services.fallback().getServices());
    }

    @Override
    public Server shutdown() {
        lock.lock();
        try {
            SlicServer running = server;
            if (running == null) {
                terminated.countDown();
            } else if (!shutdown) {
                Sessions.INSTANCE.beginShutdown(running);
                Carriers.SHARED.execute(() -> drain(running));
            }
            shutdown = true;
            return this;
        } finally {
            lock.unlock();
        }
    }

    @Override
    public Server shutdownNow() {
        shutdown();
        SlicServer running = server;
        if (running != null) {
            running.connections().forEach(client -> Connections.control(client).beginAbort());
        }
        return this;
    }

    @Override
    public boolean isShutdown() {
        return shutdown;
    }

    @Override
    public boolean isTerminated() {
        return terminated.getCount() == 0;
    }

    @Override
    public boolean awaitTermination(long timeout, TimeUnit unit) throws InterruptedException {
        return terminated.await(timeout, unit);
    }

    @Override
    public void awaitTermination() throws InterruptedException {
        terminated.await();
    }

    private void drain(SlicServer running) {
        try {
            running.shutdown(Deadline.never().left());
        } catch (InterruptedIOException aborted) {
            GrpcRuntime.LOG.log(Level.DEBUG, "a server's shutdown was cut short", aborted);
        } finally {
            terminated.countDown();
        }
    }

    private Response handle(Request request) throws StatusException, InterruptedIOException {
        var arrival = new Arrival(request, settings);
        String name = arrival.methodName();
        ServerMethodDefinition<?, ?> method = methods.get(name);
        if (method == null && services.fallback() != null) {
            method = services.fallback().lookupMethod(name, arrival.authority());
            method = method == null ? null : intercept(method);
        }
        if (method == null) {
            throw arrival.refuse(
                    Status.UNIMPLEMENTED.withDescription("Method not found: " + PeerText.truncate(name, LONGEST_NAME)),
                    io.slic.rpc.Status.NOT_IMPLEMENTED);
        }
        return arrival.serve(method, handler);
    }

    /** The interceptor that was added last runs first. */
    private <I, O> ServerMethodDefinition<I, O> intercept(ServerMethodDefinition<I, O> method) {
        ServerCallHandler<I, O> chain = method.getServerCallHandler();
        for (ServerInterceptor interceptor : services.interceptors()) {
            ServerCallHandler<I, O> next = chain;
            chain = (call, headers) -> interceptor.interceptCall(call, headers, next);
        }
        return method.withServerCallHandler(chain);
    }
}
