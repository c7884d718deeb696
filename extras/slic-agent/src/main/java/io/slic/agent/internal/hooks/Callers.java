package io.slic.agent.internal.hooks;

import io.slic.SlicConnection;
import io.slic.agent.internal.route.Routes;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.UnknownHostException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Applies the routes to the program's connections. The agent's own, to the gateway, may match a route too. */
final class Callers {
    private static final StackWalker STACK = StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE);

    private Callers() {}

    /** Gives what to ask the gateway for, if the current thread's connection to a destination is to be carried. */
    static Optional<InetSocketAddress> targetOf(Routes routes, @Nullable SocketAddress destination) {
        return destination instanceof InetSocketAddress inet && routes.hasPort(inet.getPort()) && !isAgent()
                ? routes.targetOf(inet)
                : Optional.empty();
    }

    /** Gives the name behind a made-up address. Connecting to one would reach this machine's own servers. */
    static Optional<String> unknownName(Routes routes, @Nullable SocketAddress destination) {
        return destination instanceof InetSocketAddress inet && !inet.isUnresolved()
                ? routes.madeUpFor(inet.getAddress())
                : Optional.empty();
    }

    /** Is for a connection that is not carried. */
    static void refuseUnknownName(Routes routes, @Nullable SocketAddress destination) throws UnknownHostException {
        Optional<String> name = unknownName(routes, destination);
        if (name.isPresent()) {
            throw new UnknownHostException(name.get());
        }
    }

    static boolean isJdk(Class<?> type) {
        return type.getModule().equals(Object.class.getModule());
    }

    /** Only the nearest caller counts, since Slic may call the program's code, such as a security provider. */
    private static boolean isAgent() {
        return STACK.walk(frames -> frames.map(StackWalker.StackFrame::getDeclaringClass)
                .filter(type -> !isJdk(type) && (!isOurs(type) || isLibrary(type)))
                .findFirst()
                .filter(Callers::isOurs)
                .isPresent());
    }

    private static boolean isOurs(Class<?> type) {
        return type.getModule().equals(Callers.class.getModule());
    }

    private static boolean isLibrary(Class<?> type) {
        return type.getName().startsWith(SlicConnection.class.getPackageName());
    }
}
