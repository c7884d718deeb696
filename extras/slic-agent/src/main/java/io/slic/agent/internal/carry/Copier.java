package io.slic.agent.internal.carry;

import io.slic.SlicException;
import io.slic.SlicStream;
import io.slic.internal.loop.SelectorTask;
import io.slic.internal.spi.Connections;
import io.slic.internal.spi.StreamControl;
import io.slic.internal.support.BufferPool;
import io.slic.internal.support.Deadline;
import io.slic.internal.support.PooledBuffer;
import io.slic.internal.support.Quietly;
import io.slic.tcp.internal.forward.SocketWrites;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.NotYetConnectedException;
import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Copies between a stream and a loopback connection whose other end is the program's channel, on a shared thread. Each
 * direction ends as it ended at its source: cleanly or with a reset.
 */
final class Copier extends SelectorTask implements Exit.Open {
    /** How long a program whose writes go nowhere may take to read the rest of the answer, before it is told. */
    private static final Duration LAST_READ = Duration.ofSeconds(5);

    /** A target need not end its side, and no event tells of a close that follows a half-close. */
    private static final long LOOK_INTERVAL = 1_000_000_000;

    private final SocketChannel near;
    private final SlicStream stream;
    private final StreamControl control;
    private final Relay.Program program;
    private final Exit exit;
    private final SocketWrites writes = new SocketWrites();
    private final CompletableFuture<Boolean> sent = new CompletableFuture<>();
    private volatile @Nullable ByteBuffer toTarget;
    private @Nullable ByteBuffer toProgram;
    private volatile boolean awaitsRoom;
    private @Nullable Deadline resetAt;
    private boolean received;
    private boolean failed;

    Copier(SocketChannel near, SlicStream stream, Relay.Program program, Exit exit) throws IOException {
        near.configureBlocking(false);
        near.setOption(StandardSocketOptions.TCP_NODELAY, true);
        this.near = near;
        this.stream = stream;
        this.control = Connections.control(stream);
        this.program = program;
        this.exit = exit;
    }

    @Override
    public void finish() throws IOException {
        try {
            program.output().close();
            sent.join();
        } catch (NotYetConnectedException nothingWritten) {
            stream.close();
        }
    }

    @Override
    public boolean holdsBytes() {
        return toTarget != null;
    }

    @Override
    protected void run(boolean readable) throws IOException {
        if (!failed) {
            PooledBuffer buffer = BufferPool.direct(BufferPool.SMALL);
            try {
                receive(buffer.bytes().clear());
                send(buffer.bytes().clear(), readable);
            } finally {
                buffer.release();
            }
        }
        if (failed || (resetAt != null && !received && resetAt.hasPassed())) {
            stream.abort();
            Quietly.close(() -> near.setOption(StandardSocketOptions.SO_LINGER, 0));
            end();
        } else if (sent.isDone() && (received || !program.state().isOpen())) {
            stream.close();
            end();
        } else {
            watch(
                    near,
                    (sent.isDone() || toTarget != null ? 0 : SelectionKey.OP_READ)
                            | (toProgram == null ? 0 : SelectionKey.OP_WRITE));
            if (sent.isDone()) {
                runAfter(LOOK_INTERVAL);
            }
        }
    }

    @Override
    protected void onFailure(Throwable failure) {
        StandardErrorLog.AGENT.log(Level.DEBUG, () -> "the channel on " + stream + " ended", failure);
        failed = true;
    }

    @Override
    protected void onRetired() {
        sent.complete(true);
        exit.remove(this);
    }

    /** At an exit the socket stays, since the program's daemon threads are not to see the end. */
    private void end() {
        if (!exit.isUnderWay()) {
            Quietly.close(near);
        }
        retire();
    }

    private void send(ByteBuffer buffer, boolean readable) throws IOException {
        ByteBuffer held = toTarget;
        if (sent.isDone() || (held == null ? !readable : awaitsRoom)) {
            return;
        }
        if (held == null) {
            // No more is read than the stream takes, but something always is, so that the end is seen.
            buffer.limit(Math.clamp(stream.output().writableBytes(), 1, buffer.capacity()));
            if (near.read(buffer) < 0) {
                onProgramEnded();
                return;
            }
            buffer.flip();
        }
        ByteBuffer bytes = held == null ? buffer : held;
        try {
            toTarget = !bytes.hasRemaining() || control.tryToWrite(List.of(bytes), false) ? null : keep(bytes, held);
        } catch (SlicException unwanted) {
            toTarget = null;
            resetAt = Deadline.after(LAST_READ);
            sent.complete(true);
        }
        if (toTarget != null) {
            awaitsRoom = true;
            control.whenWritable(() -> {
                awaitsRoom = false;
                summon();
            });
        }
    }

    private void onProgramEnded() throws IOException {
        try {
            failed = !program.state().isOpen() && writes.sawReset();
        } catch (InterruptedException interrupt) {
            failed = true;
        }
        try {
            var unused = failed || control.tryToWrite(List.of(ByteBuffer.allocate(0)), true);
        } catch (SlicException unwanted) {
            StandardErrorLog.AGENT.log(Level.TRACE, () -> "the target of " + stream + " had stopped reading");
        }
        sent.complete(true);
    }

    private void receive(ByteBuffer buffer) throws IOException {
        ByteBuffer held = toProgram;
        if (received || (held == null && !control.isReadableElse(this::summon))) {
            return;
        }
        if (held == null && stream.input().read(buffer) < 0) {
            received = true;
            if (!exit.isUnderWay()) {
                Quietly.close(near::shutdownOutput);
            }
            return;
        }
        ByteBuffer bytes = held == null ? buffer.flip() : held;
        try {
            writes.run(() -> near.write(bytes));
            toProgram = bytes.hasRemaining() ? keep(bytes, held) : null;
        } catch (IOException programHasClosed) {
            // What it wrote before that is still to be sent.
            toProgram = null;
            received = true;
        }
        if (toProgram == null) {
            summon();
        }
    }

    private static ByteBuffer keep(ByteBuffer bytes, @Nullable ByteBuffer held) {
        return held != null
                ? held
                : ByteBuffer.allocate(bytes.remaining()).put(bytes).flip();
    }
}
