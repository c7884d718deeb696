package io.slic.rpc.internal.session;

import io.slic.ConnectionEndedException;
import io.slic.SlicConnection;
import io.slic.SlicStream;
import io.slic.internal.spi.Connections;
import io.slic.internal.support.Deadline;
import io.slic.internal.support.Waiting;
import io.slic.rpc.internal.wire.GoAway;
import io.slic.rpc.internal.wire.Header;
import io.slic.rpc.internal.wire.Settings;
import io.slic.tcp.internal.spi.Session;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.System.Logger.Level;
import java.net.ProtocolException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One Slic connection that speaks icerpc. Any thread may use it. */
public final class RpcSession implements Route, Session {
    public static final System.Logger LOG = System.getLogger("io.slic.rpc");

    /** How long the peer has for its Settings and for each step of a shutdown, as in IceRPC. */
    public static final Duration PATIENCE = Duration.ofSeconds(10);

    /** What handlers get, after the connection has closed, to notice that. */
    private static final Duration LAST_CHANCE = Duration.ofSeconds(1);

    final Attempts attempts = new Attempts();

    private final SlicConnection connection;
    private final Protocol protocol;
    private final CallGate gate = new CallGate();
    private final OneWays oneWays = new OneWays();
    private final boolean peerTakesOneWay;
    private final ControlStreams control;
    private final Admission admission = new Admission();
    private final Shutdown shutdown;

    /** Completed when the peer has sent its GoAway, or never will. */
    private final CompletableFuture<Boolean> peerLeaving = new CompletableFuture<>();

    /** Such a handler can outlast its stream, so Slic's count of streams misses it. */
    private final AtomicInteger oneWayHandlers = new AtomicInteger();

    private volatile @Nullable IOException violation;
    private volatile @Nullable Thread serving;

    private RpcSession(SlicConnection connection, Protocol protocol) throws IOException {
        this.connection = connection;
        this.protocol = protocol;
        this.peerTakesOneWay = Connections.control(connection).peerLimit(true) > 1;
        this.control = new ControlStreams(connection, new Settings(protocol.maxHeaderSize()), Deadline.after(PATIENCE));
        this.shutdown = new Shutdown(connection, control, admission, attempts, gate);
    }

    /** Blocks for the peer's Settings, and aborts the connection if they do not come. */
    static RpcSession open(SlicConnection connection, Protocol protocol) throws IOException {
        try {
            var session = new RpcSession(connection, protocol);
            Thread.ofVirtual().name("slic-rpc-control").start(session::watch);
            return session;
        } catch (IOException | RuntimeException | Error failure) {
            connection.abort();
            throw failure;
        }
    }

    /** For a connection that no server is serving. */
    void serveInBackground() {
        serving = Thread.ofVirtual().name("slic-rpc-serve").start(() -> {
            try {
                connection.serve(this);
            } catch (InterruptedIOException stopped) {
                LOG.log(Level.DEBUG, () -> "interrupted the handlers of " + connection);
            }
        });
    }

    public Consumer<Incoming> dispatcher() {
        return protocol.dispatcher();
    }

    @Override
    public SlicConnection connection() {
        return connection;
    }

    @Override
    public boolean isOpen() {
        return attempts.isOpening() && !attempts.isPeerGoingAway() && connection.isOpen();
    }

    @Override
    public void whenClosing(Runnable action) {
        var once = new CompletableFuture<Boolean>();
        var unused = once.thenRun(action);
        shutdown.whenBegun(() -> once.complete(true));
        Connections.control(connection).whenClosing(() -> once.complete(true));
    }

    @Override
    public CallGate gate() {
        return gate;
    }

    @Override
    public IOException closed() {
        return Attempts.shuttingDown();
    }

    @Override
    public RpcSession pick() {
        return this;
    }

    @Override
    public RpcSession connect(Deadline deadline, boolean failsFast) {
        return this;
    }

    @Override
    public Call.@Nullable Reply proceed(Call call) throws IOException {
        return call.oneWay ? oneWays.send(call, () -> call.send(this), refusal -> null) : call.exchange(this);
    }

    public void interruptHandlers() {
        Thread handlers = serving;
        if (handlers != null) {
            handlers.interrupt();
        }
    }

    @Override
    public void retire(Duration grace) {
        var unused = shutdown.begin(Deadline.after(grace));
    }

    @Override
    public boolean shutdown(Duration grace) throws InterruptedIOException {
        Deadline deadline = Deadline.after(grace);
        CompletableFuture<Boolean> outcome = shutdown.begin(deadline);
        Thread handlers = serving;
        try {
            boolean clean = outcome.get();
            if (handlers != null && !handlers.join(deadline.left()) && !handlers.join(LAST_CHANCE)) {
                handlers.interrupt();
                return false;
            }
            return clean;
        } catch (InterruptedException interrupt) {
            throw Waiting.interrupted("the connection to shut down");
        } catch (ExecutionException impossible) {
            throw new AssertionError("a shutdown has no exceptional outcome", impossible);
        }
    }

    /** Throws, once, if a one-way request of this connection may have been lost. It follows a shutdown. */
    public void reportOneWays() throws IOException {
        oneWays.report();
    }

    int maxHeaderSize() {
        return protocol.maxHeaderSize();
    }

    boolean peerTakesOneWay() {
        return peerTakesOneWay;
    }

    int peerMaxHeaderSize() {
        return control.peerSettings().maxHeaderSize();
    }

    void checkSize(Header.Encoded message) throws IOException {
        int limit = peerMaxHeaderSize();
        if (message.headerSize() > limit) {
            throw new ProtocolException(
                    "the header has " + message.headerSize() + " bytes, and the peer accepts at most " + limit);
        }
    }

    /** Slic knows only that this side aborted the connection, and not why. */
    IOException explain(IOException failure) {
        IOException cause = violation;
        return cause != null && failure instanceof ConnectionEndedException ? cause : failure;
    }

    @Override
    public void handle(SlicStream stream) {
        if (!admission.admits(stream)) {
            leaveUnanswered(stream);
            return;
        }
        boolean oneWay = stream.isUnidirectional();
        if (oneWay) {
            oneWayHandlers.incrementAndGet();
        }
        try {
            protocol.dispatcher().accept(Incoming.read(this, stream));
        } catch (IOException badHeader) {
            stream.abort();
            LOG.log(Level.DEBUG, () -> "dropped " + stream + ": " + badHeader.getMessage());
        } finally {
            if (oneWay) {
                oneWayHandlers.decrementAndGet();
            }
        }
    }

    /**
     * Any word on a refused stream could overtake our GoAway: an abort would hide that a retry is safe, and a closed
     * input would pass for the delivery of a one-way request. So the peer is left to cancel it.
     */
    private void leaveUnanswered(SlicStream stream) {
        peerLeaving.join();
        stream.input().close();
        stream.whenEnded().join();
    }

    private void watch() {
        try {
            attempts.onGoAway(awaitGoAway(new Inactivity(protocol.inactivityTimeout())));
            peerLeaving.complete(true);
            var unused = shutdown.begin(Deadline.never());
            control.awaitEnd();
            shutdown.onPeerFinished();
        } catch (ConnectionEndedException end) {
            LOG.log(Level.TRACE, () -> connection + " ended before the peer's control stream");
        } catch (IOException broken) {
            LOG.log(Level.DEBUG, () -> "aborting " + connection + ": " + broken.getMessage());
            violation = broken;
            connection.abort();
        } finally {
            peerLeaving.complete(false);
        }
    }

    private GoAway awaitGoAway(Inactivity inactivity) throws IOException {
        while (true) {
            boolean busy = oneWayHandlers.get() > 0 || control.areOthersOpen();
            if (inactivity.hasExpired(connection.statistics().totalStreams(), busy)) {
                var unused = shutdown.begin(Deadline.never());
            }
            GoAway frame = control.awaitGoAway(inactivity.nextLook());
            if (frame != null) {
                return frame;
            }
        }
    }
}
