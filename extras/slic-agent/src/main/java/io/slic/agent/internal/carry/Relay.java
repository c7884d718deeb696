package io.slic.agent.internal.carry;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.slic.internal.support.BlockingPool;
import io.slic.socket.internal.impl.StreamSocket;
import java.io.Closeable;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.channels.NotYetConnectedException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;

/**
 * Copies between a stream and a loopback connection whose other end is the program's channel. Each direction ends as it
 * ended at its source: cleanly or with a reset.
 */
public final class Relay implements Exit.Open {
    /** Each routed channel takes two. */
    static final BlockingPool THREADS = new BlockingPool("slic-agent", 65_536);

    /** How long a program whose writes go nowhere may take to read the rest of the answer, before it is told. */
    private static final int LAST_READ_SECONDS = 5;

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

    private final Exit exit;
    private final InetSocketAddress target;
    private final Program program;
    private final Socket far;
    private final Entrance entrance;
    private final CompletableFuture<Boolean> connected = new CompletableFuture<>();
    private final CountDownLatch received = new CountDownLatch(1);
    private final CompletableFuture<Boolean> sent = new CompletableFuture<>();

    /**
     * Opens the port that the program's end must connect to. Then comes either {@link #start} or {@link #abandon}.
     *
     * @param bound the address of the program's end, if it has one yet
     */
    public Relay(
            Gateway gateway, Exit exit, InetSocketAddress target, Program program, @Nullable InetSocketAddress bound)
            throws IOException {
        this.exit = exit;
        this.target = target;
        this.program = program;
        this.far = new StreamSocket(gateway);
        try {
            this.entrance = new Entrance(bound);
        } catch (IOException noLoopback) {
            throw cannotCarry(noLoopback);
        }
    }

    public InetSocketAddress address() {
        return entrance.address();
    }

    /** Does not block. The result is true, or fails with an {@link IOException}, once the gateway has answered. */
    public CompletableFuture<Boolean> start(InetSocketAddress programEnd) {
        THREADS.execute(() -> run(programEnd));
        return connected;
    }

    /** Gives what to tell a program whose end could not connect. */
    public IOException abandon(Throwable cause) {
        close(entrance);
        return cannotCarry(cause);
    }

    @Override
    public void finish() {
        try {
            close(program.output);
            sent.join();
        } catch (NotYetConnectedException nothingWritten) {
            logEnd(nothingWritten);
        }
        close(far);
    }

    private void run(InetSocketAddress programEnd) {
        try (Socket near = entrance.admit(programEnd);
                far) {
            near.setTcpNoDelay(true);
            try {
                far.connect(target);
            } catch (IOException failure) {
                connected.completeExceptionally(failure);
                return;
            }
            exit.add(this);
            var in = new Flow(far, near);
            THREADS.execute(() -> receive(in, near));
            connected.complete(true);
            send(new Flow(near, far), in, near);
        } catch (IOException | InterruptedException | RuntimeException | OutOfMemoryError failure) {
            connected.completeExceptionally(cannotCarry(failure));
            logEnd(failure);
        } finally {
            sent.complete(true);
            exit.remove(this);
        }
    }

    private void send(Flow out, Flow in, Socket near) throws IOException, InterruptedException {
        Flow.End end = out.copy();
        if (end == Flow.End.SINK_FAILED) {
            sent.complete(true);
            if (!received.await(LAST_READ_SECONDS, SECONDS)) {
                reset(near);
            }
        } else if (end == Flow.End.SOURCE_FAILED || (!program.state.isOpen() && in.sinkWasReset())) {
            reset(far);
        } else {
            close(far::shutdownOutput);
            sent.complete(true);
            // A target need not end its side, and no event tells of a close that follows a half-close.
            boolean done = false;
            while (!done && program.state.isOpen()) {
                done = received.await(1, SECONDS);
            }
        }
    }

    private void receive(Flow in, Socket near) {
        Flow.End end = in.copy();
        if (exit.isUnderWay()) {
            return; // The program's daemon threads are not to see the end.
        }
        switch (end) {
            case SOURCE_ENDED -> close(near::shutdownOutput);
            case SOURCE_FAILED -> reset(near);
            case SINK_FAILED -> {} // What the program wrote before it closed is still to be sent.
        }
        received.countDown();
    }

    private void reset(Socket socket) {
        close(() -> socket.setSoLinger(true, 0));
        close(socket);
    }

    private void close(Closeable part) {
        try {
            part.close();
        } catch (IOException endedAlready) {
            logEnd(endedAlready);
        }
    }

    private void logEnd(Throwable cause) {
        StandardErrorLog.AGENT.log(Level.DEBUG, () -> "the channel to " + name() + " ended", cause);
    }

    private IOException cannotCarry(Throwable cause) {
        return (IOException) new ConnectException("slic-agent cannot carry this channel to " + name() + " (" + cause
                        + "); forward a port with `slic tunnel` and connect to that")
                .initCause(cause);
    }

    private String name() {
        return target.getHostString() + ":" + target.getPort();
    }
}
