package io.slic.rpc.internal.wire;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The keys that icerpc defines, and the encodings of their values. */
public final class StandardFields {
    public static final long CONTEXT = 0;
    public static final long TRACE_CONTEXT = 1;
    public static final long COMPRESSION = 2;
    public static final long DEADLINE = 3;
    public static final long IDEMPOTENT = 4;

    /** What IceRPC keeps too. */
    public static final int MAX_BAGGAGE = 64;

    private static final long TICKS_PER_SECOND = 10_000_000;
    private static final int NANOS_PER_TICK = 100;

    /** The start of the year 1 and the end of 9999. Parsing them would load the JDK's formatters for the first call. */
    private static final Instant FIRST_TICK = Instant.ofEpochSecond(-62_135_596_800L);

    private static final Instant LAST_TICK = Instant.ofEpochSecond(253_402_300_799L, 999_999_900);

    /** The version, trace ID, span ID and flags. */
    private static final int TRACE_PARENT_SIZE = 1 + 16 + 8 + 1;

    /** The parent is W3C's traceparent in binary. */
    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    public record Trace(byte[] parent, String state, List<Map.Entry<String, String>> baggage) {}

    /** Reads the value of a field. */
    public interface Format<T> {
        T decode(byte[] value) throws MalformedException;
    }

    private StandardFields() {}

    /** Decodes the values that a request gives out in decoded form, so that asking for them later cannot fail. */
    public static void check(Fields request) throws MalformedException {
        check(request, CONTEXT, StandardFields::decodeContext);
        check(request, TRACE_CONTEXT, StandardFields::decodeTrace);
        check(request, DEADLINE, StandardFields::decodeDeadline);
    }

    public static byte[] encodeContext(Map<String, String> context) {
        Encoder encoder = new Encoder(64).number(context.size());
        context.forEach((key, value) -> encoder.string(key).string(value));
        return encoder.toArray();
    }

    public static Map<String, String> decodeContext(byte[] value) throws MalformedException {
        var decoder = new Decoder(ByteBuffer.wrap(value), "the Context field");
        Map<String, String> context = new LinkedHashMap<>();
        for (int left = decoder.size(); left > 0; left--) {
            if (context.put(decoder.string(), decoder.string()) != null) {
                throw decoder.malformed("repeats a key");
            }
        }
        decoder.end();
        return Collections.unmodifiableMap(context);
    }

    public static byte[] encodeTrace(Trace trace) {
        Encoder encoder = new Encoder(64).bytes(trace.parent()).string(trace.state());
        encoder.number(trace.baggage().size());
        trace.baggage().forEach(entry -> encoder.string(entry.getKey()).string(entry.getValue()));
        return encoder.toArray();
    }

    public static Trace decodeTrace(byte[] value) throws MalformedException {
        var decoder = new Decoder(ByteBuffer.wrap(value), "the TraceContext field");
        byte[] parent = decoder.bytes(TRACE_PARENT_SIZE);
        String state = decoder.string();
        List<Map.Entry<String, String>> baggage = new ArrayList<>();
        for (int left = decoder.size(); left > 0; left--) {
            Map.Entry<String, String> entry = Map.entry(decoder.string(), decoder.string());
            if (baggage.size() < MAX_BAGGAGE) {
                baggage.add(entry);
            }
        }
        decoder.end();
        return new Trace(parent, state, baggage);
    }

    /** An instant outside the years 1 to 9999 becomes the nearest one inside. */
    public static byte[] encodeDeadline(Instant deadline) {
        Instant inRange =
                deadline.isBefore(FIRST_TICK) ? FIRST_TICK : deadline.isAfter(LAST_TICK) ? LAST_TICK : deadline;
        return ByteBuffer.allocate(Long.BYTES)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putLong(ticks(inRange))
                .array();
    }

    public static Instant decodeDeadline(byte[] value) throws MalformedException {
        if (value.length != Long.BYTES) {
            throw new MalformedException("the Deadline field is not 8 bytes long");
        }
        long ticks = ByteBuffer.wrap(value).order(ByteOrder.LITTLE_ENDIAN).getLong();
        if (ticks < 0 || ticks > ticks(LAST_TICK)) {
            throw new MalformedException("the Deadline field is out of range");
        }
        return Instant.ofEpochSecond(
                FIRST_TICK.getEpochSecond() + ticks / TICKS_PER_SECOND, ticks % TICKS_PER_SECOND * NANOS_PER_TICK);
    }

    private static long ticks(Instant instant) {
        long seconds = instant.getEpochSecond() - FIRST_TICK.getEpochSecond();
        return seconds * TICKS_PER_SECOND + instant.getNano() / NANOS_PER_TICK;
    }

    private static void check(Fields fields, long key, Format<?> format) throws MalformedException {
        byte[] value = fields.get(key);
        if (value != null) {
            format.decode(value);
        }
    }
}
