package io.slic.testkit;

import java.net.ProtocolException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Collects the bytes of one direction, split anywhere, and gives whole frames. */
final class FrameAssembler {
    private ByteBuffer pending = ByteBuffer.allocate(0);

    void add(ByteBuffer bytes) {
        if (pending.capacity() - pending.limit() < bytes.remaining()) {
            pending = ByteBuffer.allocate(2 * (pending.remaining() + bytes.remaining()))
                    .put(pending)
                    .flip();
        }
        int end = pending.limit();
        pending.limit(end + bytes.remaining()).put(end, bytes, bytes.position(), bytes.remaining());
    }

    @Nullable
    Frame poll() throws ProtocolException {
        return FrameCodec.decode(pending);
    }

    boolean isEmpty() {
        return !pending.hasRemaining();
    }

    /** Shows the bytes that are not yet part of a frame. */
    String leftover() {
        return FrameText.quote(pending.array(), pending.position(), pending.remaining());
    }
}
