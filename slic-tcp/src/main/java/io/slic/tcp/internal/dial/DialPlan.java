package io.slic.tcp.internal.dial;

import io.slic.SlicConnection;
import io.slic.internal.loop.LoopExecutor;
import io.slic.internal.spi.Connections;
import java.io.Closeable;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.BiFunction;
import java.util.function.Consumer;

/**
 * What an address has to get through to win a race.
 *
 * @param starter runs the start of the race on the loop
 * @param timeout how long the socket may take to connect, and then a proxy to answer
 * @param finish takes over the connected channel or the application's transport, given the server's name. Its future closes that when it fails
 *     or is cancelled, and has its own timeout.
 * @param discard gets rid of what finished too late. Neither function may block.
 */
public record DialPlan<T>(
        Executor starter,
        Duration timeout,
        BiFunction<Closeable, String, CompletableFuture<T>> finish,
        Consumer<T> discard) {
    DialPlan(Duration timeout, BiFunction<Closeable, String, CompletableFuture<T>> finish, Consumer<T> discard) {
        this(LoopExecutor.SHARED, timeout, finish, discard);
    }

    /** A race to the end of the Slic handshake, which a server that accepts and hangs cannot win. */
    public static DialPlan<SlicConnection> toSlic(
            boolean tls, Duration timeout, BiFunction<Closeable, String, CompletableFuture<SlicConnection>> handshake) {
        return new DialPlan<>(
                tls ? HandshakePacer.FOR_TLS : LoopExecutor.SHARED,
                timeout,
                handshake,
                late -> Connections.control(late).beginAbort());
    }
}
