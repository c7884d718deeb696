package io.slic.rpc;

import static java.util.Objects.requireNonNull;

import io.slic.rpc.internal.wire.Header;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Picks a handler by a request's path and operation. A route comes first, then the mount with the longest prefix. With
 * neither, it answers {@link Status#NOT_IMPLEMENTED} if the path has routes, and otherwise {@link Status#NOT_FOUND}.
 * Paths are compared as they are, with no unescaping.
 *
 * <p>Any thread may add to a router, even while it serves. Only {@link #handle} blocks.
 */
public final class Router implements Handler {
    private final Map<String, Map<String, Handler>> routes = new ConcurrentHashMap<>();

    /** The keys end in a slash. */
    private final Map<String, Handler> mounts = new ConcurrentHashMap<>();

    /** Makes a router that answers every request with {@link Status#NOT_FOUND}. */
    public Router() {}

    /**
     * Serves one operation at one path.
     *
     * @param path the path
     * @param operation the operation
     * @param handler serves it
     * @return this router
     * @throws IllegalArgumentException if the path is invalid, or the route exists
     */
    public Router route(String path, String operation, Handler handler) {
        requireNonNull(operation, "operation");
        requireNonNull(handler, "handler");
        Map<String, Handler> operations =
                routes.computeIfAbsent(Header.OfRequest.checkPath(path), absent -> new ConcurrentHashMap<>());
        if (operations.putIfAbsent(operation, handler) != null) {
            throw new IllegalArgumentException(path + " " + operation + " has a handler already");
        }
        return this;
    }

    /**
     * Serves every operation at a path and below it. The handler sees the whole path.
     *
     * @param prefix such as {@code /users}, which covers {@code /users/7} but not {@code /users2}
     * @param handler serves them, and may be another router
     * @return this router
     * @throws IllegalArgumentException if the prefix is not a valid path, or is mounted already
     */
    public Router mount(String prefix, Handler handler) {
        String key = Header.OfRequest.checkPath(prefix).endsWith("/") ? prefix : prefix + "/";
        if (mounts.putIfAbsent(key, requireNonNull(handler, "handler")) != null) {
            throw new IllegalArgumentException(prefix + " has a handler already");
        }
        return this;
    }

    @Override
    public Response handle(Request request) throws Exception {
        Map<String, Handler> operations = routes.get(request.path());
        Handler handler = operations == null ? null : operations.get(request.operation());
        if (handler != null) {
            return handler.handle(request);
        }
        // By mount rather than by each prefix of the path, whose length is the peer's choice.
        String path = request.path() + "/";
        int longest = 0;
        for (Map.Entry<String, Handler> mount : mounts.entrySet()) {
            if (mount.getKey().length() > longest && path.startsWith(mount.getKey())) {
                longest = mount.getKey().length();
                handler = mount.getValue();
            }
        }
        if (handler != null) {
            return handler.handle(request);
        }
        throw operations == null
                ? new StatusException(Status.NOT_FOUND, "no service has this path")
                : new StatusException(Status.NOT_IMPLEMENTED, "the service has no such operation");
    }
}
