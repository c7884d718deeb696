package io.slic.rpc.internal.wire;

import io.slic.internal.wire.VarInt;
import java.io.Serializable;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Collections;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The immutable fields of a header. They stay encoded, so that sending them is one copy and thousands of tiny fields
 * take no more memory than their bytes.
 */
public final class Fields implements Serializable {
    public static final Fields NONE = new Fields(0, new byte[0]);

    private static final long serialVersionUID = 1;

    private final int count;

    /** Each key and its sized value, known to be well formed. */
    private final byte[] entries;

    private Fields(int count, byte[] entries) {
        this.count = count;
        this.entries = entries;
    }

    public static Fields of(Map<Long, byte[]> values) {
        var encoder = new Encoder(0);
        values.forEach((key, value) -> encoder.number(checkKey(key)).sized(value));
        return new Fields(values.size(), encoder.toArray());
    }

    /** Takes all that is left, since the fields end every header. */
    static Fields decode(Decoder header, String subject) throws MalformedException {
        int count = header.size();
        if (count == 0) {
            header.end();
            return NONE;
        }
        byte[] entries = header.bytes(header.remaining());
        var decoder = new Decoder(ByteBuffer.wrap(entries), subject);
        long[] keys = new long[count];
        for (int i = 0; i < count; i++) {
            keys[i] = decoder.number();
            decoder.skipSized();
        }
        decoder.end();
        Arrays.sort(keys);
        for (int i = 1; i < count; i++) {
            if (keys[i] == keys[i - 1]) {
                throw decoder.malformed("repeats field " + keys[i]);
            }
        }
        return new Fields(count, entries);
    }

    /** A copy of the value, or null. */
    public byte @Nullable [] get(long key) {
        Span found = find(key);
        return found == null ? null : Arrays.copyOfRange(entries, found.value, found.end);
    }

    /** Copies of all values, in the order of their keys. */
    public Map<Long, byte[]> toMap() {
        Map<Long, byte[]> values = new TreeMap<>();
        Decoder decoder = decoder();
        try {
            while (decoder.remaining() > 0) {
                values.put(decoder.number(), decoder.bytes(decoder.size()));
            }
        } catch (MalformedException impossible) {
            throw new AssertionError(impossible);
        }
        return Collections.unmodifiableMap(values);
    }

    public Fields with(long key, byte[] value) {
        Fields others = without(checkKey(key));
        int size = others.entries.length + VarInt.widthOf(key) + Encoder.sizeOf(value);
        byte[] joined =
                new Encoder(size).bytes(others.entries).number(key).sized(value).toArray();
        return new Fields(others.count + 1, joined);
    }

    public Fields without(long key) {
        Span found = find(key);
        if (found == null) {
            return this;
        }
        byte[] others = Arrays.copyOf(entries, entries.length - (found.end - found.start));
        System.arraycopy(entries, found.end, others, found.start, entries.length - found.end);
        return new Fields(count - 1, others);
    }

    int size() {
        return VarInt.widthOf(count) + entries.length;
    }

    Encoder encode(Encoder header) {
        return header.number(count).bytes(entries);
    }

    /** Where an entry lies. */
    private record Span(int start, int value, int end) {}

    private @Nullable Span find(long key) {
        // A key's first byte holds its six low bits, which tells most keys apart with no decoding.
        int lowBits = (int) (key << 2) & 0xFC;
        for (int start = 0, end; start < entries.length; start = end) {
            int size = start + VarInt.widthFrom(entries[start]);
            int value = size + VarInt.widthFrom(entries[size]);
            end = value + (int) VarInt.read(entries, size);
            if ((entries[start] & 0xFC) == lowBits && VarInt.read(entries, start) == key) {
                return new Span(start, value, end);
            }
        }
        return null;
    }

    private Decoder decoder() {
        return new Decoder(ByteBuffer.wrap(entries), "a field");
    }

    private static long checkKey(long key) {
        if (key < 0 || key > VarInt.MAX) {
            throw new IllegalArgumentException("a field's key must be from 0 to 2^62-1, not " + key);
        }
        return key;
    }
}
