package io.slic.rpc.internal.session;

import io.slic.SlicInputStream;
import io.slic.SlicStream;
import io.slic.internal.spi.Connections;
import io.slic.internal.support.Deadline;
import io.slic.internal.support.Slice;
import io.slic.internal.wire.VarInt;
import io.slic.rpc.internal.spi.Spool;
import io.slic.rpc.internal.spi.Watchable;
import io.slic.rpc.internal.wire.MalformedException;
import io.slic.rpc.internal.wire.SizePrefix;
import java.io.IOException;
import java.io.InputStream;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One incoming direction: sized blocks, then a payload, under a deadline. It reads ahead, so that a small message takes
 * the connection's lock once. One thread reads at a time.
 */
class PayloadInput extends InputStream implements Watchable, Spool.Source {
    private static final int READ_AHEAD = 512;

    private final SlicStream stream;
    private final SlicInputStream input;
    private byte[] buffer = new byte[READ_AHEAD];
    private int position;
    private int limit;
    private boolean timed;
    private volatile Deadline deadline;
    private volatile boolean closed;

    /** Another thread that misses this only closes an input that has ended. */
    private boolean ended;

    PayloadInput(SlicStream stream, Deadline deadline) {
        this.stream = stream;
        this.input = stream.input();
        this.deadline = deadline;
    }

    /** A read that is waiting takes a later deadline into account, but not an earlier one. */
    final void setDeadline(Deadline next) {
        deadline = next;
    }

    /** Reads a size and that many bytes, which stay valid until the next read. */
    final ByteBuffer readBlock(int maxSize, String subject) throws IOException {
        fill(1, subject);
        int size = SizePrefix.decode(take(VarInt.widthFrom(buffer[position]), subject), maxSize, subject);
        return take(size, subject);
    }

    final boolean isClosed() {
        return closed;
    }

    @Override
    public final boolean isReadableElse(Runnable action) {
        return position < limit || closed || Connections.control(stream).isReadableElse(action);
    }

    @Override
    public final void onBreak(Consumer<IOException> listener) {
        Runnable look = () -> {
            try {
                var unused = input.available();
            } catch (IOException broken) {
                listener.accept(failed(broken));
            }
        };
        // The first tells only of the first cut, which may be that of the other direction.
        var unusedCut = stream.whenCancelled().thenRun(look);
        var unusedEnd = stream.whenEnded().thenRun(look);
    }

    @Override
    public final int read() throws IOException {
        return hasBuffered() ? buffer[position++] & 0xFF : -1;
    }

    @Override
    public final int read(byte[] target, int offset, int length) throws IOException {
        Objects.checkFromIndexSize(offset, length, target.length);
        if (length == 0) {
            return 0;
        }
        if ((position == limit || closed) && length >= buffer.length) {
            return receive(target, offset, length);
        }
        if (!hasBuffered()) {
            return -1;
        }
        int count = Math.min(length, limit - position);
        System.arraycopy(buffer, position, target, offset, count);
        position += count;
        return count;
    }

    @Override
    public final boolean moveTo(Spool target, int most) throws IOException {
        Slice arrived = position == limit && !closed ? tryToTake(most) : null;
        if (arrived != null) {
            target.add(arrived);
        } else if (hasBuffered()) {
            int count = Math.min(most, limit - position);
            target.add(Slice.of(ByteBuffer.wrap(buffer, position, count)));
            position += count;
        } else {
            return false;
        }
        return true;
    }

    /** Needs one exact array for what has all arrived. What comes before that waits in the pool's buffers. */
    @Override
    public final byte[] readNBytes(int length) throws IOException {
        if (length < 0) {
            throw new IllegalArgumentException("a length must not be negative: " + length);
        } else if (length == 0 || !hasBuffered()) {
            return new byte[0];
        }
        byte[] start = Arrays.copyOfRange(buffer, position, position + Math.min(length, limit - position));
        position += start.length;
        if (start.length == length || !hasBuffered()) {
            return start;
        }
        int wanted = length - start.length;
        try (var middle = new Spool()) {
            for (boolean more = true; more && isStillComing(wanted - middle.available()); ) {
                more = middle.readFrom(this, wanted - middle.available());
            }
            int size = start.length + (int) Math.min(wanted, middle.size() + available());
            byte[] bytes = Arrays.copyOf(start, size);
            int filled = start.length + middle.readNBytes(bytes, start.length, size - start.length);
            if (readNBytes(bytes, filled, size - filled) < size - filled || (size < length && hasBuffered())) {
                throw new AssertionError("a stream that is over has other bytes than it counted");
            }
            return bytes;
        }
    }

    @Override
    public final int available() throws IOException {
        try {
            return (int) Math.min(Integer.MAX_VALUE, (long) limit - position + input.available());
        } catch (IOException failure) {
            throw failed(failure);
        }
    }

    @Override
    public final void close() {
        if (!closed) {
            closed = true;
            if (!ended) {
                stop();
            }
        }
    }

    /** Gives up a direction whose end has not been read. */
    void stop() {
        input.close();
    }

    /** Hears of each failure of a read, and gives what the reader is to see. */
    IOException failed(IOException failure) {
        return failure;
    }

    /** If not, then {@link #available} counts all that a read of so many bytes will give, or throws. */
    private boolean isStillComing(int count) throws IOException {
        return available() < count && input.state() == SlicStream.State.OPEN;
    }

    private @Nullable Slice tryToTake(int most) throws IOException {
        try {
            applyDeadline();
        } catch (IOException failure) {
            throw failed(failure);
        }
        return Connections.control(stream).tryToTake(most);
    }

    private boolean hasBuffered() throws IOException {
        if (position == limit || closed) {
            int count = receive(buffer, 0, buffer.length);
            position = 0;
            limit = Math.max(0, count);
        }
        return position < limit;
    }

    private ByteBuffer take(int count, String subject) throws IOException {
        fill(count, subject);
        position += count;
        return ByteBuffer.wrap(buffer, position - count, count);
    }

    /** The buffer grows with what arrives, not with what is declared. */
    private void fill(int count, String subject) throws IOException {
        while (limit - position < count) {
            if (limit == buffer.length) {
                buffer = Arrays.copyOf(buffer, Math.min(position + count, 4 * buffer.length));
            }
            int received = receive(buffer, limit, buffer.length - limit);
            if (received < 0) {
                throw new MalformedException("the stream ended before the end of " + subject);
            }
            limit += received;
        }
    }

    private int receive(byte[] target, int offset, int length) throws IOException {
        if (closed) {
            throw new IOException("the payload is closed");
        }
        try {
            while (true) {
                applyDeadline();
                try {
                    int count = input.read(target, offset, length);
                    ended = count < 0;
                    return count;
                } catch (SocketTimeoutException timeout) {
                    // The next round tells whether the deadline still stands.
                }
            }
        } catch (IOException failure) {
            throw failed(failure);
        }
    }

    /** What has arrived whole can be read at any time, and what is still flowing only before the deadline. */
    private void applyDeadline() throws SocketTimeoutException {
        Deadline current = deadline;
        if (!current.isNever()) {
            long left = current.nanosLeft();
            if (left == 0 && input.state() == SlicStream.State.OPEN) {
                throw CallWaits.deadlinePassed();
            }
            input.setTimeout(Duration.ofNanos(left));
            timed = true;
        } else if (timed) {
            input.clearTimeout();
            timed = false;
        }
    }
}
