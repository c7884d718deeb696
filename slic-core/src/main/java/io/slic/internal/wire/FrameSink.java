package io.slic.internal.wire;

import java.nio.ByteBuffer;

/** Takes what a {@link FrameDecoder} finds. */
public interface FrameSink {
    /** Whether to decode further. Once false, the rest of the input is skipped. */
    boolean wantsFrames();

    /** A frame's first byte has arrived. Throwing refuses it before its body is held. */
    void onType(FrameType type) throws ProtocolViolation;

    void onFrame(Frame frame) throws ProtocolViolation;

    void onDataStart(FrameType type, long id, int length) throws ProtocolViolation;

    /** The next piece of the current frame's data, from the buffer's position to its limit. */
    void onData(ByteBuffer piece);

    /** All of the current data frame has arrived. */
    void onDataEnd(boolean last);
}
