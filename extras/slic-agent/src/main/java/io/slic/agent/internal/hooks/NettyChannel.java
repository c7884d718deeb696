package io.slic.agent.internal.hooks;

import io.slic.agent.internal.carry.StandardErrorLog;
import io.slic.agent.internal.patch.Internals;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.lang.reflect.Proxy;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One connect of a Netty channel, by reflection, since the agent cannot know where a program has put Netty's classes. */
final class NettyChannel {
    private final ClassLoader loader;
    private final String prefix;
    private final Object channel;
    private final Object unsafe;
    private final @Nullable SocketAddress local;
    private final Object promise;

    /** The prefix is the name of Netty's top package, with its dot. */
    NettyChannel(ClassLoader loader, String prefix, Object unsafe, @Nullable SocketAddress local, Object promise)
            throws IOException {
        this.loader = loader;
        this.prefix = prefix;
        this.unsafe = unsafe;
        this.local = local;
        this.promise = promise;
        this.channel = call("channel.ChannelPromise", promise, "channel");
    }

    /** Whether it is a TCP channel that makes its system calls without the JDK. */
    boolean isNativeTcp() throws IOException {
        return is("channel.socket.SocketChannel")
                && !is("channel.nio.AbstractNioChannel")
                && !is("channel.oio.AbstractOioChannel");
    }

    boolean isOpen() throws IOException {
        return (boolean) call("channel.Channel", channel, "isOpen");
    }

    /** Whether the program still waits for the connect. */
    boolean isWanted() throws IOException {
        return isOpen() && !((Future<?>) promise).isCancelled();
    }

    int connectTimeoutMillis() throws IOException {
        return (int)
                call("channel.ChannelConfig", call("channel.Channel", channel, "config"), "getConnectTimeoutMillis");
    }

    InetSocketAddress localAddress() throws IOException {
        return (InetSocketAddress) call("channel.Channel$Unsafe", unsafe, "localAddress");
    }

    void shutdownOutput() throws IOException {
        call("channel.socket.DuplexChannel", channel, "shutdownOutput");
    }

    /** Must be called on the channel's loop. */
    void connect(@Nullable SocketAddress to) throws IOException {
        Internals.call(() -> type("channel.Channel$Unsafe")
                .getMethod("connect", SocketAddress.class, SocketAddress.class, type("channel.ChannelPromise"))
                .invoke(unsafe, to, local, promise));
    }

    /** Makes the channel report the address that the program asked for. */
    void showAsRemote(SocketAddress address) throws IOException {
        Internals.call(() -> {
            var field = type("channel.AbstractChannel").getDeclaredField("remoteAddress");
            field.setAccessible(true);
            field.set(channel, address);
            return true;
        });
    }

    /** Runs the work on the channel's loop, and fails the connect if that throws. */
    void onLoop(Internals.Call<?> work, Runnable ifFailed) {
        Runnable guarded = () -> {
            try {
                work.run();
            } catch (Throwable failure) {
                ifFailed.run();
                fail(failure);
            }
        };
        try {
            ((Executor) call("channel.Channel", channel, "eventLoop")).execute(guarded);
        } catch (IOException | RuntimeException loopHasStopped) {
            ifFailed.run();
        }
    }

    /** Tells whether the connect has succeeded. */
    void whenDone(Consumer<Boolean> action) throws IOException {
        Internals.call(() -> {
            Class<?> listener = type("util.concurrent.GenericFutureListener");
            Object proxy = Proxy.newProxyInstance(loader, new Class<?>[] {listener}, (self, method, arguments) -> {
                if (method.getDeclaringClass() == Object.class) {
                    return method.invoke(action, arguments);
                }
                action.accept((boolean) call("util.concurrent.Future", promise, "isSuccess"));
                return null;
            });
            return type("util.concurrent.Future")
                    .getMethod("addListener", listener)
                    .invoke(promise, proxy);
        });
    }

    private void fail(Throwable cause) {
        try {
            Internals.call(() -> type("util.concurrent.Promise")
                    .getMethod("tryFailure", Throwable.class)
                    .invoke(promise, cause));
            call("channel.ChannelOutboundInvoker", channel, "close");
        } catch (IOException | RuntimeException broken) {
            StandardErrorLog.AGENT.log(Level.WARNING, "cannot tell Netty that a connect has failed", broken);
        }
    }

    private boolean is(String name) throws IOException {
        return Internals.call(() -> type(name).isInstance(channel));
    }

    private Object call(String owner, Object target, String method) throws IOException {
        return Internals.call(() -> type(owner).getMethod(method).invoke(target));
    }

    private Class<?> type(String name) throws ClassNotFoundException {
        return Class.forName(prefix + name, false, loader);
    }
}
