package io.slic.rpc.internal.wire;

import java.nio.ByteBuffer;

/** The number before a header or a frame's body. */
public final class SizePrefix {
    private SizePrefix() {}

    public static int decode(ByteBuffer prefix, int limit, String subject) throws MalformedException {
        long size = new Decoder(prefix, subject).number();
        if (size < 1 || size > limit) {
            throw new MalformedException(subject + " declares " + size + " bytes, and must have from 1 to " + limit);
        }
        return (int) size;
    }
}
