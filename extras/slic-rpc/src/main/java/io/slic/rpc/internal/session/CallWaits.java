package io.slic.rpc.internal.session;

import io.slic.internal.support.Deadline;
import io.slic.internal.support.Waiting;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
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

    static SocketTimeoutException deadlinePassed() {
        return new SocketTimeoutException("the call's deadline has passed");
    }

    /** Throws the future's own failure, if that is an IOException. */
    static <T> T get(CompletableFuture<T> future, Deadline deadline, String waitingFor) throws IOException {
        try {
            return deadline.isNever() ? future.get() : future.get(deadline.nanosLeft(), TimeUnit.NANOSECONDS);
        } catch (InterruptedException interrupt) {
            throw Waiting.interrupted(waitingFor);
        } catch (TimeoutException timeout) {
            throw new SocketTimeoutException("timed out waiting for " + waitingFor);
        } catch (ExecutionException failure) {
            throw failure.getCause() instanceof IOException cause ? cause : new IOException(failure.getCause());
        }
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
            return get(result, Deadline.never(), waitingFor);
        } catch (IOException failure) {
            if (!result.completeExceptionally(failure)) {
                var unused = result.thenAccept(unwanted);
            }
            worker.interrupt();
            throw failure;
        }
    }
}
