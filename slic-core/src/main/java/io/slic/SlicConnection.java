package io.slic;

import static io.slic.internal.blocking.BlockingConnection.NO_TIMEOUT;
import static java.util.Objects.requireNonNull;

import io.slic.internal.blocking.BlockingConnection;
import io.slic.internal.blocking.BlockingConnection.Role;
import io.slic.internal.blocking.EventFutures;
import io.slic.internal.blocking.Handlers;
import io.slic.internal.blocking.RecorderEvents;
import io.slic.internal.protocol.Ending;
import io.slic.internal.protocol.Engine;
import io.slic.internal.spi.Connections;
import io.slic.internal.spi.HandlerPlan;
import io.slic.internal.spi.Internals;
import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadFactory;
import java.util.function.BooleanSupplier;
import javax.net.ssl.SSLSession;

/**
 * Many independent streams over one transport. Client and server differ only in who starts the handshake: either may
 * open and accept streams.
 *
 * <p>Any number of threads may call any method at once. Methods that block say so; they throw {@link
 * java.net.SocketTimeoutException} on a timeout and {@link InterruptedIOException} on an interrupt, and neither harms
 * the connection. Once it has ended, opening and pinging throw {@link ConnectionEndedException} with the cause, as does
 * accepting when no whole stream is left. A negative timeout is an {@link IllegalArgumentException}.
 */
public final class SlicConnection implements Closeable {
    /** The close code of a side that gives up on the connection. Streams may have been processed. */
    public static final long CODE_ABORTED = 1;

    /** The close code of a server that will not serve this client. It promises that no stream was processed. */
    public static final long CODE_REFUSED = Ending.REFUSED_CODE;

    /** The close code of a server that has no room now. It promises that no stream was processed. */
    public static final long CODE_SERVER_BUSY = Ending.BUSY_CODE;

    static {
        Internals.provide(Connections.class, new Starter());
    }

    final BlockingConnection inside;
    private final EventFutures<ConnectionEndedException> ended = EventFutures.onAPlatformThread();

    SlicConnection(BlockingConnection inside) {
        this.inside = inside;
        inside.whenEnded(cause -> {
            var why = new ConnectionEndedException(cause);
            ended.tell(why);
            RecorderEvents.connectionEnded(inside, why.reason().name(), cause);
        });
    }

    /**
     * Starts a connection as the client, and blocks for the handshake. A server that turns the client away does so
     * after the handshake, so that shows in the first use of the connection.
     *
     * @param transport what to run on; the connection owns it, and closes it on failure too
     * @param options this side's limits and timeouts
     * @return the connection
     * @throws IOException if the handshake fails, times out or is interrupted
     */
    public static SlicConnection client(DuplexConnection transport, SlicOptions options) throws IOException {
        return Starter.await(transport, options, Role.CLIENT, () -> true);
    }

    /**
     * Starts a connection as the server, and blocks for the handshake.
     *
     * @param transport what to run on; the connection owns it, and closes it on failure too
     * @param options this side's limits and timeouts
     * @return the connection
     * @throws IOException if the handshake fails, times out or is interrupted
     */
    public static SlicConnection server(DuplexConnection transport, SlicOptions options) throws IOException {
        return server(transport, options, () -> true);
    }

    /**
     * Starts a connection as a server that may be full, and blocks for the handshake. It is for building a server of your
     * own; most programs use {@code SlicServer}.
     *
     * @param transport what to run on; the connection owns it, and closes it on failure too
     * @param options this side's limits and timeouts
     * @param hasRoom asked on this thread once the client has spoken and before it is answered; false turns the
     *     client away with {@link #CODE_SERVER_BUSY}
     * @return the connection
     * @throws IOException if the handshake fails, times out or is interrupted, or the client was turned away
     */
    public static SlicConnection server(DuplexConnection transport, SlicOptions options, BooleanSupplier hasRoom)
            throws IOException {
        return Starter.await(transport, options, Role.SERVER, hasRoom);
    }

    /**
     * Opens a bidirectional stream. It blocks, first come first served, while the peer's stream limit is reached. The
     * peer hears of the stream with its first byte or flush.
     *
     * @return the stream, which the caller must close or abort
     * @throws IOException a {@link SlicException} if a side is shutting down, the peer allows no such streams or the
     *     connection has ended
     */
    public SlicStream openStream() throws IOException {
        return open(false, NO_TIMEOUT);
    }

    /**
     * Opens a bidirectional stream as {@link #openStream()} does, with a limit on the wait.
     *
     * @param timeout how long to wait for a slot; zero does not wait
     * @return the stream
     * @throws IOException if it timed out or no stream can be opened
     */
    public SlicStream openStream(Duration timeout) throws IOException {
        return open(false, Arguments.nanos("timeout", timeout));
    }

    /**
     * Opens a stream that only this side writes. It blocks as {@link #openStream()} does.
     *
     * @return the stream, which the caller must close or abort
     * @throws IOException if no stream can be opened
     */
    public SlicStream openUnidirectionalStream() throws IOException {
        return open(true, NO_TIMEOUT);
    }

    /**
     * Opens a stream that only this side writes, with a limit on the wait.
     *
     * @param timeout how long to wait for a slot; zero does not wait
     * @return the stream
     * @throws IOException if it timed out or no stream can be opened
     */
    public SlicStream openUnidirectionalStream(Duration timeout) throws IOException {
        return open(true, Arguments.nanos("timeout", timeout));
    }

    /**
     * Blocks for the peer's next stream, of either kind. Streams that arrived whole are still given out after the
     * connection has ended.
     *
     * @return the stream, which the caller must close or abort
     * @throws IOException a {@link ConnectionEndedException} when no more streams can come
     */
    public SlicStream acceptStream() throws IOException {
        return new SlicStream(this, inside.accept(NO_TIMEOUT));
    }

    /**
     * Accepts a stream as {@link #acceptStream()} does, with a limit on the wait.
     *
     * @param timeout how long to wait; zero does not wait
     * @return the stream
     * @throws IOException if it timed out or no more streams can come
     */
    public SlicStream acceptStream(Duration timeout) throws IOException {
        return new SlicStream(this, inside.accept(Arguments.nanos("timeout", timeout)));
    }

    /**
     * Runs the handler for each stream of the peer, each on a virtual thread, and blocks until the connection has ended
     * and every handler has returned. No more handlers run at once than the two stream limits add up to, however many
     * streams the peer cancels. One that no carrier takes within 50 milliseconds starts on a platform thread. {@link #whenEnded} tells why the connection ended.
     *
     * @param handler serves one stream
     * @throws InterruptedIOException if this thread is interrupted, which interrupts the handlers too
     */
    public void serve(StreamHandler handler) throws InterruptedIOException {
        startHandlers(handler, new HandlerPlan(null, null), Handlers.VIRTUAL).await();
    }

    /**
     * Serves as {@link #serve(StreamHandler)} does, under a further bound that several connections may share. Streams
     * over the bound wait to be accepted. It is for building a server of your own.
     *
     * @param handler serves one stream
     * @param handlerPermits each running handler holds one permit
     * @throws InterruptedIOException if this thread is interrupted, which interrupts the handlers too
     */
    public void serve(StreamHandler handler, Semaphore handlerPermits) throws InterruptedIOException {
        requireNonNull(handlerPermits, "handlerPermits");
        startHandlers(handler, new HandlerPlan(handlerPermits, null), Handlers.VIRTUAL)
                .await();
    }

    /**
     * Blocks for the answer to a Ping. The answer proves that the peer's library has all that was flushed before this
     * call. Callers at the same time share Pings.
     *
     * @return its round-trip time
     * @throws IOException if the connection ends first
     */
    public Duration ping() throws IOException {
        return inside.ping(NO_TIMEOUT);
    }

    /**
     * Pings as {@link #ping()} does, with a limit on the wait.
     *
     * @param timeout how long to wait
     * @return the round-trip time
     * @throws IOException if it timed out or the connection ends first
     */
    public Duration ping(Duration timeout) throws IOException {
        return inside.ping(Arguments.nanos("timeout", timeout));
    }

    /** {@return whether new streams may be opened: neither side has begun to shut down or close} */
    public boolean isOpen() {
        return inside.isOpen();
    }

    /**
     * Tells why the connection ended. It may be asked any number of times in constant memory: while more than 256 of its
     * futures are pending, further callers share one, which cannot be completed or cancelled from outside.
     *
     * @return a future that is completed on a thread of its own, once the transport has been closed
     */
    public CompletableFuture<ConnectionEndedException> whenEnded() {
        return ended.ask();
    }

    /** {@return the connection's figures at this instant} */
    public SlicStatistics statistics() {
        return inside.statistics(SlicStatistics::new);
    }

    /** {@return this side's address, if the transport has one} */
    public Optional<SocketAddress> localAddress() {
        return inside.link().localAddress();
    }

    /** {@return the peer's address, if the transport has one} */
    public Optional<SocketAddress> remoteAddress() {
        return inside.link().remoteAddress();
    }

    /** {@return the TLS session, with the peer's certificates, if the transport is encrypted} */
    public Optional<SSLSession> sslSession() {
        return inside.link().sslSession();
    }

    /** {@return the protocol agreed by ALPN, if any} */
    public Optional<String> applicationProtocol() {
        return inside.link().applicationProtocol();
    }

    /**
     * Delivers every stream whose output was closed, then ends the connection. Other streams are cut short, and the
     * peer's new bidirectional streams are refused. It blocks for at most the close timeout; after an interrupt the
     * close goes on in the background. Delivered means that the peer has proved that its library has the bytes; a peer
     * without the extensions is waited for until it has read them.
     *
     * @throws IOException a {@link SlicException}, once, if a finished stream may not have been delivered, now or
     *     earlier, unless a call on that stream has thrown or it was aborted; the connection is closed all the same
     */
    @Override
    public void close() throws IOException {
        close(0);
    }

    /**
     * Closes as {@link #close()} does, with a code for the peer's {@link SlicException#code}. {@link #CODE_REFUSED} and
     * {@link #CODE_SERVER_BUSY} close at once and drop the streams that wait to be accepted.
     *
     * @param code from 0 to 2^62-1; 0 means no error, and 1 to 3 are this class's constants
     * @throws IOException if a finished stream may not have been delivered
     * @throws IllegalArgumentException if the code is out of range
     * @throws IllegalStateException if the code promises that no stream was processed, and one has been accepted
     */
    public void close(long code) throws IOException {
        Arguments.code(code);
        endBy(() -> inside.beginClose(code));
    }

    /**
     * Stops new streams in both directions, lets the open ones finish, then closes. It blocks for at most the timeout
     * and then the close timeout. A peer with the extensions learns which of its streams were never processed.
     *
     * @param timeout how long open streams may go on
     * @return whether they all ended in time
     * @throws IOException as {@link #close()} does
     */
    public boolean shutdown(Duration timeout) throws IOException {
        var grace = Duration.ofNanos(Arguments.nanos("timeout", timeout));
        endBy(() -> inside.beginShutdown(grace));
        return !inside.get(engine -> engine.closing().wasDrainCutShort());
    }

    /**
     * Drops the transport now, with whatever is unsent. Every blocked call wakes, and the peer sees a lost connection.
     * It blocks only while the transport is being closed, a second at most. A later {@link #close()} does nothing.
     */
    public void abort() {
        inside.abort();
    }

    /** {@return the name that the connection has in logs, events and thread names, and the peer's address} */
    @Override
    public String toString() {
        return inside.toString();
    }

    Handlers startHandlers(StreamHandler handler, HandlerPlan plan, ThreadFactory firstThread) {
        requireNonNull(handler, "handler");
        long streams = inside.get(Engine::peerStreamsAllowed);
        int limit = Math.clamp(streams, 1, Integer.MAX_VALUE);
        return inside.serve(stream -> handler.handle(new SlicStream(this, stream)), limit, plan, firstThread);
    }

    private SlicStream open(boolean unidirectional, long timeoutNanos) throws IOException {
        return new SlicStream(this, inside.open(unidirectional, timeoutNanos));
    }

    private void endBy(Runnable command) throws IOException {
        Ending earlier = inside.get(engine -> engine.closing().cause());
        command.run();
        inside.awaitEnd();
        Ending loss = inside.get(Engine::takeLoss);
        // Whoever aborted the connection has given up its streams, and needs no report of them.
        if (loss != null && (earlier == null || earlier.kind() != Ending.Kind.ABORTED)) {
            throw SlicException.of(loss);
        }
    }
}
