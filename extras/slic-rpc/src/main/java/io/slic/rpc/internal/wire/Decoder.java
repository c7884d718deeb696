package io.slic.rpc.internal.wire;

import io.slic.internal.wire.ProtocolViolation;
import io.slic.internal.wire.VarInt;
import java.nio.ByteBuffer;

/** Takes the items of one header, field or frame from a heap buffer, and trusts no size in it. */
final class Decoder {
    private final ByteBuffer source;
    private final String subject;

    /** The subject, such as "the request header", starts each complaint. */
    Decoder(ByteBuffer source, String subject) {
        this.source = source;
        this.subject = subject;
    }

    long number() throws MalformedException {
        try {
            return VarInt.read(source);
        } catch (ProtocolViolation cut) {
            throw malformed("ends inside a number");
        }
    }

    /** Reads a size or a count. Each thing counted takes at least a byte. */
    int size() throws MalformedException {
        long size = number();
        if (size > source.remaining()) {
            throw malformed("declares " + size + " bytes or items where " + source.remaining() + " bytes are left");
        }
        return (int) size;
    }

    byte[] bytes(int count) throws MalformedException {
        if (count > source.remaining()) {
            throw malformed("is cut short");
        }
        byte[] bytes = new byte[count];
        source.get(bytes);
        return bytes;
    }

    void skipSized() throws MalformedException {
        int size = size();
        source.position(source.position() + size);
    }

    String string() throws MalformedException {
        int size = size();
        int start = source.position();
        source.position(start + size);
        String text = Utf8.decode(source.array(), source.arrayOffset() + start, size);
        if (text == null) {
            throw malformed("has a string that is not UTF-8");
        }
        return text;
    }

    int remaining() {
        return source.remaining();
    }

    void end() throws MalformedException {
        if (source.hasRemaining()) {
            throw malformed("has " + source.remaining() + " bytes after its last item");
        }
    }

    MalformedException malformed(String complaint) {
        return new MalformedException(subject + " " + complaint);
    }
}
