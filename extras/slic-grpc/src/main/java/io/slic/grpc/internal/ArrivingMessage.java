package io.slic.grpc.internal;

import io.grpc.KnownLength;
import io.slic.rpc.internal.spi.Spool;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One message, as its marshaller reads it: straight from the payload, after any start that had to be set aside. */
final class ArrivingMessage extends InputStream implements KnownLength {
    private final InputStream payload;
    private @Nullable InputStream start;
    private int left;
    private @Nullable ByteArrayInputStream detached;
    private @Nullable IOException failure;

    ArrivingMessage(InputStream payload, int length) {
        this.payload = payload;
        this.left = length;
    }

    /** Blocks until so many bytes have come. It reads only while they have not, since the peer may need the credit. */
    void await(int count) throws IOException {
        if (count == 0 || payload.available() >= count) {
            return;
        }
        var early = new Spool();
        start = early;
        do {
            if (!early.readFrom(payload, count - early.available())) {
                throw Frames.cutShort();
            }
        } while (early.size() + payload.available() < count);
    }

    /**
     * Follows the marshaller. It throws if the payload failed, whatever the marshaller made of that. Unread bytes move
     * to an array, since a proxy's marshaller hands this stream on to be read later.
     */
    void detach() throws IOException {
        if (failure != null) {
            throw failure;
        } else if (left > 0 && detached == null) {
            detached = new ByteArrayInputStream(readAllBytes());
            start = detached;
            left = detached.available();
        }
    }

    /** Gives up a message that has failed, and throws if the payload was the cause. */
    void discard() throws IOException {
        if (start != null) {
            start.close();
        }
        if (failure != null) {
            throw failure;
        }
    }

    @Override
    public int available() {
        return left;
    }

    @Override
    public boolean markSupported() {
        return true;
    }

    @Override
    public void mark(int limit) {
        try {
            detach();
        } catch (IOException broken) {
            // The next read throws it.
        }
        if (detached != null) {
            detached.mark(limit);
        }
    }

    @Override
    public void reset() throws IOException {
        if (detached != null) {
            detached.reset();
            left = detached.available();
        } else if (left > 0) {
            throw new IOException("the message has no mark");
        }
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
        Objects.checkFromIndexSize(offset, length, target.length);
        if (failure != null) {
            throw failure;
        } else if (length == 0 || left == 0) {
            return length == 0 ? 0 : -1;
        }
        // A marshaller may count on one read to give all that is available.
        int count = Math.min(length, left);
        try {
            int early = start == null ? 0 : start.readNBytes(target, offset, count);
            if (early < count && payload.readNBytes(target, offset + early, count - early) < count - early) {
                throw Frames.cutShort();
            }
        } catch (IOException broken) {
            failure = broken;
            throw broken;
        }
        left -= count;
        return count;
    }

    @Override
    public byte[] readNBytes(int length) throws IOException {
        if (length < 0) {
            throw new IllegalArgumentException("a length must not be negative: " + length);
        }
        byte[] bytes = new byte[Math.min(length, left)];
        int unused = read(bytes, 0, bytes.length);
        return bytes;
    }
}
