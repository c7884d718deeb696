package io.slic.rpc.internal.session;

import io.slic.internal.support.Deadline;
import io.slic.internal.support.Waiting;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;

/** The waits that are off a call's usual path. */
public final class CallWaits {
    /** Something that blocks, and gives up when interrupted. */
    public interface Blocking<T> {
        T get() throws IOException;
    }

    private CallWaits() {}

    /** For what the application's code throws where only an IOException may pass. An unchecked one is thrown. */
    public static IOException asIoException(Exception failure) {
        return switch (failure) {
            case IOException io -> io;
            case RuntimeException unchecked -> throw unchecked;
            case InterruptedException interrupt -> Waiting.interrupted("a call");
            default -> new IOException(failure);
        };
    }

    /** Blocks as {@link Route#connect} does, unless the stage is completed first. */
    public static RpcSession connect(Route route, Deadline deadline, boolean failsFast, CompletionStage<?> cancellation)
            throws IOException {
        RpcSession ready = route.pick();
        if (ready != null) {
            return ready;
        }
        var result = new CompletableFuture<RpcSession>();
        var unused = cancellation.handle(
                (value, cause) -> result.completeExceptionally(new IOException("the call was cancelled", cause)));
        return unlessFailed(result, () -> route.connect(deadline, failsFast), unwanted -> {}, "a connection");
    }

    static SocketTimeoutException deadlinePassed() {
        return new SocketTimeoutException("the call's deadline has passed");
    }

    /**
     * Waits for a task so that another thread can end the wait by failing the future. The task gets a thread of its
     * own, because an interrupt of the caller's thread could not be told from the application's.
     */
    static <T> T unlessFailed(CompletableFuture<T> result, Blocking<T> task, Consumer<T> unwanted, String waitingFor)
            throws IOException {
        Thread worker = Thread.ofVirtual().name("slic-rpc-wait").start(() -> {
            try {
                T value = task.get();
                if (!result.complete(value)) {
                    unwanted.accept(value);
                }
            } catch (IOException | RuntimeException | Error failure) {
                result.completeExceptionally(failure);
            }
        });
        try {
            return Waiting.get(result, Deadline.never(), waitingFor);
        } catch (IOException failure) {
            if (!result.completeExceptionally(failure)) {
                var unused = result.thenAccept(unwanted);
            }
            worker.interrupt();
            throw failure;
        }
    }
}
