package io.slic.bench;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.SplittableRandom;

/** What the client asks for in the first 64 bytes of each stream, whatever the contender. */
enum Request {
    /** Send these bytes back and end the stream. */
    CALL,
    /** Send these bytes back and leave the stream open. */
    HOLD,
    /** Receive the flow that this request names. */
    UPLOAD,
    /** Send the flow that this request names. */
    DOWNLOAD;

    static final int SIZE = 64;
    private static final int ID_OFFSET = 4;
    private static final Request[] VALUES = values();

    @SuppressWarnings("EnumOrdinal") // both ends run the same build
    byte[] encode(int id) {
        byte[] request = new byte[SIZE];
        new SplittableRandom(id).nextBytes(request);
        ByteBuffer.wrap(request).put(0, (byte) ordinal()).putInt(ID_OFFSET, id);
        return request;
    }

    static Request of(byte firstByte) {
        return VALUES[firstByte];
    }

    static int id(byte[] request) {
        return ByteBuffer.wrap(request).getInt(ID_OFFSET);
    }

    /** Fills the array with one request or reply. */
    static byte[] read(InputStream input, byte[] target) throws IOException {
        if (input.readNBytes(target, 0, SIZE) != SIZE) {
            throw new EOFException("the stream ended inside a message");
        }
        return target;
    }
}
