package io.slic.internal.driver;

/** What one read of a link brought, which tells who should do the next. */
enum Arrival {
    NOTHING,
    /** Frames with no stream data, such as credit. */
    CONTROL,
    /** Small pieces, new streams, or the pieces of many streams. */
    MESSAGES,
    /** Large pieces of one stream that was open already. */
    BULK;

    private static final int BULK_PIECE = 12 * 1024;

    /** The size of the pieces is negative if there was no stream data. */
    static Arrival of(long piece, boolean manyStreams) {
        if (piece < 0) {
            return CONTROL;
        }
        return !manyStreams && piece >= BULK_PIECE ? BULK : MESSAGES;
    }
}
