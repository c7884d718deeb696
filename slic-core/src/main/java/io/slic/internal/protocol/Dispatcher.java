package io.slic.internal.protocol;

import io.slic.internal.wire.Extension;
import io.slic.internal.wire.Frame;
import io.slic.internal.wire.FrameDecoder;
import io.slic.internal.wire.FrameSink;
import io.slic.internal.wire.FrameType;
import io.slic.internal.wire.ProtocolViolation;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Hands each incoming frame to the part that it concerns. */
final class Dispatcher implements FrameSink {
    private final Engine engine;
    private final FrameDecoder decoder = new FrameDecoder(this);
    private long now;

    /** Where the data of the current frame goes; null drops it. */
    private @Nullable ReceiveSide destination;

    Dispatcher(Engine engine) {
        this.engine = engine;
    }

    void receive(ByteBuffer input, long time) throws ProtocolViolation {
        now = time;
        decoder.decode(input);
    }

    @Override
    public boolean wantsFrames() {
        return engine.closing.isTakingFrames();
    }

    @Override
    public void onType(FrameType type) throws ProtocolViolation {
        engine.handshake.checkAllowed(type);
        engine.pings.onFrameAfterHandshake(now);
        if (engine.control.isOverLimit()) {
            throw new ProtocolViolation("the peer keeps asking for replies without reading them");
        }
    }

    @Override
    public void onFrame(Frame frame) throws ProtocolViolation {
        switch (frame) {
            case Frame.StreamReadsClosed closed -> {
                checkCode(closed.code(), FrameType.READS_CLOSED);
                Stream stream = engine.streams.find(closed.id(), FrameType.READS_CLOSED, false);
                if (stream != null) {
                    stream.output().onReadsClosed(closed.code());
                }
            }
            case Frame.StreamWindowUpdate update -> {
                Stream stream = engine.streams.find(update.id(), FrameType.WINDOW_UPDATE, false);
                if (stream != null) {
                    stream.output().onWindowUpdate(update.increment());
                }
            }
            case Frame.StreamWritesClosed closed -> {
                checkCode(closed.code(), FrameType.WRITES_CLOSED);
                Stream stream = engine.streams.find(closed.id(), FrameType.WRITES_CLOSED, true);
                if (stream != null) {
                    stream.input().onWritesClosed(closed.code());
                }
            }
            case Frame.Ping ping -> engine.control.add(new Frame.Pong(ping.payload()));
            case Frame.Pong pong -> engine.pings.onPong(pong.payload(), now);
            case Frame.GoAway away -> engine.streams.onGoAway(away);
            case Frame.Close close -> engine.closing.onClose(close.code(), now);
            case Frame.Initialize initialize -> engine.handshake.onInitialize(initialize, now);
            case Frame.InitializeAck ack -> engine.handshake.complete(ack.parameters(), now);
            case Frame.Version version -> engine.handshake.onVersion(version);
        }
    }

    @Override
    public void onDataStart(long id, int length, boolean last) throws ProtocolViolation {
        int max = engine.settings.parameters().maxFrameSize();
        if (length > max) {
            throw new ProtocolViolation("data above MaxStreamFrameSize on stream " + id + ": " + length + " > " + max);
        }
        Stream stream = engine.streams.forData(id, length, last);
        if (stream != null) {
            destination = stream.input();
            destination.onDataStart(length);
        }
    }

    @Override
    public void onData(ByteBuffer piece) {
        engine.liveness.onStreamData(now);
        if (destination != null) {
            destination.onData(piece);
        }
    }

    @Override
    public void onDataEnd(boolean last) {
        if (last && destination != null) {
            destination.onLast();
        }
        destination = null;
    }

    private void checkCode(long code, FrameType type) throws ProtocolViolation {
        if (code != Frame.NO_CODE && !engine.handshake.agreed(Extension.ABORT_CODES)) {
            throw new ProtocolViolation(
                    "a frame body has the wrong size: " + type + " carries a code, though abort codes were not agreed");
        }
    }
}
