package io.slic.internal.protocol;

import io.slic.internal.wire.Frame;
import io.slic.internal.wire.FrameEncoder;
import java.nio.ByteBuffer;

/** The encoded frames other than data that wait for the transport, in order. */
final class ControlQueue {
    static final int BASE_LIMIT = 256 * 1024;
    static final int LIMIT_PER_STREAM = 128;

    private static final int INITIAL_CAPACITY = 32;

    /** Less than the handshake needs, so that an idle connection does not keep that buffer. */
    private static final int KEPT_CAPACITY = 128;

    private final Counters counters;
    private final Wakeups wakeups;
    private ByteBuffer bytes = ByteBuffer.allocate(INITIAL_CAPACITY);
    private boolean sealed;

    ControlQueue(Counters counters, Wakeups wakeups) {
        this.counters = counters;
        this.wakeups = wakeups;
    }

    int size() {
        return bytes.position();
    }

    boolean isEmpty() {
        return size() == 0;
    }

    /** Whether more replies have piled up than any peer that reads could cause. */
    boolean isOverLimit() {
        return size() > BASE_LIMIT + (long) LIMIT_PER_STREAM * counters.peakOpenStreams;
    }

    void add(Frame frame) {
        if (sealed) {
            return;
        }
        wakeups.transmittable();
        boolean handshake = frame instanceof Frame.Initialize || frame instanceof Frame.InitializeAck;
        while (bytes.remaining() < (handshake ? FrameEncoder.MAX_CONTROL_FRAME : FrameEncoder.MAX_LATER_FRAME)) {
            bytes = ByteBuffer.allocate(2 * bytes.capacity()).put(bytes.flip());
        }
        FrameEncoder.write(bytes, frame);
    }

    /** Ignores every later frame, since nothing is sent after Close. */
    void seal() {
        sealed = true;
    }

    void drainTo(ByteBuffer target) {
        if (isEmpty()) {
            return;
        }
        int count = Math.min(size(), target.remaining());
        target.put(bytes.array(), 0, count);
        bytes.flip().position(count).compact();
        if (isEmpty() && bytes.capacity() > KEPT_CAPACITY) {
            bytes = ByteBuffer.allocate(INITIAL_CAPACITY);
        }
    }
}
