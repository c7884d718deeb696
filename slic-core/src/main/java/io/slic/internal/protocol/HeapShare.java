package io.slic.internal.protocol;

/**
 * One connection's part of a {@link HeapAccount}: its streams, the chunks behind its queues, and the credit that its peer
 * may still spend. The fuller the account, the less the connection takes on.
 */
public final class HeapShare {
    /** Each use of memory stops when the account has reached its number of sixteenths of the heap. */
    enum Use {
        /** Anything beyond a stream's initial window. */
        GROWTH(4),
        /** Initial windows that nobody reads yet, and full queues of unsent bytes. */
        BUFFERING(7),
        /** Initial windows that are being read, and the streams of a plain peer that wait to be accepted. */
        READING(8),
        /** New streams and new clients. */
        ADMISSION(9);

        private final int sixteenths;

        Use(int sixteenths) {
            this.sixteenths = sixteenths;
        }
    }

    /** What keeps a stream or a connection going, however full the account is. */
    static final int TRICKLE = 4 * 1024;

    private static final int BYTES_PER_STREAM = 400;
    private static final int BYTES_PER_RETAINED_STREAM = 3 * 1024;

    /** The count runs ahead by about this much, so that quick calls do not contend for the total. */
    private static final int GRAIN = 4 * 1024;

    /** A connection under this part of the heap may go a sixteenth further, so that large ones cannot crowd it out. */
    private static final int SMALL_PART = 64;

    private final HeapAccount account;
    private final Counters counters;
    private long counted;
    private boolean creditor;
    private boolean closed;

    HeapShare(HeapAccount account, Counters counters) {
        this.account = account;
        this.counters = counters;
    }

    /** Brings the account up to date. */
    public void update() {
        long own = held() + counters.promisedBytes;
        if (!closed && (own > counted || own < counted - 2 * GRAIN - counted / 64)) {
            count(own + GRAIN + own / 128);
        }
    }

    /** Whatever is still held is the application's from here on. */
    public void close() {
        closed = true;
        count(0);
    }

    /** It is negative when the account is past the limit of that use. */
    long roomFor(Use use) {
        update();
        int sixteenths = use.sixteenths + (counted < account.heap / SMALL_PART ? 1 : 0);
        return account.heap / 16 * sixteenths - account.total.get();
    }

    /** Whether there is no room for that use, and this connection holds enough to be part of the cause. */
    boolean isOverdrawn(Use use) {
        return held() > TRICKLE && roomFor(use) < 0;
    }

    /**
     * Counts this connection among those whose peers have credit from the start, and returns how much that may be. The
     * n-th gets one n-th of what the first does, so the sum grows only with the logarithm of their number.
     */
    long joinCreditors() {
        creditor = true;
        return account.heap / SMALL_PART / account.creditors.incrementAndGet();
    }

    void leaveCreditors() {
        if (creditor) {
            creditor = false;
            account.creditors.decrementAndGet();
        }
    }

    private long held() {
        return counters.chunkBytes
                + (long) BYTES_PER_STREAM * counters.openStreams
                + (long) BYTES_PER_RETAINED_STREAM * counters.retainedStreams;
    }

    private void count(long next) {
        account.total.addAndGet(next - counted);
        counted = next;
    }
}
