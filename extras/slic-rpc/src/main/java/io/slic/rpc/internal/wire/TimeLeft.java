package io.slic.rpc.internal.wire;

import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Arrays;

/**
 * Our private field beside icerpc's Deadline, which is a time of day. It repeats that time, so that it is not believed
 * behind a proxy that has changed only the other, and adds the nanoseconds that were left when the request was sent.
 */
public final class TimeLeft {
    public static final long FIELD = 0x4A0002;

    private static final int SIZE = 2 * Long.BYTES;

    /** A stated deadline that is no more than this part of the time earlier is put down to the request's way here. */
    private static final int TRANSIT_PART = 16;

    private static final long LONGEST_TRANSIT = 1_000_000_000;

    private TimeLeft() {}

    /** Adds nothing to fields that have no deadline. */
    public static Fields addTo(Fields fields, long nanos) {
        byte[] stated = fields.get(StandardFields.DEADLINE);
        return stated == null
                ? fields
                : fields.with(
                        FIELD, buffer(new byte[SIZE]).put(stated).putLong(nanos).array());
    }

    /** Takes the field out, and puts the deadline on this side's clock. */
    public static Fields apply(Fields fields, InstantSource clock) throws MalformedException {
        byte[] value = fields.get(FIELD);
        if (value == null) {
            return fields;
        }
        Fields others = fields.without(FIELD);
        byte[] stated = others.get(StandardFields.DEADLINE);
        if (value.length != SIZE || !Arrays.equals(stated, Arrays.copyOf(value, Long.BYTES))) {
            return others;
        }
        long left = Math.max(0, buffer(value).getLong(Long.BYTES));
        Instant own = clock.instant().plusNanos(left);
        Instant theirs = StandardFields.decodeDeadline(requireNonNull(stated));
        boolean clocksAgree = !theirs.isAfter(own)
                && !theirs.isBefore(own.minusNanos(Math.min(left / TRANSIT_PART, LONGEST_TRANSIT)));
        return clocksAgree ? others : others.with(StandardFields.DEADLINE, StandardFields.encodeDeadline(own));
    }

    private static ByteBuffer buffer(byte[] bytes) {
        return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    }
}
