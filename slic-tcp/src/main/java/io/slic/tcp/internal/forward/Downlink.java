package io.slic.tcp.internal.forward;

import io.slic.SlicStream;
import io.slic.internal.spi.Connections;
import io.slic.internal.support.PooledBuffer;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import org.jspecify.annotations.Nullable;

/** A relay's direction from the stream to the socket. */
final class Downlink {
    private final SocketChannel socket;
    private final SlicStream stream;
    private final Runnable onReadable;
    private @Nullable PooledBuffer held;
    private volatile boolean awaitsBytes;
    private boolean streamEnded;
    private @Nullable IOException writeFailure;

    Downlink(SocketChannel socket, SlicStream stream, Runnable wake) {
        this.socket = socket;
        this.stream = stream;
        this.onReadable = () -> {
            awaitsBytes = false;
            wake.run();
        };
    }

    /** Returns how many bytes the socket has taken. It throws if the stream has failed. */
    int step() throws IOException {
        if (held == null && !isOver() && isReadable()) {
            PooledBuffer buffer = RelayBuffers.borrow(Math.max(1, stream.input().available()));
            held = buffer;
            streamEnded = stream.input().read(buffer.bytes()) < 0;
            buffer.bytes().flip();
        }
        if (held == null) {
            return 0;
        }
        int count = write(held.bytes());
        if (isOver() || !held.bytes().hasRemaining()) {
            release();
            // Other sockets get their turn first.
            if (!isOver() && isReadable()) {
                onReadable.run();
            }
        }
        return count;
    }

    boolean isWaitingForSocket() {
        return held != null;
    }

    boolean isOver() {
        return streamEnded || writeFailure != null;
    }

    boolean isWhole() {
        return streamEnded && writeFailure == null;
    }

    /**
     * The kernel reports a reset to one call only, so if a write took the report, a read sees what looks like a clean end.
     * A broken pipe means that the clean end did come first. Java says so only in the system's words, and any doubt
     * counts as a reset, since a cut transfer must never look whole.
     */
    void checkSocketWasNotReset() throws IOException {
        if (writeFailure != null && !"Broken pipe".equals(writeFailure.getMessage())) {
            throw writeFailure;
        }
    }

    void endOutput() {
        try {
            Sockets.endOutput(socket);
        } catch (IOException gone) {
            // The next read tells how the socket ended.
        }
    }

    void release() {
        if (held != null) {
            held.release();
            held = null;
        }
    }

    private boolean isReadable() {
        if (awaitsBytes) {
            return false;
        }
        awaitsBytes = true;
        if (!Connections.control(stream).isReadableElse(onReadable)) {
            return false;
        }
        awaitsBytes = false;
        return true;
    }

    private int write(ByteBuffer bytes) {
        try {
            return bytes.hasRemaining() ? socket.write(bytes) : 0;
        } catch (IOException failure) {
            // The socket's peer has gone, but what it said first, such as why, may still be waiting to be read.
            writeFailure = failure;
            stream.input().close();
            return 0;
        }
    }
}
