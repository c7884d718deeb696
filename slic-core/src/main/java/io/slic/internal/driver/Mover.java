package io.slic.internal.driver;

/**
 * What moves an engine's bytes and keeps its time. The application's threads offer their help, and by default it is
 * declined: an interrupt closes a blocking channel, so they may touch only one that never blocks.
 */
interface Mover {
    /** What a thread that offers to send has brought. */
    enum Cargo {
        MESSAGE,
        BULK,
        BULK_WITH_MORE_TO_COME
    }

    /** The engine has something to send. */
    void onOutput();

    /** The next tick is earlier than it was. */
    void onTickMoved();

    /** Offers the calling thread, under the lock, as the one to send. If taken, it must {@link #finishSending}. */
    default boolean tryToSend(Cargo cargo) {
        return false;
    }

    /** Called without the lock. It does not block. */
    default void finishSending() {}

    /** Whether what is queued will be sent at once, with no wait for the peer. */
    default boolean isLinkKeepingUp() {
        return false;
    }

    /** Whether a reader that is about to wait should call {@link #receiveHere} first. */
    default boolean isLeftToReaders() {
        return false;
    }

    /** Called without the lock. It polls for a moment at most. */
    default void receiveHere() {}

    /** A reader has taken a large piece, and is likely to come back. */
    default void onBulkRead() {}
}
