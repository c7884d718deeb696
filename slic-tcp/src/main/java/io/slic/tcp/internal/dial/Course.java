package io.slic.tcp.internal.dial;

import io.slic.SlicConnection;
import io.slic.tcp.internal.session.Background;
import io.slic.tcp.internal.threads.EventLoop;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.BiFunction;
import java.util.function.Consumer;

/**
 * What an address has to get through to win a race.
 *
 * @param starter runs the start of the race on the event loop
 * @param timeout how long the socket may take to connect, and then a proxy to answer
 * @param finish takes over the connected channel, given the server's name. Its future closes the channel when it fails
 *     or is cancelled, and has its own timeout.
 * @param discard gets rid of what finished too late. Neither function may block.
 */
public record Course<T>(
        Executor starter,
        Duration timeout,
        BiFunction<SocketChannel, String, CompletableFuture<T>> finish,
        Consumer<T> discard) {
    Course(Duration timeout, BiFunction<SocketChannel, String, CompletableFuture<T>> finish, Consumer<T> discard) {
        this(EventLoop.SHARED, timeout, finish, discard);
    }

    /** A race to the end of the Slic handshake, which a server that accepts and hangs cannot win. */
    public static Course<SlicConnection> toSlic(
            boolean tls,
            Duration timeout,
            BiFunction<SocketChannel, String, CompletableFuture<SlicConnection>> handshake) {
        return new Course<>(tls ? Turnstile.FOR_TLS : EventLoop.SHARED, timeout, handshake, Background::beginAbort);
    }
}
