package io.slic.tcp.internal.forward;

import static java.util.Objects.requireNonNull;

import io.slic.SlicException;
import io.slic.SlicStream;
import io.slic.internal.spi.Connections;
import io.slic.internal.support.PooledBuffer;
import io.slic.internal.support.Slice;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A relay's direction from the socket to the stream. A program's first bytes travel with the request, which saves a round
 * trip. They are kept until the peer has answered, so that they can follow the request to another connection.
 */
final class Uplink {
    /** A program that sends more waits for the answer. */
    private static final int MOST_KEPT = 64 * 1024;

    /** Something is read even when the stream has no room, so that an end or a reset is seen. */
    private static final int SMALLEST_READ = 256;

    private final SocketChannel socket;
    private final Runnable wake;
    private SlicStream stream;
    private @Nullable ByteArrayOutputStream kept = new ByteArrayOutputStream(0);
    private volatile @Nullable PooledBuffer held;
    private volatile boolean awaitsRoom;
    private boolean socketEnded;
    private boolean finished;

    /** What the stream no longer wants is read and dropped: a program that is blocked in a write may never read. */
    private boolean unwanted;

    Uplink(SocketChannel socket, SlicStream stream, Runnable wake) {
        this.socket = socket;
        this.stream = stream;
        this.wake = wake;
    }

    /** Goes on with this stream, and sends all again if it is a new one. */
    void follow(SlicStream latest, boolean answered) {
        if (!latest.equals(stream)) {
            byte[] sent = requireNonNull(kept).toByteArray();
            PooledBuffer replay = PooledBuffer.unpooled(sent.length);
            replay.bytes().put(sent).flip();
            release();
            held = replay;
            stream = latest;
            awaitsRoom = false;
            finished = false;
            unwanted = false;
        }
        kept = answered ? null : kept;
    }

    /** Returns how many bytes it has read for the peer. It throws if the socket has failed. */
    int step(boolean readable) throws IOException {
        int count = readable && wantsToRead() ? read() : 0;
        PooledBuffer bytes = held;
        if (bytes != null && !awaitsRoom) {
            if (unwanted || !bytes.bytes().hasRemaining() || write(bytes.bytes(), false)) {
                release();
            } else {
                awaitsRoom = true;
                Connections.control(stream).whenWritable(() -> {
                    awaitsRoom = false;
                    wake.run();
                });
            }
        }
        return unwanted && kept == null ? 0 : count;
    }

    /** Whether all that the socket gave is in the stream, and its end is not. */
    boolean isReadyToFinish() {
        return socketEnded && held == null && !finished;
    }

    void finish() throws IOException {
        finished = write(ByteBuffer.allocate(0), true);
    }

    void dropTheRest() {
        unwanted = true;
    }

    boolean wantsToRead() {
        return !socketEnded && !isWaitingForPeer();
    }

    boolean isWaitingForPeer() {
        return held != null || (kept != null && kept.size() == MOST_KEPT);
    }

    /** Any thread may ask. */
    boolean holdsBytes() {
        return held != null;
    }

    boolean isOver() {
        return finished || unwanted;
    }

    void release() {
        PooledBuffer bytes = held;
        if (bytes != null) {
            held = null;
            bytes.release();
        }
    }

    private int read() throws IOException {
        int room = unwanted
                ? Integer.MAX_VALUE
                : Math.max(SMALLEST_READ, stream.output().writableBytes());
        PooledBuffer buffer = RelayBuffers.borrow(kept == null ? room : Math.min(room, MOST_KEPT - kept.size()));
        held = buffer;
        ByteBuffer bytes = buffer.bytes();
        socketEnded = socket.read(bytes) < 0;
        bytes.flip();
        if (kept != null) {
            byte[] copy = new byte[bytes.remaining()];
            bytes.get(0, copy);
            kept.writeBytes(copy);
        }
        return bytes.remaining();
    }

    /** Returns whether the bytes are done with. Whoever reads the stream finds out why it has failed. */
    private boolean write(ByteBuffer bytes, boolean last) throws IOException {
        try {
            return Connections.control(stream).tryToWrite(List.of(Slice.of(bytes)), last);
        } catch (SlicException ended) {
            unwanted = true;
            return true;
        }
    }
}
