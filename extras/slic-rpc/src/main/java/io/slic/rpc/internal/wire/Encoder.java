package io.slic.rpc.internal.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.slic.internal.wire.VarInt;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** Collects the items of one header, field or frame. */
final class Encoder {
    private ByteBuffer target;

    /** An exact guess saves a copy. */
    Encoder(int expectedSize) {
        target = ByteBuffer.allocate(expectedSize);
    }

    /** The bytes that a value takes with its size. */
    static int sizeOf(byte[] value) {
        return VarInt.widthOf(value.length) + value.length;
    }

    Encoder number(long value) {
        VarInt.write(room(VarInt.widthOf(value)), value);
        return this;
    }

    Encoder bytes(byte[] value) {
        room(value.length).put(value);
        return this;
    }

    Encoder sized(byte[] value) {
        return number(value.length).bytes(value);
    }

    Encoder string(String text) {
        return sized(text.getBytes(UTF_8));
    }

    byte[] toArray() {
        return target.hasRemaining() ? Arrays.copyOf(target.array(), target.position()) : target.array();
    }

    private ByteBuffer room(int count) {
        if (target.remaining() < count) {
            target = ByteBuffer.allocate(2 * target.capacity() + count).put(target.flip());
        }
        return target;
    }
}
