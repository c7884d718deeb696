package io.slic.internal.protocol;

import org.jspecify.annotations.Nullable;

/** A piece of a {@link ByteQueue}. */
public final class Chunk {
    final byte[] bytes;
    int start;
    int end;

    @Nullable
    Chunk next;

    Chunk(int capacity) {
        bytes = new byte[capacity];
    }

    public byte[] array() {
        return bytes;
    }

    public int offset() {
        return start;
    }

    public int length() {
        return end - start;
    }
}
