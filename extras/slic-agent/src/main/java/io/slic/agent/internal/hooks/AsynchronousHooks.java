package io.slic.agent.internal.hooks;

import io.slic.agent.internal.carry.Exit;
import io.slic.agent.internal.carry.Gateway;
import io.slic.agent.internal.carry.RoutedChannel;
import io.slic.agent.internal.patch.Internals;
import io.slic.agent.internal.patch.Patch;
import io.slic.agent.internal.route.Routes;
import java.io.IOException;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.nio.channels.AsynchronousChannel;
import java.nio.channels.AsynchronousCloseException;
import java.nio.channels.AsynchronousSocketChannel;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.CompletionHandler;
import java.nio.channels.UnresolvedAddressException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** Connects an {@link AsynchronousSocketChannel} to a {@link RoutedChannel}, and completes when the gateway has answered. */
public final class AsynchronousHooks {
    private static final String CHANNEL = "sun.nio.ch.AsynchronousSocketChannelImpl";

    private final Class<?> channelType = Internals.type(CHANNEL);
    private final MethodHandle connect =
            Internals.method(channelType, "implConnect", SocketAddress.class, Object.class, CompletionHandler.class);
    private final MethodHandle setRemoteAddress =
            Internals.inside(channelType).findSetter(channelType, "remoteAddress", InetSocketAddress.class);
    private final MethodHandle runInGroup = Internals.method(
            Internals.type("sun.nio.ch.Invoker"),
            "invokeIndirectly",
            AsynchronousChannel.class,
            CompletionHandler.class,
            Object.class,
            Object.class,
            Throwable.class);

    private final Routes routes;
    private final Gateway gateway;
    private final Exit exit;

    public AsynchronousHooks(Routes routes, Gateway gateway, Exit exit) throws ReflectiveOperationException {
        this.routes = routes;
        this.gateway = gateway;
        this.exit = exit;
    }

    public List<Patch> patches() throws ReflectiveOperationException {
        return List.of(new Patch(
                CHANNEL,
                new Patch.Call(CHANNEL, "implConnect"),
                Internals.hook(MethodHandles.lookup(), this, "connect"),
                Patch.Extra.NOTHING));
    }

    @Nullable
    Future<?> connect(
            AsynchronousSocketChannel channel,
            @Nullable SocketAddress destination,
            @Nullable Object attachment,
            @Nullable CompletionHandler<?, ?> handler)
            throws Throwable {
        boolean resolved = destination instanceof InetSocketAddress inet && !inet.isUnresolved();
        Optional<InetSocketAddress> target = resolved ? Callers.targetOf(routes, destination) : Optional.empty();
        if (target.isEmpty()) {
            if (Callers.unknownName(routes, destination).isPresent()) {
                throw new UnresolvedAddressException();
            }
            return (Future<?>) connect.invoke(channel, destination, attachment, handler);
        }
        var result = new CompletableFuture<@Nullable Void>();
        var unused = result.whenComplete((connected, failure) -> {
            try {
                if (failure != null) {
                    channel.close();
                }
                if (handler != null) {
                    runInGroup.invoke(channel, handler, attachment, null, failure);
                }
            } catch (Throwable groupHasEnded) {
                if (handler != null) {
                    fail(handler, attachment, failure == null ? new AsynchronousCloseException() : failure);
                }
            }
        });
        try {
            carry(channel, destination, target.get(), result);
        } catch (IOException failure) {
            result.completeExceptionally(failure);
        }
        return result;
    }

    private void carry(
            AsynchronousSocketChannel channel,
            @Nullable SocketAddress destination,
            InetSocketAddress target,
            CompletableFuture<@Nullable Void> result)
            throws IOException {
        var program = new RoutedChannel.Program(channel::isOpen, channel::shutdownOutput);
        var routed = new RoutedChannel(gateway, exit, target, program, (InetSocketAddress) channel.getLocalAddress());
        var whenPaired = new CompletionHandler<@Nullable Void, @Nullable Void>() {
            @Override
            public void completed(@Nullable Void nothing, @Nullable Void none) {
                try {
                    setRemoteAddress.invoke(channel, destination);
                    var unused = routed.start((InetSocketAddress) channel.getLocalAddress())
                            .handle((connected, failure) ->
                                    failure == null ? result.complete(null) : result.completeExceptionally(failure));
                } catch (Throwable failure) {
                    failed(failure, null);
                }
            }

            @Override
            public void failed(Throwable failure, @Nullable Void none) {
                IOException uncarried = routed.abandon(failure);
                result.completeExceptionally(
                        failure instanceof ClosedChannelException ? new AsynchronousCloseException() : uncarried);
            }
        };
        try {
            Internals.call(() -> connect.invoke(channel, routed.address(), null, whenPaired));
        } catch (RuntimeException wrongState) {
            routed.abandon(wrongState);
            throw wrongState;
        }
    }

    @SuppressWarnings("unchecked") // The program gave the two together.
    private static void fail(CompletionHandler<?, ?> handler, @Nullable Object attachment, Throwable failure) {
        ((CompletionHandler<?, @Nullable Object>) handler).failed(failure, attachment);
    }
}
