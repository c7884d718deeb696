package io.slic.testkit;

import static java.util.stream.Collectors.joining;

import java.util.Collections;
import java.util.Map;
import java.util.OptionalLong;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The parameters of a handshake frame. Values are not checked against the protocol, so that a test can send bad ones.
 * Immutable.
 */
public final class Parameters {
    /** The key for how many bidirectional streams the other side may have open. */
    public static final long MAX_BIDIRECTIONAL_STREAMS = 0;
    /** The key for how many unidirectional streams the other side may have open. */
    public static final long MAX_UNIDIRECTIONAL_STREAMS = 1;
    /** The key for the idle timeout in milliseconds. */
    public static final long IDLE_TIMEOUT = 2;
    /** The key for the credit that each stream starts with. */
    public static final long INITIAL_WINDOW = 3;
    /** The key for the most data in one frame. */
    public static final long MAX_FRAME_SIZE = 4;
    /** The key for the extension bits. */
    public static final long EXTENSIONS = 0x4A0001;

    private static final Parameters PLAIN = new Parameters(Map.of(
            MAX_BIDIRECTIONAL_STREAMS, 100L,
            MAX_UNIDIRECTIONAL_STREAMS, 100L,
            IDLE_TIMEOUT, 30_000L,
            INITIAL_WINDOW, 65_536L,
            MAX_FRAME_SIZE, 32_768L));

    private final SortedMap<Long, Long> values;

    Parameters(Map<Long, Long> values) {
        this.values = Collections.unmodifiableSortedMap(new TreeMap<>(values));
    }

    /** {@return IceRPC's defaults, with no extension} */
    public static Parameters plain() {
        return PLAIN;
    }

    /** {@return IceRPC's defaults, with the extensions of feature bits 0 to 3} */
    public static Parameters extended() {
        return PLAIN.with(EXTENSIONS, 0b1111);
    }

    /**
     * {@return a copy with one parameter set}
     *
     * @param key a constant of this class, or any other key
     * @param value its value
     * @throws IllegalArgumentException unless both are from 0 to 2<sup>62</sup>-1
     */
    public Parameters with(long key, long value) {
        var copy = new TreeMap<>(values);
        copy.put(FrameCodec.checkNumber(key), FrameCodec.checkNumber(value));
        return new Parameters(copy);
    }

    /**
     * {@return a copy that lacks one parameter}
     *
     * @param key the parameter to leave out
     */
    public Parameters without(long key) {
        var copy = new TreeMap<>(values);
        copy.remove(key);
        return new Parameters(copy);
    }

    /**
     * {@return the value of a parameter, if present}
     *
     * @param key the parameter
     */
    public OptionalLong get(long key) {
        Long value = values.get(key);
        return value == null ? OptionalLong.empty() : OptionalLong.of(value);
    }

    Map<Long, Long> asMap() {
        return values;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Parameters that && values.equals(that.values);
    }

    @Override
    public int hashCode() {
        return values.hashCode();
    }

    @Override
    public String toString() {
        return values.entrySet().stream()
                .map(entry -> name(entry.getKey()) + "=" + entry.getValue())
                .collect(joining(" "));
    }

    private static String name(long key) {
        String[] names = {"bidirectional", "unidirectional", "idle", "window", "frame"};
        String[] ours = {"extensions", "credit", "flight", "bidirectionalWithCredit"};
        if (key >= EXTENSIONS && key < EXTENSIONS + ours.length) {
            return ours[(int) (key - EXTENSIONS)];
        }
        return key < names.length ? names[(int) key] : "key" + key;
    }
}
