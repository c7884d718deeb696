package io.slic.internal.wire;

import java.util.Locale;

/** A feature beyond IceRPC's Slic. It is on when both sides set its bit. */
public enum Extension {
    KEEPS_FINISHED_STREAMS(0),
    ABORT_CODES(1),
    EMPTY_OPEN(2),
    GO_AWAY(3),
    RECEIPTS(4),
    CREDIT_RETURN(5),
    CONNECTION_CREDIT(6);

    public static final long ALL = 0b111_1111;

    private final long mask;

    Extension(int bit) {
        this.mask = 1L << bit;
    }

    public boolean isIn(long bits) {
        return (bits & mask) != 0;
    }

    public long removedFrom(long bits) {
        return bits & ~mask;
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
