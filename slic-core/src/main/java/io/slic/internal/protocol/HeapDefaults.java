package io.slic.internal.protocol;

/**
 * The default limits for a maximum heap of so many bytes. With every stream open and unread, one connection's initial
 * windows take a third of the heap at most, and their growth an eighth. Windows shrink before the stream limits do,
 * since a smaller window only costs speed.
 */
public record HeapDefaults(long heap) {
    private static final int BIDIRECTIONAL = 1024;
    private static final int BIDIRECTIONAL_WITH_CREDIT = 10_000;
    private static final int HEAP_PER_STREAM_WITH_CREDIT = 48 * 1024;
    private static final int PER_UNIDIRECTIONAL = 8;
    private static final int STREAMS = BIDIRECTIONAL + BIDIRECTIONAL / PER_UNIDIRECTIONAL;
    private static final int MIN_BUFFER = 16 * 1024;
    private static final int MAX_BUFFER = 64 * 1024;
    private static final long MAX_BUDGET = 64L << 20;

    /** A stream's initial window, and also what it may always queue to send. */
    public int streamBuffer() {
        return Integer.highestOneBit(Math.clamp(perStream(), MIN_BUFFER, MAX_BUFFER));
    }

    public int bidirectionalStreams() {
        return Math.clamp(
                Math.min(perStream(), MIN_BUFFER) * BIDIRECTIONAL / MIN_BUFFER, PER_UNIDIRECTIONAL, BIDIRECTIONAL);
    }

    /** With connection credit a stream reserves no window, so there may be more. */
    public int bidirectionalStreamsWithCredit() {
        return Math.clamp(heap / HEAP_PER_STREAM_WITH_CREDIT, bidirectionalStreams(), BIDIRECTIONAL_WITH_CREDIT);
    }

    public int unidirectionalStreams() {
        return bidirectionalStreams() / PER_UNIDIRECTIONAL;
    }

    public long windowBudget() {
        return Math.min(heap / 8, MAX_BUDGET);
    }

    private long perStream() {
        return heap / 3 / STREAMS;
    }
}
