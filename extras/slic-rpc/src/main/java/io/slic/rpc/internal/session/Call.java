package io.slic.rpc.internal.session;

import static java.util.Objects.requireNonNull;

import io.slic.internal.support.Deadline;
import io.slic.rpc.internal.wire.Header;
import io.slic.rpc.internal.wire.TimeLeft;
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

    final CallState state;
    final Body body;
    final boolean oneWay;

    /** The attempts until they are settled, and each thread that still writes a whole body. */
    private final AtomicInteger bodyUsers = new AtomicInteger(1);

    private final Route route;
    private final CallGate.@Nullable Pass pass;
    private final Header.OfRequest header;
    private final Deadline deadline;
    private final boolean cancellable;
    private @Nullable Upload upload;
    private @Nullable Runnable onAnswer;

    /** Kept here from one poll to the next. */
    Retries.@Nullable Journey journey;

    private volatile @Nullable Attempt current;
    private volatile @Nullable CompletableFuture<?> waiting;
    private volatile @Nullable IOException cancellation;

    public Call(
            Route route,
            @Nullable CallState started,
            Header.OfRequest header,
            Body body,
            boolean oneWay,
            Deadline deadline,
            @Nullable CompletionStage<?> cancelSignal) {
        this.route = route;
        this.state = started != null ? started : new CallState(null, false);
        CallGate.Pass given = state.pass;
        this.pass = given != null && given.isFor(route.gate())
                ? given
                : route.gate().enter();
        this.header = header;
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

    /** Sends the request if that needs no wait, and has the action run when it is time to {@link #poll}. */
    public void begin(Runnable action) {
        RpcSession ready = pass == null ? null : route.pick();
        if (ready == null || !begin(ready).tryToSend(action)) {
            action.run();
        }
    }

    /**
     * Sends the request, and blocks for the response header. Given an action, it returns null in place of that last
     * wait, and the action is run when it is time to poll again.
     */
    public @Nullable Reply poll(@Nullable Runnable action) throws IOException {
        onAnswer = action;
        if (pass == null) {
            settle();
            throw new NeverProcessedException(route.closed());
        } else if (oneWay) {
            return route.proceed(this);
        }
        boolean waits = false;
        try {
            Reply reply = route.proceed(this);
            waits = reply == null;
            return reply;
        } finally {
            if (!waits) {
                settle();
            }
        }
    }

    /** The session of an attempt that waits for its answer. */
    @Nullable
    RpcSession sessionInUse() {
        Attempt latest = current;
        return latest != null && latest.isUnderWay() ? latest.session : null;
    }

    /** Goes on with the attempt that is under way, or else makes one. */
    @Nullable
    Reply exchange(RpcSession session) throws NeverProcessedException, OutcomeUnknownException {
        return (sessionInUse() != null ? requireNonNull(current) : begin(session)).exchange(onAnswer);
    }

    /** Tells a peer of ours the time that is left now, which needs no common clock. */
    Header.Encoded encodeHeader() {
        return header.with(TimeLeft.addTo(header.fields(), deadline.nanosLeft()))
                .encode();
    }

    /** Whether the shutdown of this session waits for the request to leave. */
    boolean isAwaitedBy(RpcSession session) {
        return pass != null && pass.isFor(session.gate());
    }

    void leaveGate() {
        if (pass != null) {
            pass.leave();
        }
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
        state.waitingFor = waitingFor;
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
        boolean possible = cancellation == null
                && !deadline.hasPassed()
                && (upload == null || upload.rewind())
                && (!(body instanceof Body.Fed fed) || fed.feed().rewind());
        Attempt latest = current;
        if (possible && latest != null) {
            latest.abandon(new IOException("the call is being retried"));
        }
        return possible;
    }

    /** No further attempt will be made. */
    void settle() {
        leaveGate();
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
