package io.slic.rpc.internal.wire;

import java.nio.ByteBuffer;

/** The second and last frame of a control stream: the first IDs of the receiver's that its sender will not serve. */
public record GoAway(long bidirectionalId, long unidirectionalId) {
    public static final int TYPE = 1;
    public static final int MAX_BODY = 16;

    public static GoAway decode(ByteBuffer body) throws MalformedException {
        var decoder = new Decoder(body, "the GoAway frame");
        var frame = new GoAway(decoder.number(), decoder.number());
        decoder.end();
        return frame;
    }

    public boolean refuses(long id, boolean unidirectional) {
        return id >= (unidirectional ? unidirectionalId : bidirectionalId);
    }

    /** Gives the whole frame. */
    public byte[] encode() {
        byte[] body = new Encoder(MAX_BODY)
                .number(bidirectionalId)
                .number(unidirectionalId)
                .toArray();
        return new Encoder(0).bytes(new byte[] {TYPE}).sized(body).toArray();
    }
}
