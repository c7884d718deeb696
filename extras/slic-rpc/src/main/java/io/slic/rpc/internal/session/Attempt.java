package io.slic.rpc.internal.session;

import io.slic.SlicConnection;
import io.slic.SlicException;
import io.slic.SlicStream;
import io.slic.internal.spi.Connections;
import io.slic.rpc.internal.spi.Breakable;
import io.slic.rpc.internal.wire.Header;
import io.slic.tcp.NeverProcessedException;
import io.slic.tcp.OutcomeUnknownException;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One try of a call, on one stream. The caller's thread runs it, and any thread may abandon it. */
final class Attempt {
    /** The identity hash of a new object costs a call into the JVM. */
    private final int hash = ThreadLocalRandom.current().nextInt();

    private final Call call;
    private final RpcSession session;
    private volatile @Nullable SlicStream stream;
    private volatile @Nullable IOException abandoned;
    private volatile @Nullable CompletableFuture<SlicStream> slot;
    private volatile @Nullable CompletableFuture<Boolean> oneWayEnd;

    Attempt(Call call, RpcSession session) {
        this.call = call;
        this.session = session;
    }

    Call.Reply exchange() throws NeverProcessedException, OutcomeUnknownException {
        session.attempts.add(this);
        try {
            SlicStream opened = open();
            var unused = write(opened);
            var response = new Response(opened);
            var header = Header.OfResponse.decode(response.readBlock(session.maxHeaderSize(), "the response header"));
            return new Call.Reply(header, response);
        } catch (IOException failure) {
            throw fail(failure);
        } finally {
            session.attempts.remove(this);
        }
    }

    CompletableFuture<?> send() throws NeverProcessedException, OutcomeUnknownException {
        var end = new CompletableFuture<Boolean>();
        oneWayEnd = end;
        session.attempts.add(this);
        try {
            SlicStream opened = open();
            var unused = opened.whenEnded().thenAccept(cause -> {
                if (cause.isPresent() && !isStop(cause.get())) {
                    end.completeExceptionally(cause.get());
                } else if (session.attempts.isUnseen(opened)) {
                    end.completeExceptionally(Attempts.shuttingDown());
                } else {
                    end.complete(true);
                }
            });
            CallWaits.get(CompletableFuture.anyOf(write(opened), end), call.deadline(), "the request to be written");
        } catch (IOException failure) {
            session.attempts.remove(this);
            throw fail(failure);
        }
        var receipt = new CompletableFuture<Boolean>();
        var unused = end.whenComplete((read, failure) -> {
            session.attempts.remove(this);
            if (failure instanceof IOException lost) {
                try {
                    receipt.completeExceptionally(fail(lost));
                } catch (NeverProcessedException refused) {
                    receipt.completeExceptionally(refused);
                }
            }
            receipt.complete(true);
        });
        return receipt;
    }

    boolean isOneWay() {
        return call.oneWay;
    }

    @Nullable
    SlicStream stream() {
        return stream;
    }

    /** Cancels the attempt on the wire, and makes whatever waits for it fail with this cause. */
    void abandon(IOException why) {
        if (abandoned == null) {
            abandoned = why;
        }
        endWaitForSlot(why);
        abort();
        CompletableFuture<Boolean> end = oneWayEnd;
        if (end != null) {
            end.completeExceptionally(why);
        }
    }

    void endWaitForSlot(IOException why) {
        CompletableFuture<SlicStream> wait = slot;
        if (wait != null) {
            wait.completeExceptionally(why);
        }
    }

    @Override
    public int hashCode() {
        return hash;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return this == other;
    }

    private SlicStream open() throws IOException {
        checkWanted();
        session.checkSize(call.message);
        if (call.oneWay && !session.peerTakesOneWay()) {
            throw new IOException("the peer allows no one-way requests");
        }
        SlicStream opened;
        try {
            opened = open(Duration.ZERO);
        } catch (SocketTimeoutException noFreeSlot) {
            var wait = new CompletableFuture<SlicStream>();
            slot = wait;
            checkWanted();
            opened = CallWaits.unlessFailed(
                    wait, () -> open(call.deadline().left()), SlicStream::abort, "a stream slot");
        }
        stream = opened;
        checkWanted();
        return opened;
    }

    private SlicStream open(Duration timeout) throws IOException {
        SlicConnection connection = session.connection();
        return call.oneWay ? connection.openUnidirectionalStream(timeout) : connection.openStream(timeout);
    }

    private void checkWanted() throws IOException {
        call.checkNotCancelled();
        if (!session.attempts.isOpening() || session.attempts.isPeerGoingAway()) {
            throw Attempts.shuttingDown();
        }
        if (!call.deadline().isNever() && call.deadline().hasPassed()) {
            throw CallWaits.deadlinePassed();
        }
    }

    private CompletableFuture<Boolean> write(SlicStream opened) throws IOException {
        return call.body instanceof Body.Whole whole
                ? WholeRequest.write(call, whole, opened)
                : call.upload((Body.Streamed) call.body).sendTo(opened);
    }

    /** A server that needs no more of the payload says so, and that is no error. */
    static boolean isStop(SlicException ended) {
        return ended.reason() == SlicException.Reason.STOPPED;
    }

    /** Aborts first, because until then a stream that the peer has not heard of may still leave. */
    private OutcomeUnknownException fail(IOException failure) throws NeverProcessedException {
        abort();
        IOException cause = explain(failure);
        if ((failure instanceof SlicException ended && ended.neverProcessed()) || session.attempts.isUnseen(stream)) {
            throw new NeverProcessedException(cause);
        }
        return new OutcomeUnknownException(cause);
    }

    private IOException explain(IOException failure) {
        IOException why = abandoned;
        return why != null && failure instanceof SlicException ? why : session.explain(failure);
    }

    private void abort() {
        SlicStream opened = stream;
        if (opened != null) {
            opened.abort();
            if (call.oneWay && session.attempts.isUnseen(opened)) {
                opened.id().ifPresent(Connections.control(session.connection())::withdraw);
            }
        }
    }

    /** A response that fails or is closed before its end takes the request with it. */
    private final class Response extends PayloadInput implements Breakable {
        private final SlicStream source;

        Response(SlicStream source) {
            super(source, call.deadline());
            this.source = source;
        }

        @Override
        IOException failed(IOException failure) {
            if (!isClosed()) {
                source.abort();
            }
            return explain(failure);
        }

        @Override
        public void onBreak(Consumer<IOException> listener) {
            Runnable look = () -> {
                try {
                    var unused = source.input().available();
                } catch (IOException broken) {
                    listener.accept(failed(broken));
                }
            };
            // The first tells only of the first cut, which may be the request's.
            var unusedCut = source.whenCancelled().thenRun(look);
            var unusedEnd = source.whenEnded().thenRun(look);
        }

        @Override
        void stop() {
            SlicStream.State state = source.input().state();
            if (state == SlicStream.State.OPEN || state == SlicStream.State.ABORTED) {
                source.abort();
            }
            super.stop();
        }
    }
}
