package io.slic.rpc.internal.session;

import io.slic.internal.support.Deadline;
import io.slic.rpc.internal.wire.Header;
import io.slic.tcp.NeverProcessedException;
import io.slic.tcp.OutcomeUnknownException;
import java.io.IOException;
import java.io.InputStream;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * A request of this side's, over all its attempts. One thread at a time makes those, calls {@link #rewind} between
 * them, and calls {@link #settle} after the last. Any thread may cancel.
 */
public final class Call {
    /** The header has arrived, and the payload is still to be read. Closing an unfinished payload cancels the call. */
    public record Reply(Header.OfResponse header, InputStream payload) {
        public void cancel() {
            if (payload instanceof PayloadInput inbound) {
                inbound.close();
            }
        }
    }

    final Header.Encoded message;
    final Body body;
    final boolean oneWay;

    /** The attempts until they are settled, and each thread that still writes a whole body. */
    private final AtomicInteger bodyUsers = new AtomicInteger(1);

    private final Deadline deadline;
    private final boolean cancellable;
    private @Nullable Upload upload;
    private volatile @Nullable Attempt current;
    private volatile @Nullable CompletableFuture<?> waiting;
    private volatile @Nullable IOException cancellation;

    public Call(
            Header.OfRequest header,
            Body body,
            boolean oneWay,
            Deadline deadline,
            @Nullable CompletionStage<?> cancelSignal) {
        this.message = header.encode();
        this.body = body;
        this.oneWay = oneWay;
        this.deadline = deadline;
        this.cancellable = cancelSignal != null;
        if (cancelSignal != null) {
            var unused =
                    cancelSignal.handle((value, cause) -> cancel(new IOException("the call was cancelled", cause)));
        }
    }

    Deadline deadline() {
        return deadline;
    }

    /** Sends the request, and blocks for the response header. */
    Reply exchange(RpcSession session) throws NeverProcessedException, OutcomeUnknownException {
        return begin(session).exchange();
    }

    /**
     * Blocks until a one-way request has been written. The future is completed when the peer has read or dropped it,
     * or fails with one of the two exceptions that this method throws.
     */
    CompletableFuture<?> send(RpcSession session) throws NeverProcessedException, OutcomeUnknownException {
        return begin(session).send();
    }

    /** Blocks for something that an attempt needs, such as a connection, unless the call is cancelled first. */
    <T> T await(CallWaits.Blocking<T> task, String waitingFor) throws IOException {
        if (!cancellable) {
            return task.get();
        }
        var result = new CompletableFuture<T>();
        waiting = result;
        checkNotCancelled();
        return CallWaits.unlessFailed(result, task, unwanted -> {}, waitingFor);
    }

    /** Gives the latest attempt up, and returns whether another can send the same bytes. */
    boolean rewind() {
        boolean possible = cancellation == null && !deadline.hasPassed() && (upload == null || upload.rewind());
        Attempt latest = current;
        if (possible && latest != null) {
            latest.abandon(new IOException("the call is being retried"));
        }
        return possible;
    }

    /** No further attempt will be made. */
    void settle() {
        if (upload == null) {
            releaseBody();
        } else {
            upload.settle();
        }
    }

    void holdBody() {
        bodyUsers.incrementAndGet();
    }

    void releaseBody() {
        if (bodyUsers.decrementAndGet() == 0) {
            body.discard();
        }
    }

    Upload upload(Body.Streamed streamed) {
        if (upload == null) {
            upload = new Upload(this, streamed);
        }
        return upload;
    }

    void checkNotCancelled() throws IOException {
        IOException why = cancellation;
        if (why != null) {
            throw why;
        }
    }

    /** Returns false if it was cancelled already. */
    boolean cancel(IOException why) {
        synchronized (this) {
            if (cancellation != null) {
                return false;
            }
            cancellation = why;
        }
        CompletableFuture<?> wait = waiting;
        if (wait != null) {
            wait.completeExceptionally(why);
        }
        Attempt attempt = current;
        if (attempt != null) {
            attempt.abandon(why);
        }
        return true;
    }

    private Attempt begin(RpcSession session) {
        var attempt = new Attempt(this, session);
        current = attempt;
        return attempt;
    }
}
