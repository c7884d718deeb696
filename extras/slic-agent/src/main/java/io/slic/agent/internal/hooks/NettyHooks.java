package io.slic.agent.internal.hooks;

import io.slic.SlicStream;
import io.slic.agent.internal.carry.Exit;
import io.slic.agent.internal.carry.Gateway;
import io.slic.agent.internal.carry.RoutedChannel;
import io.slic.agent.internal.patch.Internals;
import io.slic.agent.internal.patch.Patch;
import io.slic.agent.internal.route.Routes;
import io.slic.internal.support.BlockingPool;
import io.slic.tcp.internal.dial.IpLiteral;
import java.io.IOException;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.UnknownHostException;
import java.nio.channels.ClosedChannelException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Carries what Netty does without the JDK: the connects of its native transports, and the lookups of its own resolver.
 * Every transport's connect passes the head of its pipeline, and every lookup asks the hosts file first.
 */
public final class NettyHooks {
    private static final String HEAD = "channel.DefaultChannelPipeline$HeadContext";
    private static final String HOSTS_FILE = "resolver.DefaultHostsFileEntriesResolver";
    private static final BlockingPool LOOKUPS = new BlockingPool("slic-agent-lookup", 64);

    private final Routes routes;
    private final Gateway gateway;
    private final Exit exit;

    public NettyHooks(Routes routes, Gateway gateway, Exit exit) {
        this.routes = routes;
        this.gateway = gateway;
        this.exit = exit;
    }

    /** The names lack Netty's top package. */
    public List<Patch> patches() throws ReflectiveOperationException {
        return List.of(
                new Patch(HEAD, new Patch.Call("channel.Channel$Unsafe", "connect"), hook("connect"), Patch.Extra.THIS),
                new Patch(HOSTS_FILE, new Patch.Result("address"), hook("address"), Patch.Extra.FIRST_ARGUMENT),
                new Patch(HOSTS_FILE, new Patch.Result("addresses"), hook("addresses"), Patch.Extra.FIRST_ARGUMENT));
    }

    void connect(
            Object unsafe, @Nullable SocketAddress remote, @Nullable SocketAddress local, Object promise, Object head)
            throws IOException {
        String name = head.getClass().getName();
        var channel = new NettyChannel(
                head.getClass().getClassLoader(),
                name.substring(0, name.length() - HEAD.length()),
                unsafe,
                local,
                promise);
        if (!(remote instanceof InetSocketAddress asked) || asked.isUnresolved()) {
            channel.connect(remote);
            return;
        }
        InetSocketAddress target = routes.targetOf(asked).orElse(null);
        String madeUpFor = routes.madeUpFor(asked.getAddress()).orElse(null);
        if (target != null && channel.isNativeTcp()) {
            carry(channel, asked, target, local instanceof InetSocketAddress bound ? bound : null);
        } else if (target == null && madeUpFor != null) {
            connectDirectly(channel, madeUpFor, asked.getPort());
        } else {
            channel.connect(remote);
        }
    }

    @Nullable
    InetAddress address(@Nullable InetAddress listed, String host) throws UnknownHostException {
        boolean isRouted = listed == null
                && routes.hasName(host)
                && IpLiteral.parseStrictly(host).isEmpty();
        return isRouted ? routes.makeUp(host) : listed;
    }

    @Nullable
    List<InetAddress> addresses(@Nullable List<InetAddress> listed, String host) throws UnknownHostException {
        InetAddress madeUp = listed == null || listed.isEmpty() ? address(null, host) : null;
        return madeUp == null ? listed : List.of(madeUp);
    }

    /** Netty would report a connect as soon as the kernel did, so the gateway is asked first. */
    private void carry(
            NettyChannel channel, InetSocketAddress asked, InetSocketAddress target, @Nullable InetSocketAddress bound)
            throws IOException {
        var routed = new RoutedChannel(
                gateway, exit, target, new RoutedChannel.Program(channel::isWanted, channel::shutdownOutput), bound);
        CompletableFuture<SlicStream> dialling = routed.dial(channel.connectTimeoutMillis());
        Runnable giveUp = () -> {
            var unused = routed.abandon(new ClosedChannelException());
            var unusedToo = dialling.thenAccept(SlicStream::abort);
        };
        var unused = dialling.whenComplete((stream, failure) -> channel.onLoop(
                () -> {
                    if (failure != null) {
                        throw failure;
                    }
                    channel.showAsRemote(asked);
                    channel.whenDone(connected -> {
                        try {
                            if (connected) {
                                var unusedResult = routed.join(channel.localAddress(), dialling);
                            } else {
                                giveUp.run();
                            }
                        } catch (IOException | RuntimeException closed) {
                            giveUp.run();
                        }
                    });
                    channel.connect(routed.address());
                    return true;
                },
                giveUp));
    }

    /** Netty's resolver got a made-up address with no lookup, and this port of the name is not routed. */
    private void connectDirectly(NettyChannel channel, String name, int port) {
        var unused = LOOKUPS.submit(() -> InetAddress.getAllByName(name)[0])
                .whenComplete((real, failure) -> channel.onLoop(
                        () -> {
                            if (failure != null || routes.madeUpFor(real).isPresent()) {
                                throw new UnknownHostException(name);
                            }
                            channel.connect(new InetSocketAddress(real, port));
                            return true;
                        },
                        () -> {}));
    }

    private MethodHandle hook(String name) throws ReflectiveOperationException {
        return Internals.hook(MethodHandles.lookup(), this, name);
    }
}
