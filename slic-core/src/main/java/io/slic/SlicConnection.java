package io.slic;

import static java.util.Objects.requireNonNull;

import io.slic.internal.protocol.Engine;
import io.slic.internal.protocol.Failure;
import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.System.Logger.Level;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import javax.net.ssl.SSLSession;
import org.jspecify.annotations.Nullable;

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
    public static final long CODE_REFUSED = Failure.REFUSED_CODE;

    /** The close code of a server that has no room now. It promises that no stream was processed. */
    public static final long CODE_SERVER_BUSY = Failure.BUSY_CODE;

    private static final AtomicLong COUNT = new AtomicLong();

    private final DuplexConnection transport;
    private final SlicOptions options;
    private final Monitor monitor;
    private final Engine engine;
    private final Driver driver;

    private SlicConnection(DuplexConnection transport, SlicOptions options, boolean client) {
        String name = (client ? "slic-client-" : "slic-server-") + COUNT.incrementAndGet();
        this.transport = transport;
        this.options = options;
        this.monitor = new Monitor(name, options, client, transport.supportsHalfClose());
        this.engine = monitor.engine;
        this.driver = new Driver(monitor, transport, options, client);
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
        return new SlicConnection(transport, options, true).shakeHands(() -> true);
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
        requireNonNull(hasRoom, "hasRoom");
        return new SlicConnection(transport, options, false).shakeHands(hasRoom);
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
        return open(false, Monitor.NO_TIMEOUT);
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
        return open(true, Monitor.NO_TIMEOUT);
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
        return accept(Monitor.NO_TIMEOUT);
    }

    /**
     * Accepts a stream as {@link #acceptStream()} does, with a limit on the wait.
     *
     * @param timeout how long to wait; zero does not wait
     * @return the stream
     * @throws IOException if it timed out or no more streams can come
     */
    public SlicStream acceptStream(Duration timeout) throws IOException {
        return accept(Arguments.nanos("timeout", timeout));
    }

    /**
     * Runs the handler for each stream of the peer, each on a virtual thread, and blocks until the connection has ended
     * and every handler has returned. No more handlers run at once than the two stream limits add up to, however many
     * streams the peer cancels. {@link #whenEnded} tells why the connection ended.
     *
     * @param handler serves one stream
     * @throws InterruptedIOException if this thread is interrupted, which interrupts the handlers too
     */
    public void serve(StreamHandler handler) throws InterruptedIOException {
        newServeLoop(handler, null).run();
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
        newServeLoop(handler, requireNonNull(handlerPermits, "handlerPermits")).run();
    }

    /**
     * Blocks for the answer to a Ping. Callers at the same time share one Ping.
     *
     * @return its round-trip time
     * @throws IOException if the connection ends first
     */
    public Duration ping() throws IOException {
        return ping(Monitor.NO_TIMEOUT);
    }

    /**
     * Pings as {@link #ping()} does, with a limit on the wait.
     *
     * @param timeout how long to wait
     * @return the round-trip time
     * @throws IOException if it timed out or the connection ends first
     */
    public Duration ping(Duration timeout) throws IOException {
        return ping(Arguments.nanos("timeout", timeout));
    }

    /** {@return whether new streams may be opened: neither side has begun to shut down or close} */
    public boolean isOpen() {
        return monitor.isOpen;
    }

    /** {@return a future of why the connection ended, completed when its transport has been closed} */
    public CompletableFuture<ConnectionEndedException> whenEnded() {
        return driver.whenEnded();
    }

    /** {@return the connection's figures at this instant} */
    public SlicStatistics statistics() {
        return driver.statistics();
    }

    /** {@return this side's address, if the transport has one} */
    public Optional<SocketAddress> localAddress() {
        return transport.localAddress();
    }

    /** {@return the peer's address, if the transport has one} */
    public Optional<SocketAddress> remoteAddress() {
        return transport.remoteAddress();
    }

    /** {@return the TLS session, with the peer's certificates, if the transport is encrypted} */
    public Optional<SSLSession> sslSession() {
        return transport.sslSession();
    }

    /** {@return the protocol agreed by ALPN, if any} */
    public Optional<String> applicationProtocol() {
        return transport.applicationProtocol();
    }

    /**
     * Delivers every stream whose output was closed, then ends the connection. Other streams are cut short. It blocks
     * for at most the close timeout; after an interrupt the close goes on in the background. Delivered means that the
     * peer's library has the bytes; a peer without the extensions is waited for until it has read them. A reply has
     * no receipt, and counts as delivered unless it was still unsent or this close fails; its reader sees any loss.
     *
     * @throws IOException a {@link SlicException}, once, if a finished stream may not have been delivered or a
     *     unidirectional one was refused, now or earlier; the connection is closed all the same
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
        endBy(() -> engine.closing().close(code, monitor.now()));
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
        long nanos = Arguments.nanos("timeout", timeout);
        endBy(() -> engine.closing().drain(monitor.deadlineAfter(nanos)));
        return !monitor.get(engine.closing()::wasDrainCutShort);
    }

    /**
     * Drops the transport now, with whatever is unsent. Every blocked call wakes, and the peer sees a lost connection.
     * It blocks only while the transport is being closed, a second at most. A later {@link #close()} does nothing.
     */
    public void abort() {
        monitor.lock();
        try {
            engine.closing().abort();
            driver.awaitEnd();
        } catch (InterruptedIOException impossible) {
            throw new AssertionError("an aborted engine has ended", impossible);
        } finally {
            monitor.unlock();
        }
    }

    /** {@return the name that the connection has in logs, events and thread names, and the peer's address} */
    @Override
    public String toString() {
        return monitor.name + remoteAddress().map(peer -> " with " + peer).orElse("");
    }

    /** Blocks until a stream can be accepted, and returns false instead when none ever will. */
    boolean awaitUnaccepted() throws InterruptedIOException {
        monitor.lock();
        try {
            return awaitUnaccepted(Engine.NEVER);
        } finally {
            monitor.unlock();
        }
    }

    @Nullable
    SlicStream pollStream() {
        monitor.lock();
        try {
            return engine.hasUnaccepted() ? new SlicStream(this, monitor, engine.accept()) : null;
        } finally {
            monitor.unlock();
        }
    }

    private SlicConnection shakeHands(BooleanSupplier hasRoom) throws IOException {
        try {
            driver.start();
            awaitHandshake();
            if (!hasRoom.getAsBoolean()) {
                endBy(() -> {
                    engine.closing().close(CODE_SERVER_BUSY, monitor.now());
                    driver.allowAnswer();
                });
                throw monitor.get(this::endCause);
            }
            monitor.run(driver::allowAnswer);
        } catch (IOException | RuntimeException | Error failure) {
            abort();
            throw failure;
        }
        Driver.LOG.log(Level.DEBUG, () -> this + " is open");
        Events.connectionOpened(
                monitor.name, remoteAddress().map(Object::toString).orElse(""));
        return this;
    }

    private void awaitHandshake() throws IOException {
        monitor.lock();
        try {
            while (!engine.isEstablished()) {
                if (engine.isEnded()) {
                    throw endCause();
                }
                monitor.await(monitor.connectionChanged, Engine.NEVER, "the handshake");
            }
        } finally {
            monitor.unlock();
        }
    }

    private SlicStream open(boolean unidirectional, long timeoutNanos) throws IOException {
        SlotQueue slots = monitor.slots(unidirectional);
        Events.Stall stall = null;
        monitor.lock();
        try {
            if (slots.mustWait()) {
                stall = Events.beginStall(monitor.name, "slot");
            }
            return new SlicStream(this, monitor, slots.open(timeoutNanos));
        } finally {
            monitor.unlock();
            Events.end(stall);
        }
    }

    private SlicStream accept(long timeoutNanos) throws IOException {
        monitor.lock();
        try {
            if (!awaitUnaccepted(monitor.deadlineAfter(timeoutNanos))) {
                throw endCause();
            }
            return new SlicStream(this, monitor, engine.accept());
        } finally {
            monitor.unlock();
        }
    }

    private boolean awaitUnaccepted(long deadline) throws InterruptedIOException {
        while (!engine.hasUnaccepted() && engine.closing().isTakingFrames()) {
            monitor.await(monitor.acceptable, deadline, "a stream");
        }
        return engine.hasUnaccepted();
    }

    private ServeLoop newServeLoop(StreamHandler handler, @Nullable Semaphore shared) {
        long streams = (long) options.maxBidirectionalStreams() + options.maxUnidirectionalStreams();
        int limit = Math.clamp(streams, 1, Integer.MAX_VALUE);
        return new ServeLoop(this, monitor.name, requireNonNull(handler, "handler"), limit, shared);
    }

    private Duration ping(long timeoutNanos) throws IOException {
        monitor.lock();
        try {
            long deadline = monitor.deadlineAfter(timeoutNanos);
            long answered = engine.pings().probesAnswered();
            engine.pings().probe(monitor.now());
            while (engine.pings().probesAnswered() == answered) {
                if (engine.closing().cause() != null) {
                    throw endCause();
                }
                monitor.await(monitor.connectionChanged, deadline, "a Pong");
            }
            return Duration.ofNanos(engine.pings().latestRoundTrip());
        } finally {
            monitor.unlock();
        }
    }

    private void endBy(Runnable command) throws IOException {
        monitor.lock();
        try {
            Failure earlier = engine.closing().cause();
            command.run();
            driver.awaitEnd();
            Failure loss = engine.takeLoss();
            // Whoever aborted the connection has given up its streams, and needs no report of them.
            if (loss != null && (earlier == null || earlier.kind() != Failure.Kind.ABORTED)) {
                throw SlicException.of(loss);
            }
        } finally {
            monitor.unlock();
        }
    }

    private SlicException endCause() {
        return SlicException.of(requireNonNull(engine.closing().cause()));
    }
}
