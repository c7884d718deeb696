package io.slic.testkit;

import java.nio.ByteBuffer;

/** A queue of bytes that takes memory only as it fills, so that thousands of idle pipes cost little. */
final class ByteRing {
    private final int capacity;
    private byte[] bytes = new byte[0];
    private int head;
    private int size;

    ByteRing(int capacity) {
        this.capacity = capacity;
    }

    int size() {
        return size;
    }

    int room() {
        return capacity - size;
    }

    void put(ByteBuffer source, int count) {
        if (size + count > bytes.length) {
            grow(size + count);
        }
        int tail = (int) (((long) head + size) % bytes.length);
        int beforeWrap = Math.min(count, bytes.length - tail);
        source.get(bytes, tail, beforeWrap).get(bytes, 0, count - beforeWrap);
        size += count;
    }

    void take(ByteBuffer target, int count) {
        copyTo(target, count);
        size -= count;
        head = size == 0 ? 0 : (int) (((long) head + count) % bytes.length);
    }

    private void copyTo(ByteBuffer target, int count) {
        int beforeWrap = Math.min(count, bytes.length - head);
        target.put(bytes, head, beforeWrap).put(bytes, 0, count - beforeWrap);
    }

    private void grow(int needed) {
        byte[] larger = new byte[Math.clamp(2L * bytes.length, needed, capacity)];
        copyTo(ByteBuffer.wrap(larger), size);
        bytes = larger;
        head = 0;
    }
}
