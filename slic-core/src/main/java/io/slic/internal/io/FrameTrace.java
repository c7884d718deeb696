package io.slic.internal.io;

import io.slic.internal.support.DeferredLogger;
import io.slic.internal.wire.Frame;
import io.slic.internal.wire.FrameDecoder;
import io.slic.internal.wire.FrameSink;
import io.slic.internal.wire.FrameType;
import io.slic.internal.wire.ProtocolViolation;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Logs a line for each frame of one direction. It decodes the bytes again, so that no logging is under the lock. */
final class FrameTrace implements FrameSink {
    private static final Logger LOG = new DeferredLogger("io.slic.frames");

    private final String prefix;
    private final FrameDecoder decoder = new FrameDecoder(this);
    private boolean decodable = true;

    private FrameTrace(String prefix) {
        this.prefix = prefix;
    }

    /** A later socket of a connection may begin inside a frame, so only the first is traced. */
    static @Nullable FrameTrace ifEnabled(GuardedEngine guard, String verb) {
        return LOG.isLoggable(Level.TRACE) && !guard.engine.isEstablished()
                ? new FrameTrace(guard.name + " " + verb + " ")
                : null;
    }

    void log(ByteBuffer bytes) {
        try {
            decoder.decode(bytes.duplicate());
        } catch (ProtocolViolation violation) {
            decodable = false;
            LOG.log(Level.TRACE, prefix + "bad bytes: " + violation.getMessage());
        }
    }

    @Override
    public boolean wantsFrames() {
        return decodable;
    }

    @Override
    public void onType(FrameType type) {}

    @Override
    public void onFrame(Frame frame) {
        LOG.log(Level.TRACE, prefix + frame.toString().replace(", code=" + Frame.NO_CODE, ""));
    }

    @Override
    public void onDataStart(FrameType type, long id, int length) {
        LOG.log(Level.TRACE, prefix + type + "[id=" + id + ", bytes=" + length + "]");
    }

    @Override
    public void onData(ByteBuffer piece) {}

    @Override
    public void onDataEnd(boolean last) {}
}
