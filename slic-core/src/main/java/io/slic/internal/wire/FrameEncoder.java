package io.slic.internal.wire;

import java.nio.ByteBuffer;

/** Writes frames, with every number at its smallest width. */
public final class FrameEncoder {
    public static final int MAX_DATA_HEADER = 1 + 4 + VarInt.MAX_WIDTH;

    /** The longest is an Initialize with every parameter at its widest. */
    public static final int MAX_CONTROL_FRAME = 160;

    /** The longest after the handshake has two numbers. */
    public static final int MAX_LATER_FRAME = 2 + 2 * VarInt.MAX_WIDTH;

    private FrameEncoder() {}

    /** Writes all of a data frame but its data. */
    public static void writeDataHeader(ByteBuffer target, FrameType type, long id, int length) {
        target.put(type.code);
        VarInt.write(target, (long) VarInt.widthOf(id) + length);
        VarInt.write(target, id);
    }

    public static void write(ByteBuffer target, Frame frame) {
        int start = target.position();
        target.position(start + 2);
        FrameType type = writeBody(target, frame);
        int size = target.position() - start - 2;
        int header = 1 + VarInt.widthOf(size);
        if (header + size > MAX_CONTROL_FRAME) {
            throw new IllegalArgumentException("too long to send: " + frame);
        }
        if (header > 2) {
            target.put(start + header, target, start + 2, size);
        }
        VarInt.write(target.position(start).put(type.code), size);
        target.position(start + header + size);
    }

    private static FrameType writeBody(ByteBuffer body, Frame frame) {
        return switch (frame) {
            case Frame.StreamReadsClosed closed -> numbers(body, FrameType.READS_CLOSED, closed.id(), closed.code());
            case Frame.StreamWindowUpdate grant ->
                numbers(body, FrameType.WINDOW_UPDATE, grant.id(), grant.increment());
            case Frame.StreamWritesClosed closed -> numbers(body, FrameType.WRITES_CLOSED, closed.id(), closed.code());
            case Frame.GoAway away -> numbers(body, FrameType.GO_AWAY, away.bidirectionalId(), away.unidirectionalId());
            case Frame.Receipt receipt -> numbers(body, FrameType.RECEIPT, receipt.frames(), Frame.NO_CODE);
            case Frame.StreamCreditReturn spare -> numbers(body, FrameType.CREDIT_RETURN, spare.id(), spare.amount());
            case Frame.ConnectionWindowUpdate grant ->
                numbers(body, FrameType.CONNECTION_WINDOW_UPDATE, grant.increment(), Frame.NO_CODE);
            case Frame.ConnectionCreditReturn spare ->
                numbers(body, FrameType.CONNECTION_CREDIT_RETURN, spare.amount(), Frame.NO_CODE);
            case Frame.StreamRefused refused -> numbers(body, FrameType.REFUSED, refused.id(), Frame.NO_CODE);
            case Frame.Ack ack -> numbers(body, FrameType.ACK, ack.bytes(), Frame.NO_CODE);
            case Frame.Abandon abandon -> numbers(body, FrameType.ABANDON, 0, Frame.NO_CODE);
            case Frame.Close close -> numbers(body, FrameType.CLOSE, close.code(), Frame.NO_CODE);
            case Frame.Ping ping -> {
                body.putLong(ping.payload());
                yield FrameType.PING;
            }
            case Frame.Pong pong -> {
                body.putLong(pong.payload());
                yield FrameType.PONG;
            }
            case Frame.Initialize initialize -> {
                VarInt.write(body, initialize.version());
                Parameters parameters = initialize.parameters();
                if (parameters != null) {
                    parameters.write(body);
                }
                yield FrameType.INITIALIZE;
            }
            case Frame.InitializeAck ack -> {
                ack.parameters().write(body);
                yield FrameType.INITIALIZE_ACK;
            }
            case Frame.Version offer -> {
                VarInt.write(body, offer.versions().size());
                offer.versions().forEach(version -> VarInt.write(body, version));
                yield FrameType.VERSION;
            }
        };
    }

    private static FrameType numbers(ByteBuffer body, FrameType type, long first, long optionalSecond) {
        VarInt.write(body, first);
        if (optionalSecond != Frame.NO_CODE) {
            VarInt.write(body, optionalSecond);
        }
        return type;
    }
}
