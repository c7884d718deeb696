package io.slic.internal.protocol;

import io.slic.internal.support.PooledBuffer;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** The bytes that have been sent and that the peer may not have, in order to send them again on another socket. */
final class ReplayLog {
    /** A rest of no more than this is not worth the chunk that it lies in. */
    private static final int SMALL_REST = 256;

    private final Counters counters;

    /** What the present socket has been given. */
    private final ByteQueue sent = new ByteQueue();

    /** What follows that, and only an earlier socket has been given. */
    private final ByteQueue toReplay = new ByteQueue();

    /** The offset of the first byte that is kept. */
    private long start;

    private long acknowledged;

    ReplayLog(Counters counters) {
        this.counters = counters;
    }

    /** How many bytes have ever been sent. */
    long end() {
        return start + sent.size() + toReplay.size();
    }

    long unacknowledged() {
        return end() - acknowledged;
    }

    boolean isReplaying() {
        return !toReplay.isEmpty();
    }

    /** Keeps a batch. One that fills most of a buffer stays where it is. */
    void add(ByteBuffer batch, @Nullable PooledBuffer owner) {
        boolean worthItsBuffer =
                owner != null && batch.remaining() > owner.bytes().capacity() / 4 * 3;
        sent.append(batch, batch.remaining(), worthItsBuffer ? owner : null, counters);
    }

    /** The caller adds what this gives, as it adds any batch. */
    void replayTo(ByteBuffer target) {
        toReplay.moveTo(target, Math.min(toReplay.size(), target.remaining()), counters);
    }

    /** A peer that has some of the replay counts on getting it all the same, so that is dropped only once it is sent. */
    void acknowledge(long bytes) {
        acknowledged = Math.max(acknowledged, bytes);
        int count = (int) Math.min(acknowledged - start, sent.size());
        sent.moveTo(null, count, counters);
        start += count;
        if (count > SMALL_REST && !sent.isEmpty() && sent.size() <= SMALL_REST) {
            var rest = ByteBuffer.allocate(sent.size());
            sent.moveTo(rest, rest.capacity(), counters);
            sent.append(rest.flip(), rest.capacity(), counters);
        }
    }

    /** Starts over for a peer that has at least so many bytes. Returns the offset of the first byte to send. */
    long rewind(long received) {
        sent.takeAll(toReplay);
        acknowledge(received);
        toReplay.takeAll(sent);
        return start;
    }

    void clear() {
        sent.clear(counters);
        toReplay.clear(counters);
    }
}
