package io.slic.internal.wire;

import org.jspecify.annotations.Nullable;

/** Each kind of frame, with the sizes that its body can have. */
public enum FrameType {
    INITIALIZE(1, "Initialize", 1, FrameType.MAX_CONTROL_BODY),
    INITIALIZE_ACK(2, "InitializeAck", 1, FrameType.MAX_CONTROL_BODY),
    VERSION(3, "Version", 1, FrameType.MAX_CONTROL_BODY),
    CLOSE(4, "Close", 1, 8),
    PING(5, "Ping", 8, 8),
    PONG(6, "Pong", 8, 8),
    STREAM(7, "Stream", 1, VarInt.MAX_WIDTH + Parameters.MAX_FRAME_SIZE),
    STREAM_LAST(8, "StreamLast", 1, VarInt.MAX_WIDTH + Parameters.MAX_FRAME_SIZE),
    READS_CLOSED(9, "StreamReadsClosed", 1, 16),
    WINDOW_UPDATE(10, "StreamWindowUpdate", 2, 16),
    WRITES_CLOSED(11, "StreamWritesClosed", 1, 16),
    GO_AWAY(64, "GoAway", 2, 16),
    RECEIPT(65, "Receipt", 1, 8),
    CREDIT_RETURN(66, "StreamCreditReturn", 2, 16),
    // The codes between are letters, with which a text protocol on the wrong port would begin.
    DRAW(91, "StreamDraw", 1, VarInt.MAX_WIDTH + Parameters.MAX_FRAME_SIZE),
    DRAW_LAST(92, "StreamDrawLast", 1, VarInt.MAX_WIDTH + Parameters.MAX_FRAME_SIZE),
    CONNECTION_WINDOW_UPDATE(93, "ConnectionWindowUpdate", 1, 8),
    CONNECTION_CREDIT_RETURN(94, "ConnectionCreditReturn", 1, 8),
    REFUSED(95, "StreamRefused", 1, 8),
    ACK(96, "Ack", 1, 8),
    ABANDON(127, "Abandon", 1, 1);

    private static final int MAX_CONTROL_BODY = 16_383;
    private static final @Nullable FrameType[] BY_CODE = new FrameType[256];

    static {
        for (FrameType type : values()) {
            BY_CODE[type.code] = type;
        }
    }

    final byte code;
    private final String label;
    private final int minBody;
    private final int maxBody;

    FrameType(int code, String label, int minBody, int maxBody) {
        this.code = (byte) code;
        this.label = label;
        this.minBody = minBody;
        this.maxBody = maxBody;
    }

    static @Nullable FrameType of(byte code) {
        return BY_CODE[code & 0xFF];
    }

    public int code() {
        return code;
    }

    /** The extension without which this type is unknown, if any. */
    public @Nullable Extension extension() {
        return switch (this) {
            case GO_AWAY -> Extension.GO_AWAY;
            case RECEIPT -> Extension.RECEIPTS;
            case CREDIT_RETURN -> Extension.CREDIT_RETURN;
            case DRAW, DRAW_LAST, CONNECTION_WINDOW_UPDATE, CONNECTION_CREDIT_RETURN, REFUSED ->
                Extension.CONNECTION_CREDIT;
            default -> null;
        };
    }

    public boolean needsResumption() {
        return this == ACK || this == ABANDON;
    }

    public boolean isHandshake() {
        return this == INITIALIZE || this == INITIALIZE_ACK || this == VERSION;
    }

    public static FrameType ofData(boolean drawn, boolean last) {
        if (drawn) {
            return last ? DRAW_LAST : DRAW;
        }
        return last ? STREAM_LAST : STREAM;
    }

    /** Whether this is data that the connection's credit pays for, in place of its stream's. */
    public boolean isDrawn() {
        return this == DRAW || this == DRAW_LAST;
    }

    /** Whether this is data that ends its direction. */
    public boolean isLast() {
        return this == STREAM_LAST || this == DRAW_LAST;
    }

    boolean isData() {
        return this == STREAM || this == STREAM_LAST || isDrawn();
    }

    public int checkBodySize(long size) throws ProtocolViolation {
        if (size < minBody || size > maxBody) {
            throw new ProtocolViolation("a frame body has the wrong size: " + label + " declares " + size + " bytes");
        }
        return (int) size;
    }

    @Override
    public String toString() {
        return label;
    }
}
