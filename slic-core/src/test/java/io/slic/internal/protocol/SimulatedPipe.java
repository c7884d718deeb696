package io.slic.internal.protocol;

import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.random.RandomGenerator;

/** One direction of one socket of a {@link Simulation}. */
final class SimulatedPipe {
    final Deque<ByteBuffer> pieces = new ArrayDeque<>();
    boolean isCut;
    boolean endComing;
    boolean broken;
    boolean sawEnd;

    void write(byte[] bytes) {
        if (!isCut) {
            pieces.add(ByteBuffer.wrap(bytes));
        }
    }

    /** Loses the last part of what is on its way and all that follows, with an error, an end or no sign. */
    void cut(RandomGenerator random, boolean maySeemWell) {
        isCut = true;
        for (int left = random.nextInt(pieces.size() + 1); left > 0; left--) {
            pieces.removeLast();
        }
        if (!pieces.isEmpty() && random.nextBoolean()) {
            ByteBuffer tail = pieces.getLast();
            tail.limit(tail.position() + random.nextInt(tail.remaining() + 1));
        }
        if (!maySeemWell || random.nextBoolean()) {
            endComing = true;
            broken = random.nextBoolean();
        }
    }

    /** Takes the first frame and gives its body, or gives null if it has not come whole. */
    ByteBuffer takeFrame() {
        var all = ByteBuffer.allocate(
                pieces.stream().mapToInt(ByteBuffer::remaining).sum());
        pieces.forEach(piece -> all.put(piece.duplicate()));
        all.flip();
        // The answer's size takes one byte, and what follows it may begin inside a frame.
        if (all.remaining() < 2 || all.remaining() < 2 + (Byte.toUnsignedInt(all.get(1)) >> 2)) {
            return null;
        }
        byte[] body = new byte[Byte.toUnsignedInt(all.get(1)) >> 2];
        pieces.clear();
        pieces.add(all.position(2).get(body));
        return ByteBuffer.wrap(body);
    }
}
