package io.slic.agent.internal.hooks;

import io.slic.agent.internal.carry.Exit;
import io.slic.agent.internal.carry.Gateway;
import io.slic.agent.internal.carry.RoutedSocketImpl;
import io.slic.agent.internal.patch.Internals;
import io.slic.agent.internal.patch.Patch;
import io.slic.agent.internal.route.Routes;
import java.io.IOException;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.SocketImpl;
import java.net.SocketOption;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Gives a {@link Socket} another {@link SocketImpl} at the moment when it connects to a routed target. Every other
 * socket keeps its own, and the one {@code SocketImplFactory} stays the program's to set.
 */
public final class SocketHooks {
    private final MethodHandle connectImpl =
            Internals.method(SocketImpl.class, "connect", SocketAddress.class, int.class);
    private final MethodHandle closeImpl = Internals.method(SocketImpl.class, "close");
    private final MethodHandle localPort = Internals.method(SocketImpl.class, "getLocalPort");
    private final MethodHandle supportedOptions = Internals.method(SocketImpl.class, "supportedOptions");
    private final MethodHandle getOption = Internals.method(SocketImpl.class, "getOption", SocketOption.class);
    private final MethodHandle setImpl = Internals.method(Socket.class, "setImpl", SocketImpl.class);
    private final MethodHandle isClosed = Internals.exactly(Socket.class, "isClosed", boolean.class);

    private final Routes routes;
    private final Gateway gateway;
    private final Exit exit;

    public SocketHooks(Routes routes, Gateway gateway, Exit exit) throws ReflectiveOperationException {
        this.routes = routes;
        this.gateway = gateway;
        this.exit = exit;
    }

    public List<Patch> patches() throws ReflectiveOperationException {
        return List.of(new Patch(
                "java.net.Socket",
                new Patch.Call("java.net.SocketImpl", "connect"),
                Internals.hook(MethodHandles.lookup(), this, "connect"),
                Patch.Extra.THIS));
    }

    void connect(SocketImpl impl, SocketAddress destination, int timeoutMillis, Socket socket) throws Throwable {
        var asked = (InetSocketAddress) destination;
        Optional<InetSocketAddress> target =
                isReplaceable(impl, socket) ? Callers.targetOf(routes, asked) : Optional.empty();
        if (target.isPresent()) {
            replace(impl, socket, target.get()).connect(asked, timeoutMillis);
            return;
        }
        // Without the agent such a name would be unresolved, which a SOCKS proxy can deal with.
        SocketAddress unrouted = Callers.unknownName(routes, asked)
                .map(name -> InetSocketAddress.createUnresolved(name, asked.getPort()))
                .orElse(asked);
        connectImpl.invokeExact(impl, unrouted, timeoutMillis);
    }

    /**
     * A subclass with an implementation of its own is no TCP socket: Slic's are such. If it does make a TCP connection,
     * another hook sees that.
     */
    private static boolean isReplaceable(SocketImpl impl, Socket socket) {
        return !(impl instanceof RoutedSocketImpl)
                && (Callers.isJdk(impl.getClass()) || Callers.isJdk(socket.getClass()));
    }

    /** It calls no method that a subclass can override, since the subclass's constructor may not have run yet. */
    private RoutedSocketImpl replace(SocketImpl old, Socket socket, InetSocketAddress target) throws IOException {
        var routed = new RoutedSocketImpl(gateway, exit, target);
        return Internals.call(() -> {
            routed.inherit(old, (int) localPort.invoke(old), optionsOf(old));
            setImpl.invoke(socket, routed);
            closeImpl.invoke(old);
            // A close on another thread has either found the new one, or is seen here.
            if ((boolean) isClosed.invoke(socket)) {
                routed.close();
            }
            return routed;
        });
    }

    private Map<SocketOption<?>, Object> optionsOf(SocketImpl impl) throws Throwable {
        Map<SocketOption<?>, Object> values = new HashMap<>();
        for (Object option : (Set<?>) supportedOptions.invoke(impl)) {
            try {
                values.put((SocketOption<?>) option, getOption.invoke(impl, option));
            } catch (IOException | RuntimeException unreadable) {
                // Some kernels list an option and cannot read it, and then it keeps its first value.
            }
        }
        return values;
    }
}
