package io.slic.internal.protocol;

/** The size of the largest reply among the last few hundred, which the next may well match. */
final class RecentReplies {
    private static final int PER_GENERATION = 256;

    private int count;
    private int largestOfThis;
    private int largestOfLast;

    void add(int size) {
        largestOfThis = Math.max(largestOfThis, size);
        if (++count == PER_GENERATION) {
            count = 0;
            largestOfLast = largestOfThis;
            largestOfThis = 0;
        }
    }

    int largest() {
        return Math.max(largestOfThis, largestOfLast);
    }
}
