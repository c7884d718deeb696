package io.slic.tcp.internal.dial;

import io.slic.internal.loop.LoopExecutor;
import java.io.Closeable;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Consumer;

/**
 * What an address has to get through to win a race.
 *
 * @param starter runs the start of the race on the loop
 * @param timeout how long the socket may take to connect
 * @param discard gets rid of what finished too late, and must not block
 */
public record DialPlan<T>(Executor starter, Duration timeout, Finish<T> finish, Consumer<T> discard) {
    /** Takes over a connected channel or the application's transport, and must not block. */
    public interface Finish<T> {
        /** The future closes the transport when it fails or is cancelled, and has its own timeout. */
        CompletableFuture<T> apply(Closeable transport, Target target, SocketAddress address);
    }

    public static <T> DialPlan<T> of(boolean tls, Duration timeout, Finish<T> finish, Consumer<T> discard) {
        return new DialPlan<>(tls ? HandshakePacer.FOR_TLS : LoopExecutor.SHARED, timeout, finish, discard);
    }
}
