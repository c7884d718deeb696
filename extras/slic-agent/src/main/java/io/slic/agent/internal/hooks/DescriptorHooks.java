package io.slic.agent.internal.hooks;

import static io.slic.agent.internal.patch.Patch.Extra.THIS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.slic.agent.internal.carry.Exit;
import io.slic.agent.internal.carry.Gateway;
import io.slic.agent.internal.carry.RoutedChannel;
import io.slic.agent.internal.patch.Internals;
import io.slic.agent.internal.patch.Patch;
import io.slic.agent.internal.route.Routes;
import java.io.FileDescriptor;
import java.io.IOException;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ProtocolFamily;
import java.net.SocketAddress;
import java.net.SocketImpl;
import java.nio.channels.SocketChannel;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.WeakHashMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;

/**
 * Connects a file descriptor to a {@link RoutedChannel} in place of its routed target. That serves {@link SocketChannel}, whose
 * selectors need a descriptor, and the JDK's own {@link SocketImpl} where something else drives it, as SOCKS does. The
 * JDK is told that the connect is in progress until the gateway has answered, so it fails and times out as any other.
 */
public final class DescriptorHooks {
    private static final String NET = "sun.nio.ch.Net";
    private static final String CHANNEL = "sun.nio.ch.SocketChannelImpl";
    private static final String IMPL = "sun.nio.ch.NioSocketImpl";

    /** The JDK's {@code IOStatus.UNAVAILABLE}. */
    private static final int IN_PROGRESS = -2;

    /** A blocking connect goes back to the JDK this often, which looks for a close, an interrupt and its timeout. */
    private static final int POLL_MILLIS = 10;

    private final Class<?> net = Internals.type(NET);
    private final MethodHandle connectChannel =
            Internals.method(net, "connect", ProtocolFamily.class, FileDescriptor.class, SocketAddress.class);
    private final MethodHandle connectImpl =
            Internals.method(net, "connect", FileDescriptor.class, InetAddress.class, int.class);
    private final MethodHandle pollConnect = Internals.method(net, "pollConnectNow", FileDescriptor.class);
    private final MethodHandle localAddress = Internals.method(net, "localAddress", FileDescriptor.class);
    private final MethodHandle isImplOpen = Internals.method(Internals.type(IMPL), "isOpen");
    private final MethodHandle shutDownImpl = Internals.method(SocketImpl.class, "shutdownOutput");

    private final Map<FileDescriptor, CompletableFuture<Boolean>> outcomes =
            Collections.synchronizedMap(new WeakHashMap<>());

    private final Routes routes;
    private final Gateway gateway;
    private final Exit exit;
    private final SelectorHooks selectors;

    private interface Connect {
        int to(InetSocketAddress address) throws Throwable;
    }

    public DescriptorHooks(Routes routes, Gateway gateway, Exit exit, SelectorHooks selectors)
            throws ReflectiveOperationException {
        this.routes = routes;
        this.gateway = gateway;
        this.exit = exit;
        this.selectors = selectors;
    }

    public List<Patch> patches() throws ReflectiveOperationException {
        var connect = new Patch.Call(NET, "connect");
        var poll = new Patch.Call(NET, "pollConnectNow");
        return List.of(
                new Patch(CHANNEL, connect, hook("connectChannel"), THIS),
                new Patch(CHANNEL, poll, hook("poll"), THIS),
                new Patch(IMPL, connect, hook("connectImpl"), THIS),
                new Patch(IMPL, poll, hook("poll"), THIS));
    }

    int connectChannel(ProtocolFamily family, FileDescriptor fd, SocketAddress destination, SocketChannel channel)
            throws Throwable {
        Connect connect = address -> (int) connectChannel.invokeExact(family, fd, (SocketAddress) address);
        Optional<InetSocketAddress> target = Callers.targetOf(routes, destination);
        if (target.isEmpty()) {
            return connectDirectly(connect, (InetSocketAddress) destination);
        }
        var outcome =
                carry(fd, connect, target.get(), new RoutedChannel.Program(channel::isOpen, channel::shutdownOutput));
        selectors.hide(channel);
        var unused = outcome.whenComplete((connected, failure) -> selectors.reveal(channel));
        return IN_PROGRESS;
    }

    int connectImpl(FileDescriptor fd, InetAddress host, int port, SocketImpl impl) throws Throwable {
        Connect connect = address -> (int) connectImpl.invokeExact(fd, address.getAddress(), address.getPort());
        var destination = new InetSocketAddress(host, port);
        Optional<InetSocketAddress> target = Callers.targetOf(routes, destination);
        if (target.isEmpty()) {
            return connectDirectly(connect, destination);
        }
        var program = new RoutedChannel.Program(
                () -> Internals.call(() -> (boolean) isImplOpen.invoke(impl)),
                () -> Internals.call(() -> shutDownImpl.invoke(impl)));
        var unused = carry(fd, connect, target.get(), program);
        return IN_PROGRESS;
    }

    boolean poll(FileDescriptor fd, Object owner) throws Throwable {
        CompletableFuture<Boolean> outcome = outcomes.get(fd);
        if (outcome == null) {
            return (boolean) pollConnect.invokeExact(fd);
        }
        boolean blocking = !(owner instanceof SocketChannel channel) || channel.isBlocking();
        boolean interrupted = Thread.interrupted();
        try {
            boolean connected = outcome.get(blocking ? POLL_MILLIS : 0, MILLISECONDS);
            if (owner instanceof SocketChannel channel) {
                selectors.reveal(channel); // The relay's thread may not have come to it yet.
            }
            return connected;
        } catch (TimeoutException notYet) {
            return false;
        } catch (InterruptedException forTheJdk) {
            interrupted = true;
            return false;
        } catch (ExecutionException failed) {
            throw failed.getCause() == null ? failed : failed.getCause().fillInStackTrace();
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    private int connectDirectly(Connect connect, InetSocketAddress destination) throws Throwable {
        Callers.refuseUnknownName(routes, destination);
        return connect.to(destination);
    }

    private CompletableFuture<Boolean> carry(
            FileDescriptor fd, Connect connect, InetSocketAddress target, RoutedChannel.Program program)
            throws Throwable {
        var routed = new RoutedChannel(gateway, exit, target, program, (InetSocketAddress) localAddress.invoke(fd));
        InetSocketAddress from;
        try {
            connect.to(routed.address());
            from = (InetSocketAddress) localAddress.invoke(fd);
        } catch (IOException | RuntimeException failure) {
            throw routed.abandon(failure);
        }
        CompletableFuture<Boolean> outcome = routed.start(from);
        outcomes.put(fd, outcome);
        return outcome;
    }

    private MethodHandle hook(String name) throws ReflectiveOperationException {
        return Internals.hook(MethodHandles.lookup(), this, name);
    }
}
