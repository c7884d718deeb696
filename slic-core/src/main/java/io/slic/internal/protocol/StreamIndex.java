package io.slic.internal.protocol;

import static java.util.Objects.requireNonNull;

import java.util.Collection;
import org.jspecify.annotations.Nullable;

/** Streams by ID. They carry their own links, so that adding and finding one allocates nothing. */
final class StreamIndex {
    private static final int MIN_BUCKETS = 8;
    private static final int KEPT_BUCKETS = 128;

    /** 2^64 over the golden ratio, which spreads IDs that count up in any step. */
    private static final long SPREAD = 0x9E3779B97F4A7C15L;

    private @Nullable Stream[] buckets = new Stream[MIN_BUCKETS];
    private int size;

    @Nullable
    Stream get(long id) {
        Stream stream = buckets[bucketOf(id)];
        while (stream != null && stream.id() != id) {
            stream = stream.nextInBucket;
        }
        return stream;
    }

    void add(Stream stream) {
        if (++size > buckets.length) {
            resize(2 * buckets.length);
        }
        link(stream);
    }

    /** The stream must be here. */
    void remove(Stream stream) {
        int bucket = bucketOf(stream.id());
        Stream before = requireNonNull(buckets[bucket]);
        if (before.equals(stream)) {
            buckets[bucket] = stream.nextInBucket;
        } else {
            while (!stream.equals(before.nextInBucket)) {
                before = requireNonNull(before.nextInBucket);
            }
            before.nextInBucket = stream.nextInBucket;
        }
        stream.nextInBucket = null;
        if (--size < buckets.length / 8 && buckets.length > KEPT_BUCKETS) {
            resize(buckets.length / 2);
        }
    }

    void copyTo(Collection<Stream> target) {
        for (Stream first : buckets) {
            for (Stream stream = first; stream != null; stream = stream.nextInBucket) {
                target.add(stream);
            }
        }
    }

    private void resize(int count) {
        @Nullable Stream[] old = buckets;
        buckets = new Stream[count];
        for (Stream first : old) {
            for (Stream stream = first; stream != null; ) {
                Stream following = stream.nextInBucket;
                link(stream);
                stream = following;
            }
        }
    }

    private void link(Stream stream) {
        int bucket = bucketOf(stream.id());
        stream.nextInBucket = buckets[bucket];
        buckets[bucket] = stream;
    }

    private int bucketOf(long id) {
        return (int) ((id * SPREAD) >>> Long.numberOfLeadingZeros(buckets.length - 1));
    }
}
