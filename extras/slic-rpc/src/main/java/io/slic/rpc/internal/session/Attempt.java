package io.slic.rpc.internal.session;

import io.slic.SlicConnection;
import io.slic.SlicException;
import io.slic.SlicStream;
import io.slic.internal.spi.Connections;
import io.slic.internal.support.Waiting;
import io.slic.rpc.internal.wire.Header;
import io.slic.tcp.NeverProcessedException;
import io.slic.tcp.OutcomeUnknownException;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** One try of a call, on one stream. The caller's thread runs it, and any thread may abandon it. */
final class Attempt {
    /** The identity hash of a new object costs a call into the JVM. */
    private final int hash = ThreadLocalRandom.current().nextInt();

    private final Call call;
    final RpcSession session;
    private @Nullable Response response;
    private @Nullable IOException unsent;
    private volatile @Nullable SlicStream stream;
    private volatile @Nullable IOException abandoned;
    private volatile @Nullable CompletableFuture<SlicStream> slot;
    private volatile @Nullable CompletableFuture<Boolean> oneWayEnd;

    Attempt(Call call, RpcSession session) {
        this.call = call;
        this.session = session;
    }

    /** Returns whether the request is on its way, and the action will be run for its answer. */
    boolean tryToSend(Runnable onAnswer) {
        session.attempts.add(this);
        try {
            SlicStream opened = tryToOpen();
            if (opened == null) {
                session.attempts.remove(this);
                return false;
            }
            return !send(opened).isReadableElse(onAnswer);
        } catch (IOException failure) {
            unsent = failure;
            return false;
        }
    }

    /** Blocks for the response header. Given an action, it returns null instead, and has that run for the answer. */
    Call.@Nullable Reply exchange(@Nullable Runnable onAnswer) throws NeverProcessedException, OutcomeUnknownException {
        boolean waits = false;
        try {
            if (unsent != null) {
                throw unsent;
            }
            Response answer = response;
            if (answer == null) {
                session.attempts.add(this);
                answer = send(open());
            }
            waits = onAnswer != null && !answer.isReadableElse(onAnswer);
            if (waits) {
                return null;
            }
            var header = Header.OfResponse.decode(answer.readBlock(session.maxHeaderSize(), "the response header"));
            return new Call.Reply(header, answer);
        } catch (IOException failure) {
            throw fail(failure);
        } finally {
            if (!waits) {
                response = null;
                unsent = null;
                session.attempts.remove(this);
            }
        }
    }

    boolean isUnderWay() {
        return response != null || unsent != null;
    }

    /** Whether the whole response is here, whatever becomes of the connection. */
    boolean isAnswered() {
        SlicStream opened = stream;
        SlicStream.State state =
                opened == null ? SlicStream.State.OPEN : opened.input().state();
        return state == SlicStream.State.FINISHING || state == SlicStream.State.FINISHED;
    }

    boolean isAwaitedByShutdown() {
        return call.isAwaitedBy(session);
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
            Waiting.get(CompletableFuture.anyOf(write(opened), end), call.deadline(), "the request to be written");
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

    private Response send(SlicStream opened) throws IOException {
        var unused = write(opened);
        response = new Response(opened);
        return response;
    }

    /** Returns null if no slot is free. */
    private @Nullable SlicStream tryToOpen() throws IOException {
        call.state.connection = session.connection();
        checkWanted();
        if (call.oneWay && !session.peerTakesOneWay()) {
            throw new IOException("the peer allows no one-way requests");
        }
        SlicStream opened;
        try {
            opened = open(Duration.ZERO);
        } catch (SocketTimeoutException noFreeSlot) {
            return null;
        }
        return take(opened);
    }

    private SlicStream open() throws IOException {
        SlicStream opened = tryToOpen();
        if (opened != null) {
            return opened;
        }
        int limit = Connections.control(session.connection()).peerLimit(call.oneWay);
        String awaited = "a stream slot, since the peer allows " + limit + " streams at once";
        call.state.waitingFor = awaited;
        var wait = new CompletableFuture<SlicStream>();
        slot = wait;
        checkWanted();
        try {
            opened = CallWaits.unlessFailed(wait, () -> open(call.deadline().left()), SlicStream::abort, awaited);
        } catch (SocketTimeoutException late) {
            throw new SocketTimeoutException("timed out waiting for " + awaited);
        }
        return take(opened);
    }

    private SlicStream take(SlicStream opened) throws IOException {
        stream = opened;
        if (call.state.waitingFor != null) {
            call.state.waitingFor = null;
        }
        checkWanted();
        return opened;
    }

    private SlicStream open(Duration timeout) throws IOException {
        SlicConnection connection = session.connection();
        return call.oneWay ? connection.openUnidirectionalStream(timeout) : connection.openStream(timeout);
    }

    private void checkWanted() throws IOException {
        call.checkNotCancelled();
        if ((!session.attempts.isOpening() && !call.isAwaitedBy(session)) || session.attempts.isPeerGoingAway()) {
            throw Attempts.shuttingDown();
        }
        if (!call.deadline().isNever() && call.deadline().hasPassed()) {
            throw CallWaits.deadlinePassed();
        }
    }

    /** The future of a one-way request is completed when its end has been written. */
    private CompletableFuture<Boolean> write(SlicStream opened) throws IOException {
        Header.Encoded message = call.encodeHeader();
        session.checkSize(message);
        CompletableFuture<Boolean> written = switch (call.body) {
            case Body.Whole whole -> WholeRequest.write(call, message.bytes(), whole, opened);
            case Body.Streamed streamed -> call.upload(streamed).sendTo(opened, message.bytes());
            case Body.Fed fed -> {
                var stopped = new CompletableFuture<Boolean>();
                fed.feed().sendTo(opened, message.bytes(), true, () -> stopped.complete(true));
                yield stopped;
            }
        };
        if (call.isAwaitedBy(session)) {
            call.leaveGate();
        }
        return written;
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
    private final class Response extends PayloadInput {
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
        void stop() {
            SlicStream.State state = source.input().state();
            if (state == SlicStream.State.OPEN || state == SlicStream.State.ABORTED) {
                source.abort();
            }
            super.stop();
        }
    }
}
