package io.slic.internal.wire;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The first frame each way on a socket that takes a connection over. They are an Initialize and an InitializeAck with
 * one parameter of ours, so a server that knows nothing of them answers as to a new client. Neither counts among the
 * connection's bytes.
 */
public final class ResumeFrames {
    private static final long REQUEST_KEY = 0x4A0007;
    private static final long ANSWER_KEY = 0x4A0008;
    private static final int LONGEST = 96;

    /**
     * What a client asks.
     *
     * @param socket higher for each socket, so that a late one cannot displace its successor
     * @param received how many of the server's bytes the client had
     */
    public record Request(ResumeToken token, long socket, long received) {
        public byte[] encode() {
            var field = ByteBuffer.allocate(LONGEST);
            token.write(field);
            VarInt.write(field, socket);
            VarInt.write(field, received);
            return frame(FrameType.INITIALIZE, REQUEST_KEY, field.flip());
        }

        /** Returns null for the body of any other Initialize. */
        public static @Nullable Request decode(ByteBuffer body) throws ProtocolViolation {
            ByteBuffer field = VarInt.read(body) == Frame.PROTOCOL_VERSION ? find(body, REQUEST_KEY) : null;
            return field == null ? null : new Request(ResumeToken.read(field), VarInt.read(field), VarInt.read(field));
        }
    }

    /**
     * What a server answers.
     *
     * @param from the offset of the server's byte that follows this frame
     * @param received how many of the client's bytes the server has
     */
    public record Answer(long from, long received) {
        public byte[] encode() {
            var field = ByteBuffer.allocate(LONGEST);
            VarInt.write(field, from);
            VarInt.write(field, received);
            return frame(FrameType.INITIALIZE_ACK, ANSWER_KEY, field.flip());
        }

        /** Returns null for the body of any other InitializeAck, which is a refusal. */
        public static @Nullable Answer decode(ByteBuffer body) throws ProtocolViolation {
            ByteBuffer field = find(body, ANSWER_KEY);
            return field == null ? null : new Answer(VarInt.read(field), VarInt.read(field));
        }
    }

    private ResumeFrames() {}

    /** It says nothing of why. */
    public static byte[] refusal() {
        return frame(FrameType.INITIALIZE_ACK, ANSWER_KEY, null);
    }

    private static byte[] frame(FrameType type, long key, @Nullable ByteBuffer field) {
        var body = ByteBuffer.allocate(LONGEST);
        if (type == FrameType.INITIALIZE) {
            VarInt.write(body, Frame.PROTOCOL_VERSION);
        }
        Parameters.LEAST.write(body, key, field);
        var frame = ByteBuffer.allocate(1 + VarInt.widthOf(body.position()) + body.position());
        VarInt.write(frame.put(type.code), body.position());
        return frame.put(body.flip()).array();
    }

    private static @Nullable ByteBuffer find(ByteBuffer parameters, long key) throws ProtocolViolation {
        for (int left = FrameBodies.readCount(parameters); left > 0; left--) {
            boolean wanted = VarInt.read(parameters) == key;
            ByteBuffer field = Parameters.readField(parameters);
            if (wanted) {
                return field;
            }
        }
        return null;
    }
}
