package io.slic.internal.wire;

import java.nio.ByteBuffer;

/** Turns bytes, split anywhere, into frames. Stream data passes through; at most one control body is held. */
public final class FrameDecoder {
    private static final int SMALL_BODY = 16;

    private enum Step {
        TYPE,
        SIZE,
        BODY,
        STREAM_ID,
        DATA
    }

    private final FrameSink sink;
    private final ByteBuffer smallBody = ByteBuffer.allocate(SMALL_BODY);
    private ByteBuffer body = smallBody;
    private Step step = Step.TYPE;
    private FrameType type = FrameType.INITIALIZE;
    private boolean atFirstByte = true;
    private int bytesLeft;

    private long number;
    private int numberWidth;
    private int numberBytesRead;

    public FrameDecoder(FrameSink sink) {
        this.sink = sink;
    }

    /** Consumes the input. After a violation the decoder must not be used again. */
    public void decode(ByteBuffer input) throws ProtocolViolation {
        while (input.hasRemaining() && sink.wantsFrames()) {
            step = switch (step) {
                case TYPE -> readType(input);
                case SIZE -> readSize(input);
                case BODY -> readBody(input);
                case STREAM_ID -> readStreamId(input);
                case DATA -> readData(input);
            };
        }
        input.position(input.limit());
    }

    private Step readType(ByteBuffer input) throws ProtocolViolation {
        byte code = input.get(input.position());
        FrameType known = FrameType.of(code);
        if (known == null) {
            throw new ProtocolViolation(
                    atFirstByte ? ForeignProtocol.describe(input) : "unknown frame type " + (code & 0xFF));
        }
        input.get();
        atFirstByte = false;
        type = known;
        sink.onType(known);
        return Step.SIZE;
    }

    private Step readSize(ByteBuffer input) throws ProtocolViolation {
        if (!readNumber(input)) {
            return Step.SIZE;
        }
        bytesLeft = type.checkBodySize(number);
        if (type.isData()) {
            return Step.STREAM_ID;
        }
        body = type.isHandshake()
                ? ByteBuffer.allocate(bytesLeft)
                : smallBody.clear().limit(bytesLeft);
        return Step.BODY;
    }

    private Step readBody(ByteBuffer input) throws ProtocolViolation {
        while (input.hasRemaining() && body.hasRemaining()) {
            body.put(input.get());
        }
        if (body.hasRemaining()) {
            return Step.BODY;
        }
        Frame frame = FrameBodies.parse(type, body.flip());
        body = smallBody;
        sink.onFrame(frame);
        return Step.TYPE;
    }

    private Step readStreamId(ByteBuffer input) throws ProtocolViolation {
        boolean complete = readNumber(input);
        if (numberWidth > bytesLeft) {
            throw new ProtocolViolation("a frame body has the wrong size: it ends inside the stream ID");
        }
        if (!complete) {
            return Step.STREAM_ID;
        }
        bytesLeft -= numberWidth;
        sink.onDataStart(type, number, bytesLeft);
        return continueData();
    }

    private Step readData(ByteBuffer input) {
        int limit = input.limit();
        int count = Math.min(bytesLeft, input.remaining());
        int end = input.position() + count;
        sink.onData(input.limit(end));
        input.limit(limit).position(end);
        bytesLeft -= count;
        return continueData();
    }

    private Step continueData() {
        if (bytesLeft > 0) {
            return Step.DATA;
        }
        sink.onDataEnd(type.isLast());
        return Step.TYPE;
    }

    /** Reads on into {@link #number}, and returns whether it is complete. */
    private boolean readNumber(ByteBuffer input) {
        if (numberBytesRead == 0) {
            number = 0;
            numberWidth = VarInt.widthFrom(input.get(input.position()));
        }
        while (numberBytesRead < numberWidth) {
            if (!input.hasRemaining()) {
                return false;
            }
            number |= (input.get() & 0xFFL) << (8 * numberBytesRead++);
        }
        number >>>= 2;
        numberBytesRead = 0;
        return true;
    }
}
