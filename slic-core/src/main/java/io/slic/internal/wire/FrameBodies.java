package io.slic.internal.wire;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** Parses the whole body of a frame that carries no stream data. */
final class FrameBodies {
    private FrameBodies() {}

    static Frame parse(FrameType type, ByteBuffer body) throws ProtocolViolation {
        Frame frame = switch (type) {
            case INITIALIZE -> initialize(body);
            case INITIALIZE_ACK -> new Frame.InitializeAck(Parameters.read(body));
            case VERSION -> version(body);
            case CLOSE -> new Frame.Close(VarInt.read(body));
            case PING -> new Frame.Ping(body.getLong());
            case PONG -> new Frame.Pong(body.getLong());
            case READS_CLOSED -> new Frame.StreamReadsClosed(VarInt.read(body), optionalCode(body));
            case WINDOW_UPDATE -> windowUpdate(body);
            case WRITES_CLOSED -> new Frame.StreamWritesClosed(VarInt.read(body), optionalCode(body));
            case GO_AWAY -> new Frame.GoAway(VarInt.read(body), VarInt.read(body));
            case RECEIPT -> new Frame.Receipt(VarInt.read(body));
            case CREDIT_RETURN -> new Frame.StreamCreditReturn(VarInt.read(body), VarInt.read(body));
            case CONNECTION_WINDOW_UPDATE -> new Frame.ConnectionWindowUpdate(VarInt.read(body));
            case CONNECTION_CREDIT_RETURN -> new Frame.ConnectionCreditReturn(VarInt.read(body));
            case REFUSED -> new Frame.StreamRefused(VarInt.read(body));
            case ACK -> new Frame.Ack(VarInt.read(body));
            case ABANDON -> {
                body.get();
                yield new Frame.Abandon();
            }
            case STREAM, STREAM_LAST, DRAW, DRAW_LAST -> throw new IllegalArgumentException("data is not parsed");
        };
        if (body.hasRemaining()) {
            throw new ProtocolViolation("a frame body has the wrong size: bytes follow the last field of " + type);
        }
        return frame;
    }

    /** Reads a count of things that take at least a byte each, so that it cannot size anything beyond the body. */
    static int readCount(ByteBuffer body) throws ProtocolViolation {
        long count = VarInt.read(body);
        if (count > body.remaining()) {
            throw new ProtocolViolation("a frame body has the wrong size: a count of " + count + " does not fit it");
        }
        return (int) count;
    }

    private static Frame initialize(ByteBuffer body) throws ProtocolViolation {
        long version = VarInt.read(body);
        if (version == Frame.PROTOCOL_VERSION) {
            return new Frame.Initialize(version, Parameters.read(body));
        }
        body.position(body.limit());
        return new Frame.Initialize(version, null);
    }

    private static Frame version(ByteBuffer body) throws ProtocolViolation {
        List<Long> versions = new ArrayList<>();
        for (int left = readCount(body); left > 0; left--) {
            versions.add(VarInt.read(body));
        }
        return new Frame.Version(versions);
    }

    private static Frame windowUpdate(ByteBuffer body) throws ProtocolViolation {
        var update = new Frame.StreamWindowUpdate(VarInt.read(body), VarInt.read(body));
        if (update.increment() == 0) {
            throw new ProtocolViolation("a window update of 0 on stream " + update.id());
        }
        return update;
    }

    private static long optionalCode(ByteBuffer body) throws ProtocolViolation {
        return body.hasRemaining() ? VarInt.read(body) : Frame.NO_CODE;
    }
}
