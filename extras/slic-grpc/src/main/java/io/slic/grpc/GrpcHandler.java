package io.slic.grpc;

import io.grpc.BindableService;
import io.grpc.ServerMethodDefinition;
import io.grpc.ServerServiceDefinition;
import io.slic.grpc.internal.Arrival;
import io.slic.grpc.internal.Frames;
import io.slic.grpc.internal.GrpcRuntime;
import io.slic.grpc.internal.ServerSettings;
import io.slic.rpc.Handler;
import io.slic.rpc.Request;
import io.slic.rpc.Response;
import io.slic.rpc.Router;
import io.slic.rpc.RpcConnection;
import java.util.List;
import java.util.stream.Stream;

/**
 * Serves gRPC services to a {@link GrpcChannel} or an IceRPC caller that uses Protobuf. Give it to an
 * {@link io.slic.rpc.RpcServer}, or to a client or a connection whose peer calls back. A service's path is a slash and
 * its full name, and its methods are the operations.
 *
 * <p>It is immutable, so any thread may use it. Only {@link #handle} blocks. Services run on virtual threads, and may
 * block too.
 */
public final class GrpcHandler implements Handler {
    private final List<ServerServiceDefinition> services;
    private final Router router = new Router();

    private GrpcHandler(List<ServerServiceDefinition> services, int maxMessageSize) {
        GrpcRuntime.checkVersion();
        this.services = services;
        var settings = ServerSettings.ofHandler(maxMessageSize);
        for (ServerServiceDefinition service : services) {
            String name = service.getServiceDescriptor().getName();
            for (ServerMethodDefinition<?, ?> method : service.getMethods()) {
                router.route(
                        "/" + name,
                        method.getMethodDescriptor().getFullMethodName().substring(name.length() + 1),
                        request -> new Arrival(request, settings).serve(method, this));
            }
        }
    }

    /**
     * Serves implementations of generated base classes.
     *
     * @param services the services
     * @return the handler
     * @throws IllegalArgumentException if a method comes twice, or a service's name cannot be a path
     */
    public static GrpcHandler of(BindableService... services) {
        return of(Stream.of(services).map(BindableService::bindService).toArray(ServerServiceDefinition[]::new));
    }

    /**
     * Serves definitions, such as those that {@link io.grpc.ServerInterceptors#intercept} makes.
     *
     * @param services the services
     * @return the handler
     * @throws IllegalArgumentException if a method comes twice, or a service's name cannot be a path
     */
    public static GrpcHandler of(ServerServiceDefinition... services) {
        return new GrpcHandler(List.of(services), Frames.DEFAULT_MAX_MESSAGE_SIZE);
    }

    /**
     * Gives the connection of the call that is being served, to call its client back. It is kept in the call's
     * {@link io.grpc.Context}.
     *
     * @return the connection
     * @throws IllegalStateException if the current context is not that of a call to a {@code GrpcHandler}
     */
    public static RpcConnection currentConnection() {
        return Arrival.currentRequest().connection();
    }

    /**
     * Bounds each message of a request. A larger one ends its call with {@code RESOURCE_EXHAUSTED}.
     *
     * @param bytes the limit; the default is 4 MiB
     * @return a changed copy
     * @throws IllegalArgumentException if it is negative
     */
    public GrpcHandler withMaxInboundMessageSize(int bytes) {
        if (bytes < 0) {
            throw new IllegalArgumentException("maxInboundMessageSize must not be negative: " + bytes);
        }
        return new GrpcHandler(services, bytes);
    }

    @Override
    public Response handle(Request request) throws Exception {
        return router.handle(request);
    }
}
