package io.slic.agent.internal.carry;

import io.slic.SlicStream;
import io.slic.internal.loop.LoopExecutor;
import io.slic.internal.support.BlockingPool;
import io.slic.internal.support.Quietly;
import io.slic.socket.internal.impl.SocketConnect;
import io.slic.tcp.internal.forward.Relay;
import java.io.Closeable;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.channels.AsynchronousCloseException;
import java.nio.channels.NotYetConnectedException;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Joins one of the program's channels to a routed target, by way of a loopback connection. Nothing here blocks. */
public final class RoutedChannel {
    /** They only wait for a loopback connection that is on its way. */
    private static final BlockingPool ADMISSIONS = new BlockingPool("slic-agent", 16);

    /** No event tells that a channel was closed while it was connecting. */
    private static final Duration LOOK_INTERVAL = Duration.ofMillis(10);

    /**
     * The program's end.
     *
     * @param state tells a close from a half-close, which look the same on the connection
     * @param output ends what the program writes
     */
    public record Program(State state, Closeable output) {}

    /** Whether the program's end is open. */
    public interface State {
        boolean isOpen() throws IOException;
    }

    private final Gateway gateway;
    private final Exit exit;
    private final InetSocketAddress target;
    private final Program program;
    private final Entrance entrance;

    /**
     * Opens the port that the program's end must connect to. Then comes {@link #start}, {@link #join} or {@link #abandon}.
     *
     * @param bound the address of the program's end, if it has one yet
     */
    public RoutedChannel(
            Gateway gateway, Exit exit, InetSocketAddress target, Program program, @Nullable InetSocketAddress bound)
            throws IOException {
        this.gateway = gateway;
        this.exit = exit;
        this.target = target;
        this.program = program;
        try {
            this.entrance = new Entrance(bound);
        } catch (IOException noLoopback) {
            throw cannotCarry(noLoopback);
        }
    }

    public InetSocketAddress address() {
        return entrance.address();
    }

    /** For an end that has connected already. The result is true, or fails with an {@link IOException}, once the gateway has answered. */
    public CompletableFuture<Boolean> start(InetSocketAddress programEnd) {
        return join(programEnd, dial(0));
    }

    /** Asks the gateway for the target, for as long as the program's end is open. A timeout of 0 is TCP's usual one. */
    public CompletableFuture<SlicStream> dial(int timeoutMillis) {
        CompletableFuture<SlicStream> dialling;
        try {
            dialling = SocketConnect.start(gateway, target, timeoutMillis);
        } catch (IOException badTarget) {
            dialling = CompletableFuture.failedFuture(badTarget);
        }
        giveUpIfClosed(dialling);
        // Many libraries drop a channel's first failure, or give their own words in its place.
        var told = new CompletableFuture<SlicStream>();
        var unused = dialling.whenComplete((stream, failure) -> {
            if (failure == null) {
                told.complete(stream);
                return;
            }
            if (!(failure instanceof AsynchronousCloseException)) {
                StandardErrorLog.warnUnlessJustSaid("a connect to " + name() + " failed: " + failure.getMessage());
            }
            told.completeExceptionally(failure);
        });
        return told;
    }

    /** As {@link #start}, with what {@link #dial} gave. */
    public CompletableFuture<Boolean> join(InetSocketAddress programEnd, CompletableFuture<SlicStream> dialling) {
        var connected = new CompletableFuture<Boolean>();
        ADMISSIONS.execute(() -> {
            try {
                SocketChannel near = entrance.admit(programEnd).getChannel();
                var unused = dialling.whenComplete((stream, failure) -> {
                    if (failure == null) {
                        copy(near, stream, connected);
                    } else {
                        connected.completeExceptionally(failure);
                        Quietly.close(near);
                    }
                });
            } catch (IOException | RuntimeException | OutOfMemoryError failure) {
                var unused = dialling.thenAccept(SlicStream::abort);
                connected.completeExceptionally(cannotCarry(failure));
            }
        });
        return connected;
    }

    /** Gives what to tell a program whose end could not connect. */
    public IOException abandon(Throwable cause) {
        Quietly.close(entrance);
        return cannotCarry(cause);
    }

    private void copy(SocketChannel near, SlicStream stream, CompletableFuture<Boolean> connected) {
        try {
            if (!program.state.isOpen()) {
                throw new AsynchronousCloseException();
            }
            near.setOption(StandardSocketOptions.TCP_NODELAY, true);
            new Relayed(near, stream).start();
            connected.complete(true);
        } catch (IOException | RuntimeException | OutOfMemoryError failure) {
            stream.abort();
            connected.completeExceptionally(
                    failure instanceof AsynchronousCloseException ? failure : cannotCarry(failure));
            Quietly.close(near);
        }
    }

    private void giveUpIfClosed(CompletableFuture<SlicStream> dialling) {
        try {
            if (!program.state.isOpen()) {
                dialling.completeExceptionally(new AsynchronousCloseException());
            } else if (!dialling.isDone()) {
                LoopExecutor.SHARED.schedule(LOOK_INTERVAL, () -> giveUpIfClosed(dialling));
            }
        } catch (IOException unknown) {
            dialling.completeExceptionally(unknown);
        }
    }

    private IOException cannotCarry(Throwable cause) {
        return (IOException) new ConnectException("slic-agent cannot carry this channel to " + name() + " (" + cause
                        + "); forward a port with `slic tunnel` and connect to that")
                .initCause(cause);
    }

    private String name() {
        return target.getHostString() + ":" + target.getPort();
    }

    /** The channel once it has its stream. */
    private final class Relayed implements Relay.Owner, Exit.Open {
        private final SlicStream stream;
        private final Relay relay;

        Relayed(SocketChannel near, SlicStream stream) throws IOException {
            this.stream = stream;
            this.relay = new Relay(near, stream, this);
        }

        void start() {
            exit.add(this);
            var unused = relay.whenEnded().whenComplete((whole, failure) -> {
                exit.remove(this);
                if (failure != null) {
                    StandardErrorLog.AGENT.log(Level.DEBUG, () -> "the channel on " + stream + " ended", failure);
                }
            });
            relay.onAnswered();
            relay.start();
        }

        @Override
        public boolean hasProgramClosed() throws IOException {
            return !program.state.isOpen();
        }

        /** At an exit the program's daemon threads are not to see the end. */
        @Override
        public boolean mayEndSocket() {
            return !exit.isUnderWay();
        }

        @Override
        public void finish() throws IOException {
            try {
                program.output.close();
                relay.whenSent().join();
            } catch (NotYetConnectedException nothingWritten) {
                stream.close();
            }
        }

        @Override
        public boolean holdsBytes() {
            return relay.holdsBytes();
        }
    }
}
